// Square roots of products of small numbers, held exactly as outside * sqrt(inside).
//
// The number inside is square-free, so it is a set of primes. docs/method.md, "The compiled core".
//
// No Python twin: Python's own integers serve there.
#pragma once

#include <type_traits>
#include <vector>

#include "natural.hpp"

namespace su3cg {

// Return the primes below a limit.
inline std::vector<Word> primes_below(size_t limit) {
    std::vector<Word> primes;
    primes.reserve(limit / 2);
    for (std::uint32_t number = 2; number < limit; number += 1 + number % 2) {
        bool is_prime = true;
        for (size_t i = 1; is_prime && i < primes.size() && primes[i] * primes[i] <= number; ++i)
            is_prime = number % static_cast<std::uint32_t>(primes[i]) != 0;
        if (is_prime) primes.push_back(number);
    }
    return primes;
}

// This is a square-free number. Bit i says whether the i-th prime divides it.
template <size_t width>
struct PrimeSet {
    Word bits[width] = {};

    void flip(size_t i) { bits[i / 64] ^= Word{1} << i % 64; }

    // Return the primes that the two share, and those that only one of them has.
    PrimeSet operator&(PrimeSet other) const {
        for (size_t i = 0; i < width; ++i) other.bits[i] &= bits[i];
        return other;
    }

    PrimeSet operator^(PrimeSet other) const {
        for (size_t i = 0; i < width; ++i) other.bits[i] ^= bits[i];
        return other;
    }
};

// This is outside * sqrt(inside).
template <size_t width>
struct Radical {
    Word outside = 1;
    PrimeSet<width> inside;
};

// These are the products of every set of the first primes.
struct PrimeProducts {
    static constexpr size_t primes = 11;
    Word of[1 << primes] = {1};

    constexpr PrimeProducts() {
        constexpr Word first[primes] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31};
        for (size_t i = 0; i < primes; ++i)
            for (size_t set = 0; set < size_t{1} << i; ++set)
                of[size_t{1} << i | set] = of[set] * first[i];
    }
};

inline constexpr PrimeProducts prime_products;

// This knows the roots of the numbers below a limit, which is at most 2^16.
template <size_t width>
class Radicals {
public:
    explicit Radicals(size_t limit) : primes_(primes_below(limit)), roots_(limit) {
        require(limit <= 1 << 16 && primes_.size() <= 64 * width, "the labels are too large");
        for (size_t i = 0; i < primes_.size(); ++i) {
            const auto p = static_cast<size_t>(primes_[i]);
            // A root is final once the largest prime of its number has been here.
            for (size_t rest = 1; rest * p < limit; ++rest) {
                Radical<width>& root = roots_[rest * p] = roots_[rest];
                root.inside.flip(i);
                if (!(root.inside.bits[i / 64] >> i % 64 & 1)) root.outside *= p;
            }
        }
    }

    const std::vector<Word>& primes() const { return primes_; }

    // Return the root of a positive number below the limit.
    const Radical<width>& of(int number) const { return roots_[static_cast<size_t>(number)]; }

    // Multiply two roots. Of up to five numbers below the limit, `outside` stays below 2^40.
    Radical<width> product(const Radical<width>& x, const Radical<width>& y) const {
        Word outside = x.outside * y.outside;
        for_factors(x.inside & y.inside, [&](Word factor) { outside *= factor; });
        return {outside, x.inside ^ y.inside};
    }

    // Write size * sqrt(R * x * y * f) as a whole number times the root of a new f, and return
    // that number. It is at most size * R * x * y, which must fit if Z is a word.
    template <class Z>
    Z whole_part(Word size, const Radical<width>& R, int x, int y, PrimeSet<width>& f) const {
        const Radical<width> both = product(of(x), of(y));
        const PrimeSet<width> inside = both.inside ^ R.inside;
        const PrimeSet<width> pairs = (both.inside & R.inside) ^ (inside & f);
        f = inside ^ f;
        return times<Z>(size * R.outside * both.outside, pairs);
    }

    // Return a word times a square-free number. If Z is a word, the product must fit.
    template <class Z>
    Z times(Word number, const PrimeSet<width>& set) const {
        Z found = number;
        if constexpr (std::is_same_v<Z, Word>)
            for_factors(set, [&](Word factor) { found *= factor; });
        else
            set_product(found, number, set);
        return found;
    }

    // Give a long number the value of such a product.
    void set_product(Natural& found, Word pending, const PrimeSet<width>& set) const {
        // Factors gather in one word, which moves into the long number whenever it is full.
        bool is_long = false;
        const auto move = [&] {
            if (std::exchange(is_long, true)) return found.multiply(pending);
            found.set(pending);
        };
        for_factors(set, [&](Word factor) {
            const TwoWords product = multiply_add(pending, factor);
            if (product.high) move();
            pending = product.high ? factor : product.low;
        });
        move();
    }

private:
    std::vector<Word> primes_;
    std::vector<Radical<width>> roots_;

    // Call a function with some numbers whose product is the square-free one.
    template <class Function>
    void for_factors(const PrimeSet<width>& set, Function use) const {
        constexpr Word tabled = (1 << PrimeProducts::primes) - 1;
        use(prime_products.of[set.bits[0] & tabled]);
        for (size_t i = 0; i < width; ++i)
            for (Word bits = i ? set.bits[i] : set.bits[0] & ~tabled; bits; bits &= bits - 1)
                use(primes_[64 * i + trailing_zeros(bits)]);
    }
};

}  // namespace su3cg
