// The whole numbers in the coefficients of SU(2), as in su2.py. Spins are doubled.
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

}  // namespace su3cg
