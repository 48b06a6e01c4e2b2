// The double of a value, and its decimal text. Both are the twin's, bit for bit.
//
// Python twin: su3cg/digits.py
#pragma once

#include <cmath>
#include <optional>

#include "values.hpp"

#if defined(__FAST_MATH__)
#error "The core needs correctly rounded doubles, so -ffast-math and -Ofast cannot be used."
#endif

namespace su3cg {

// Return the 64 highest bits of a number that is not zero.
inline Word leading_bits(const Natural& x) {
    const Word high = x[x.size() - 1], low = x[x.size() - 2];  // A missing word is zero.
    const unsigned shift = leading_zeros(high);
    return high << shift | low >> 1 >> (63 - shift);
}

inline double double_of_bits(Word bits) {
    double found;
    std::memcpy(&found, &bits, sizeof found);
    return found;
}

// A branch would be mispredicted for every other value.
inline double with_sign(double size, bool negative) {
    Word bits;
    std::memcpy(&bits, &size, sizeof bits);
    return double_of_bits(bits | Word{negative} << 63);
}

// This is the d of some fractions n/d, which need not be in lowest terms. It must outlive this.
class Denominator {
public:
    explicit Denominator(const Natural& d)
        : d_(d), leading_(leading_bits(d)), bits_(static_cast<std::int64_t>(d.bits())) {}

    // Return the root of the correctly rounded quotient, also where that quotient is no double.
    double root_of(const Natural& n) const {
        if (n.is_zero()) return 0;
        // The leading bits give n * 2^shift / d, which has 61 or 62 bits, to within two units.
        const std::int64_t shift = 61 + bits_ - static_cast<std::int64_t>(n.bits());
        const Word top = leading_bits(n), guess = divide({top >> 3, top << 61}, leading_).quotient;
        double quotient = to_double(guess - 2);
        if (quotient != to_double(guess + 2)) quotient = by_long_division(n, shift);
        const std::int64_t odd = shift & 1, exponent = -(shift + odd) / 2;
        const double root = std::sqrt(quotient * static_cast<double>(1 + odd));
        if (std::abs(exponent) < 900) return root * double_of_bits(Word(1023 + exponent) << 52);
        return std::ldexp(root, static_cast<int>(std::clamp<std::int64_t>(exponent, -5000, 5000)));
    }

private:
    const Natural& d_;
    const Word leading_;
    const std::int64_t bits_;

    static double to_double(Word x) { return static_cast<double>(static_cast<std::int64_t>(x)); }

    SU3CG_RARE double by_long_division(const Natural& n, std::int64_t shift) const {
        const auto distance = static_cast<size_t>(std::abs(shift));
        Natural whole = shift > 0 ? n << distance : n;
        const bool inexact = !whole.divide_by(shift > 0 ? d_ : d_ << distance).is_zero();
        return to_double(whole[0] | inexact);
    }
};

// Return the double of a value, which need not be in lowest terms.
inline double double_of(const Value& value) {
    const double size = Denominator(value.d).root_of(value.n);
    return with_sign(size, value.negative && !value.n.is_zero());
}

// Append that double, in binary.
inline void write_double(Buffer& out, const Value& value) {
    const double found = double_of(value);
    ensure(std::isfinite(found), "a value is too large for a double");
    out.append_binary(found);
}

// Write the double of each value, in binary.
SU3CG_HOT inline void doubles(Bytes values, Buffer& out) {
    Reader reader(values);
    for (size_t row = 0; !reader.done(); poll(row++)) write_double(out, read_value(reader).value());
}

// This is the number digits / 10^places.
struct Decimal {
    Word digits;
    unsigned places;
};

struct PowersOfFive {
    static constexpr unsigned most = 27;  // No higher one fits a word.
    Word of[most + 1] = {1};

    constexpr PowersOfFive() {
        for (unsigned i = 1; i <= most; ++i) of[i] = 5 * of[i - 1];
    }
};

inline constexpr PowersOfFive powers_of_five;

// This is a double from 2^-1000 up to 2^50, held exactly as mantissa / 2^exponent.
class Binary {
public:
    static bool holds(double x) { return x >= 0x1p-1000 && x < 0x1p50; }

    explicit Binary(double x) {
        Word bits;
        std::memcpy(&bits, &x, sizeof bits);
        mantissa_ = (bits & (leading_bit - 1)) | leading_bit;
        exponent_ = 1075 - static_cast<unsigned>(bits >> 52);
    }

