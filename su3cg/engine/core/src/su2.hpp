// The whole numbers in the coefficients of SU(2). Spins are doubled.
//
// Python twin: su3cg/engine/su2.py
#pragma once

#include <array>

#include "vectors.hpp"

namespace su3cg {

using Small = std::int64_t;  // This is a label, or a product of two labels.

inline size_t place(Small number) { return static_cast<size_t>(number); }
inline Word magnitude(Small x) { return x < 0 ? -static_cast<Word>(x) : static_cast<Word>(x); }

inline bool couples(Small j1, Small j2, Small j3) {
    return (j1 + j2 + j3) % 2 == 0 && std::abs(j1 - j2) <= j3 && j3 <= j1 + j2;
}

// These are the rows of Pascal's triangle that fit a word.
struct PascalTriangle {
    static constexpr Small size = 68;
    Word rows[size][size] = {};

    constexpr PascalTriangle() {
        for (Small n = 0; n < size; ++n)
            for (Small k = 0; k <= n; ++k) rows[n][k] = k ? rows[n - 1][k - 1] + rows[n - 1][k] : 1;
    }
};

inline constexpr PascalTriangle pascal_triangle;

// Multiply a number by n over k. As many factors as fit a word are taken at once.
inline void multiply_by_binomial(Natural& number, Small n, Small k) {
    if (k <= 0 || k >= n) return;
    if (n < PascalTriangle::size) return number.multiply(pascal_triangle.rows[n][k]);
    Word top = 1, bottom = 1;
    for (Small i = 1; i <= std::min(k, n - k); poll(place(i++))) {
        if (multiply_add(top, magnitude(n + 1 - i)).high) {
            number.multiply(std::exchange(top, 1));
            number.divide_exactly(std::exchange(bottom, 1));
        }
        top *= magnitude(n + 1 - i), bottom *= magnitude(i);
    }
    number.multiply(top);
    number.divide_exactly(bottom);
}

inline Natural binomial(Small n, Small k) {
    Natural found = 1;
    multiply_by_binomial(found, n, k);
    return found;
}

// Return (sum + 1)! over the factorial of each of these numbers.
inline Natural factorial_quotient(std::initializer_list<int> parts) {
    Natural found = 1;
    Small sum = 0;
    for (const int part : parts) multiply_by_binomial(found, sum += part, part);
    found.multiply(magnitude(sum + 1));
    return found;
}

// Return (S+1)! / (alpha! beta! gamma!) for three spins that couple.
inline Natural inverse_delta(int j_a, int j_b, int j_c) {
    const int S = (j_a + j_b + j_c) / 2;
    return factorial_quotient({S - j_a, S - j_b, S - j_c});
}

// Return the 6j symbol without the roots of its four triangle factors. Spins are below 2^15.
inline Integer racah_sum(int j1, int j2, int j3, int j4, int j5, int j6) {
    const int t[] = {(j1 + j2 + j3) / 2, (j1 + j5 + j6) / 2, (j4 + j2 + j6) / 2,
                     (j4 + j5 + j3) / 2};
    const int s[] = {(j1 + j2 + j4 + j5) / 2, (j2 + j3 + j5 + j6) / 2, (j3 + j1 + j6 + j4) / 2};
    const int first = std::max({t[0], t[1], t[2], t[3]}), last = std::min({s[0], s[1], s[2]});
    int z = first;
    Natural term =
        factorial_quotient({z - t[0], z - t[1], z - t[2], z - t[3], s[0] - z, s[1] - z, s[2] - z});
    Integer sum(term, z % 2 == 1);
    for (; z < last; poll(place(z++))) {
        Word up = Word(z + 2), down = 1;
        for (const int quad : s) up *= Word(quad - z);
        for (const int triad : t) down *= Word(z + 1 - triad);
        term.multiply(up);
        term.divide_exactly(down);
        sum.add_product(term, z % 2 ? 1 : -1);
    }
    return sum;
}

inline Integer integer_of(Small number) { return {magnitude(number), number < 0}; }

// Fill `row` as su2.clebsch_sums does, and return the m1 of its first element. Spins are doubled.
inline Small clebsch_sums(Small j1, Small j2, Small j3, Small m3, Vector& row) {
    const Small highest = std::min(j1, m3 + j2), lowest = std::max(-j1, m3 - j2);
    const Small casimirs = j3 * (j3 + 2) - j1 * (j1 + 2) - j2 * (j2 + 2);
    row.resize(place((highest - lowest) / 2 + 1));
    row[0] = highest == j1 ? binomial((j2 + j3 - j1) / 2, (j2 + m3 - j1) / 2)
                           : binomial((j1 + j3 - j2) / 2, (j1 - highest) / 2);
    // The last two elements are also held as machine integers, for as long as nothing overflows.
    bool is_short = row[0].size.bits() < 64;
    Small last = is_short ? static_cast<Small>(row[0].size[0]) : 0, before = 0;
    for (size_t i = 1; i < row.size(); poll(i++)) {
        const Small m1 = highest + 2 - 2 * static_cast<Small>(i), m2 = m3 - m1;
        const Small of_last = (casimirs - 2 * m1 * m2) / 4;
        const Small of_before = -(j1 + m1 + 2) * (j2 - m2 + 2) / 4;
        const Small divisor = (j1 - m1 + 2) * (j2 + m2 + 2) / 4;
        Small first = 0, second = 0, both = 0;
        is_short = is_short && !__builtin_mul_overflow(last, of_last, &first) &&
                   !__builtin_mul_overflow(before, of_before, &second) &&
                   !__builtin_add_overflow(first, second, &both);
        if (is_short) {
            ensure(both % divisor == 0, "a division that must be exact is not");
            before = std::exchange(last, both / divisor);
            row[i].size.set(magnitude(last)), row[i].negative = last < 0;
            continue;
        }
        ProductSum sum;
        sum.add(row[i - 1], integer_of(of_last));
        if (i > 1) sum.add(row[i - 2], integer_of(of_before));
        row[i] = sum.total();
        row[i].size.divide_exactly(magnitude(divisor));
    }
    return highest;
}

}  // namespace su3cg
