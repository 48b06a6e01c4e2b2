// The two kinds of integer in which a block is lowered: a `Word` while it fits, or a `Natural`.
//
// A step adds up to four terms for each entry, and then divides all the sums by one fraction.
// Only that division can overflow a word, and it says so. docs/method.md, "The compiled core".
//
// No Python twin: Python's own integers serve there.
#pragma once

#include "divisors.hpp"

namespace su3cg {

// This is a signed sum of products z * factor, where both are of the kind Z.
template <class Z>
class TermSum;

template <>
class TermSum<Natural> {
public:
    void add(const Natural& z, const Natural& factor, bool negative) {
        terms_[negative].add_product(z, factor);
    }

    // Replace the sum by its magnitude, and return whether it was negative. No term may follow.
    bool take_sign() { return terms_[0].subtract(terms_[1]); }
    bool is_zero() const { return terms_[0].is_zero(); }
    const Natural& magnitude() const { return terms_[0]; }

private:
    Natural terms_[2];
};

// This one has two words in two's complement. Four terms cannot overflow them.
template <>
class TermSum<Word> {
public:
    static constexpr Word largest_factor = Word{1} << 60;

    // A negative term must not have a z of zero.
    void add(Word z, Word factor, bool negative) {
        const Word ones = -Word{negative};
        const TwoWords term = multiply_add((z ^ ones) - ones, factor, sum_.low);
        sum_ = {sum_.high + term.high - (factor & ones), term.low};
    }

    bool take_sign() {
        const Word ones = -(sum_.high >> 63);
        sum_ = {(sum_.high ^ ones) + (ones & (sum_.low == 0)), (sum_.low ^ ones) - ones};
        return ones != 0;
    }

    bool is_zero() const { return (sum_.high | sum_.low) == 0; }
    TwoWords words() const { return sum_; }

    Natural magnitude() const {
        if (sum_.high == 0) return sum_.low;
        Natural found;
        found.append(sum_.low), found.append(sum_.high);
        return found;
    }

private:
    TwoWords sum_{0, 0};
};

// Give a number of either kind the value of a `Natural`, and return whether that fits.
inline bool assign(Natural& z, const Natural& value) { return z = value, true; }
inline bool assign(Word& z, const Natural& value) { return z = value[0], value.size() <= 1; }

// This is the greatest fraction top / bottom of which some fractions sum / size are whole multiples.
class CommonUnit {
public:
    Natural top = 0, bottom = 1;

    // Make the unit smaller, if that is needed for one more fraction.
    SU3CG_RARE void include(Natural sum, Word size) {
        const Word shared = gcd(sum % size, size), rest = size / shared;
        sum.divide_by(shared);
        narrow_divisor(top, sum);
        if (const Word left = bottom % rest) bottom.multiply(rest / gcd(left, rest));
        const bool fits = top.size() == 1 && bottom.size() == 1;
        short_top_ = fits ? top[0] : 0, short_bottom_ = bottom[0];
    }

    // Set z to a fraction in this unit. Return false if that is not whole.
    bool measure(const TermSum<Natural>& sum, Word size, Natural& z) const {
        if (top.is_zero()) return false;
        z = sum.magnitude(), z *= bottom;
        return z.divide_by(top * size).is_zero();
    }

    // This one also returns false if any number on the way is too long.
    bool measure(const TermSum<Word>& sum, Word size, Word& z) const {
        const TwoWords divisor = multiply_add(short_top_, size);
        const TwoWords low = multiply_add(sum.words().low, short_bottom_);
        const TwoWords high = multiply_add(sum.words().high, short_bottom_, low.high);
        if (divisor.high || high.high || high.low >= divisor.low) return false;
        const WordDivision found = divide({high.low, low.low}, divisor.low);
        z = found.quotient;
        return found.remainder == 0;
    }

    // Return a fraction that has been included, in this unit.
    SU3CG_RARE Natural measured(const Natural& sum, Word size) const {
        return quotient(sum * bottom, top * size);
    }

private:
    Word short_top_ = 0, short_bottom_ = 1;  // The top is zero here unless both fit a word.
};

}  // namespace su3cg
