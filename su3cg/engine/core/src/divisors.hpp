// Greatest common divisors and exact square roots of long numbers.
//
// No Python twin: Python's own integers serve there.
#pragma once

#include <cmath>
#include <cstdlib>
#include <utility>

#include "natural.hpp"

namespace su3cg {

// Return |x * a + y * b| for factors x and y of opposite signs.
inline Natural combination(std::int64_t x, const Natural& a, std::int64_t y, const Natural& b) {
    Natural first, second;
    first.add_product(a, static_cast<Word>(std::abs(x)));
    second.add_product(b, static_cast<Word>(std::abs(y)));
    first.subtract(second);
    return first;
}

// Return the greatest common divisor, by Lehmer's algorithm (Knuth, section 4.5.2, algorithm L).
// Euclid's steps are taken on the leading bits for as long as those decide every quotient.
SU3CG_RARE inline Natural gcd(Natural a, Natural b) {
    if (a < b) std::swap(a, b);
    for (size_t round = 0; b.size() > 1; poll(round++)) {
        const size_t position = a.bits() - 62;
        auto x = static_cast<std::int64_t>(a.bits_from(position));
        auto y = static_cast<std::int64_t>(b.bits_from(position));
        std::int64_t A = 1, B = 0, C = 0, D = 1;
        while (y + C > 0 && y + D > 0) {
            const std::int64_t times = (x + A) / (y + C);
            if (times != (x + B) / (y + D)) break;
            A = std::exchange(C, A - times * C);
            B = std::exchange(D, B - times * D);
            x = std::exchange(y, x - times * y);
        }
        Natural smaller = B == 0 ? a.divide_by(b) : combination(C, a, D, b);
        a = B == 0 ? std::move(b) : combination(A, a, B, b);
        b = std::move(smaller);
    }
    return b.is_zero() ? a : Natural(gcd(a % b[0], b[0]));
}

// Replace a divisor by what it shares with one more number. It mostly divides that number already.
inline void narrow_divisor(Natural& divisor, const Natural& number) {
    if (divisor.is_one()) return;
    if (divisor.is_zero()) {
        divisor = number;
        return;
    }
    const Natural rest =
        divisor.size() == 1 ? Natural(number % divisor[0]) : Natural(number).divide_by(divisor);
    if (!rest.is_zero()) divisor = gcd(divisor, rest);
}

// Return the quotient of a division that leaves no remainder.
inline Natural quotient(Natural number, const Natural& divisor) {
    number.divide_exactly(divisor);
    return number;
}

// Replace a multiple by its least common multiple with one more number, which mostly divides it.
inline void raise_multiple(Natural& multiple, const Natural& number) {
    Natural common = number;
    narrow_divisor(common, multiple);
    if (common < number) multiple *= quotient(number, common);
}

// Raise a multiple by the least factor for which multiple * number is divisible by a size below
// 2^32.
inline void make_divisible(Natural& multiple, const Natural& number, Word size) {
    const Word rest = number % size, left = rest ? rest * (multiple % size) % size : 0;
    if (left) multiple.multiply(size / gcd(left, size));
}

// Bring the fraction n/d to lowest terms.
inline void cancel(Natural& n, Natural& d) {
    if (n.size() == 1 && d.size() == 1) {
        // One step of Euclid's first spares many of Stein's if the two differ in length.
        const Word x = n[0], y = d[0], common = x < y ? gcd(x, y % x) : gcd(y, x % y);
        if (common > 1) n = x / common, d = y / common;
        return;
    }
    const Natural common = d.size() == 1   ? Natural(gcd(n % d[0], d[0]))
                           : n.size() == 1 ? Natural(gcd(d % n[0], n[0]))
                                           : gcd(n, d);
    if (common.is_one()) return;
    n.divide_exactly(common);
    d.divide_exactly(common);
}

// Return the root of a perfect square. A double only gives the first guess.
inline Natural exact_root(const Natural& square) {
    const size_t half = square.size() > 1 ? (square.bits() - 63) / 2 : 0;
    const double guess = std::sqrt(static_cast<double>(square.bits_from(2 * half)));
    Natural root = static_cast<Word>(guess + 0.5);
    if (half) {
        // Newton's method falls to the root from any start above it.
        for (Natural next = Natural(root[0] + 2) << half;;) {
            root = next;
            next = square;
            next.divide_by(root);
            next.add_product(root, 1);
            next >>= 1;
            if (!(next < root)) break;
        }
    }
    Natural excess = root * root;
    excess.subtract(square);
    ensure(excess.is_zero(), "a number that must be a square is none");
    return root;
}

}  // namespace su3cg