    // Return the shortest decimal that reads back as this double, and of those the nearest.
    // Zeros at its end fill it up to 16 or 17 digits.
    Decimal shortest() const {
        // All numbers between the midpoints to the neighbouring doubles read back as this one.
        // At a power of two the lower neighbour is nearer. No midpoint is whole once it is scaled.
        const Word quarters = 4 * mantissa_, below = mantissa_ == leading_bit ? 1 : 2;
        for (unsigned places = resolving_places();; ++places) {
            const Word least = scaled(quarters - below, places) + 1;
            const Word most = scaled(quarters + 2, places);
            if (least > most) continue;
            const Word doubled = scaled(2 * quarters, places);
            const bool tie =
                (trailing_zeros(2 * quarters) + places >= exponent_ + 2) & (doubled % 4 == 1);
            const Word nearest = std::min(std::max((doubled + 1) / 2 - tie, least), most);
            // The range is shorter than ten, so it has at most one number that ends in a zero.
            const Word round = most - most % 10;
            return {nearest ^ ((nearest ^ round) & -Word{round >= least}), places};
        }
    }

    // Return so many digits, fewer than 15, unless an error of 2^-50 in the double could change
    // one.
    std::optional<Decimal> rounded(unsigned count) const {
        const unsigned places = resolving_places();
        const Word all = scaled(4 * mantissa_, places), margin = (all >> 50) + 2;
        const unsigned dropped = (all < ten_to_16 ? 16 : 17) - count;
        const Word unit = powers_of_five.of[dropped] << dropped;
        const Word digits = (all + unit / 2 - margin) / unit;
        if (digits != (all + unit / 2 + margin) / unit || dropped >= places) return std::nullopt;
        if (digits == powers_of_five.of[count] << count)
            return {{digits / 10, places - dropped - 1}};
        return {{digits, places - dropped}};
    }

private:
    static constexpr Word leading_bit = Word{1} << 52;
    Word mantissa_;
    unsigned exponent_;

    // Return the k for which the last bit of this double, times 10^k, lies between 1 and 10.
    // The fraction 315,653 / 2^20 stands for the decimal logarithm of two.
    unsigned resolving_places() const { return (exponent_ * 315'653 >> 20) + 1; }

    // Return the whole part of 10^places times so many quarters of the last bit.
    Word scaled(Word quarters, unsigned places) const {
        const unsigned shift = exponent_ + 2 - places;
        if (places <= PowersOfFive::most && shift < 64) {
            const TwoWords product = multiply_add(quarters, powers_of_five.of[places]);
            return product.low >> shift | product.high << (64 - shift);
        }
        Natural product = quarters;
        for (; places > PowersOfFive::most; places -= PowersOfFive::most)
            product.multiply(powers_of_five.of[PowersOfFive::most]);
        product.multiply(powers_of_five.of[places]);
        return product.bits_from(shift);
    }
};

constexpr size_t longest_decimal = 48;

// Write a positive double as Python does: as `repr` if `count` is 0, and else with so many digits.
// Return null, so that Python writes it, if that takes more than a double or an unwanted exponent.
inline char* write_decimal(char* at, double x, Word count, bool exponents) {
    if (!Binary::holds(x) || count >= 15) return nullptr;
    const auto decimal =
        count ? Binary(x).rounded(static_cast<unsigned>(count)) : Binary(x).shortest();
    if (!decimal) return nullptr;
    // Fill the digits up to 17 with zeros. No branch depends on how many there are, since it would
    // be mispredicted for every other value.
    const auto missing = static_cast<unsigned>(count ? 17 - count : decimal->digits < ten_to_16);
    const Word all = decimal->digits * (powers_of_five.of[missing] << missing);
    const Word middle = split_digits(all / ten_to_8 % ten_to_8), last = split_digits(all % ten_to_8);
    const unsigned zeros = last ? leading_zeros(last) / 8 : middle ? 8 + leading_zeros(middle) / 8 : 16;
    const int length = static_cast<int>(count ? count : 17 - zeros);
    const int whole = 17 - static_cast<int>(decimal->places + missing);  // digits before the point
    const auto write_digits = [&](char* first, char* second) {
        *first = static_cast<char>('0' + all / ten_to_16);
        store_characters(second, middle + '0' * every_byte);
        store_characters(second + 8, last + '0' * every_byte);
    };
    if (whole <= 0 && whole > -4) {
        std::memcpy(at, "0.000", 5);
        at += 2 - whole;
        return write_digits(at, at + 1), at + length;
    }
    if (whole <= 0 && !exponents) return nullptr;
    write_digits(at, at + 2);
    const int before = std::max(whole, 1);
    for (int i = 1; i < before; ++i) at[i] = at[i + 1];
    at[before] = '.';
    if (whole > 0 && !count) return at + std::max(length, before + 1) + 1;
    at += length + (length > before);
    if (whole > 0) return at;
    return write_number(write(at, whole > -9 ? "e-0" : "e-"), static_cast<Word>(1 - whole));
}

// Do the same for a double of either sign. The text has at most 24 characters.
inline char* write_signed(char* at, double x, Word count, bool exponents) {
    *at = '-';
    return write_decimal(at + std::signbit(x), std::abs(x), count, exponents);
}

}  // namespace su3cg
