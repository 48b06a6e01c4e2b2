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
        parts_.clear(), exponents_.clear(), powers_.clear();
        norm >>= twos_ = norm.twos();
        for (const Word prime : odd_primes) {
            if (norm.is_one()) break;
            const Word reciprocal = inverse(prime);
            for (bool is_first = true; norm.residue(prime, reciprocal) % prime == 0; is_first = false) {
                norm.divide_exactly(prime, reciprocal);
                add_factor(prime, reciprocal, is_first);
                poll(powers_.size());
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
        const size_t twos = std::min(twos_, n.twos());
        n >>= twos;
        if (twos_ - twos < 64)
            d.multiply(Word{1} << (twos_ - twos));
        else
            d = d << (twos_ - twos);
        const Power* power = powers_.data();
        const size_t* exponent = exponents_.data();
        for (const Part& part : parts_) {
            const Word residue = n.residue(part.product, part.inverse);
            Word common_inverse = 1, common = 1;
            for (const size_t* const end = exponent + part.primes; exponent < end; ++exponent) {
                size_t shared = power[1].divides(residue);  // A branch would be mispredicted.
                for (size_t i = 2; i <= *exponent; ++i) shared += power[i].divides(residue);
                common *= power[shared].value, common_inverse *= power[shared].inverse;
                power += *exponent + 1;
            }
            n.divide_exactly(common, common_inverse);
            d.multiply(part.product * common_inverse);
        }
    }

    // Set `shares` in those rows whose z has a factor in common with an odd modulus. The rows are
    // halved for as long as the product of their z has one.
    template <class Row>
    SU3CG_HOT SU3CG_RARE static void mark_sharing(Row* rows, size_t count, const Natural& modulus) {
        if (modulus.is_one()) return;
        // This is Montgomery's product, which is the true one over a power of two.
        const Word reciprocal = inverse(modulus[0]);
        Natural product = 1;
        for (size_t row = 0; row < count; poll(row++)) {
            if (modulus.size() == 1) {
                product *= rows[row].z;
                product.set(product.residue(modulus[0], reciprocal));
                continue;
            }
            Natural next;
            const Natural& z = rows[row].z;
            for (size_t i = 0; i < z.size(); poll(i++)) {
                next.add_product(product, z[i]);
                next.add_product(modulus, next[0] * -reciprocal);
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
        Word value = 1, inverse = 1, limit = ~Word{0};
        bool divides(Word x) const { return x * inverse <= limit; }
    };

    // A part is as many odd prime factors as fit a word. Its primes have the next of `exponents_`.
    struct Part {
        Word product = 1, inverse = 1;
        size_t primes = 0;
    };

    size_t twos_ = 0;
    std::vector<Part> parts_;
    std::vector<size_t> exponents_;
    std::vector<Power> powers_;  // Each prime of each part has its powers here, from the zeroth on.
    Natural rest_;

    // Add a factor to the last part, or to a new one if that is full.
    void add_factor(Word prime, Word reciprocal, bool is_new) {
        const bool is_full = parts_.empty() || multiply_add(parts_.back().product, prime).high;
        Part& part = is_full ? parts_.emplace_back() : parts_.back();
        if (is_full || is_new) ++part.primes, exponents_.push_back(0), powers_.emplace_back();
        const Power last = powers_.back();
        powers_.push_back({last.value * prime, last.inverse * reciprocal, last.limit / prime});
        part.product *= prime, part.inverse *= reciprocal, ++exponents_.back();
    }
};

}  // namespace su3cg
