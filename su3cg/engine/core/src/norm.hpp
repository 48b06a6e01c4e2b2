// The norm of a block, which is the denominator of all its squares until they are cancelled.
//
// Most of a norm is powers of small primes, for which a product shows whether they divide a number.
// The rest seldom shares a factor with a row, and one product over many rows shows that.
// So few rows need Euclid's algorithm. docs/method.md, "The compiled core".
//
// No Python twin: Python's own integers serve there.
#pragma once

#include <vector>

#include "values.hpp"

namespace su3cg {

class Norm {
public:
    // Take a new norm that is not zero, and divide these odd primes and the twos out of it.
    void factorise(Natural norm, const std::vector<Word>& odd_primes) {
        parts_.assign(1, Part{});
        powers_.clear();
        while (norm[0] % 2 == 0) {
            const unsigned twos = trailing_zeros(norm[0] | Word{1} << 63);
            norm >>= twos;
            make_room(Word{1} << twos);
            parts_.back().product <<= twos;
        }
        for (const Word prime : odd_primes) {
            if (norm.is_one()) break;
            for (Power power; norm % prime == 0; poll(powers_.size())) {
                norm.divide_by(prime);
                if (make_room(prime) || power.prime != prime) power = {prime, 1, ~Word{0}};
                power.inverse *= inverse(prime), power.limit /= prime;
                powers_.push_back(power);
                parts_.back().product *= prime, ++parts_.back().powers;
            }
        }
        rest_ = norm;
    }

    // Return the part of the norm that the given primes do not account for.
    const Natural& rest() const { return rest_; }

    // Bring n over the norm to lowest terms, n / d. Unless n `shares` a factor with the rest,
    // that rest goes into the denominator as it is.
    void divide(Natural& n, Natural& d, bool shares) const {
        d = rest_;
        if (shares) cancel(n, d);
        const Power* power = powers_.data();
        for (const Part& part : parts_) {
            const Word residue = n.size() == 1 ? n[0] : n % part.product;
            Word common = Word{1} << trailing_zeros(residue | part.product);
            for (const Power* const end = power + part.powers; power < end; ++power) {
                // The factor is the prime or else one. A branch would often be mispredicted.
                const Word divides = residue * power->inverse <= power->limit;
                common *= 1 + ((power->prime - 1) & -divides);
            }
            n.divide_by(common);
            d.multiply(part.product / common);
        }
    }

    // Set `shares` in those rows whose z has a factor in common with an odd modulus. The rows are
    // halved for as long as the product of their z has one.
    template <class Row>
    SU3CG_HOT SU3CG_RARE static void mark_sharing(Row* rows, size_t count, const Natural& modulus) {
        if (modulus.is_one()) return;
        // This is Montgomery's product, which is the true one over a power of two.
        const Word reciprocal = -inverse(modulus[0]);
        Natural product = 1;
        for (size_t row = 0; row < count; poll(row++)) {
            Natural next;
            const Natural& z = rows[row].z;
            for (size_t i = 0; i < z.size(); poll(i++)) {
                next.add_product(product, z[i]);
                next.add_product(modulus, next[0] * reciprocal);
                next >>= 64;
            }
            product = std::move(next);
        }
        const Natural common = gcd(product, modulus);
        if (count == 1) {
            rows->shares = !common.is_one();
        } else {
            mark_sharing(rows, count / 2, common);
            mark_sharing(rows + count / 2, count - count / 2, common);
        }
    }

private:
    // A power of an odd prime divides x if x * inverse, modulo 2^64, is at most the limit.
    struct Power {
        Word prime = 0, inverse = 1, limit = 0;
    };

    // A part is as many prime factors as fit a word. The odd ones are the next of `powers_`.
    struct Part {
        Word product = 1;
        size_t powers = 0;
    };

    std::vector<Part> parts_;
    std::vector<Power> powers_;
    Natural rest_;

    // Begin a new part if the last cannot take this factor, and return whether that was so.
    bool make_room(Word factor) {
        const bool full = multiply_add(parts_.back().product, factor).high != 0;
        if (full) parts_.emplace_back();
        return full;
    }
};

}  // namespace su3cg
