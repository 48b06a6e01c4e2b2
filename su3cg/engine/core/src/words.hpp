// Arithmetic on 64-bit words, with results of two words where one would overflow.
//
// SU3CG_PORTABLE chooses the code of machines without a 128-bit type, so that tests can run it.
//
// No Python twin: Python's own integers serve there.
#pragma once

#include <cstdint>

namespace su3cg {

using Word = std::uint64_t;

struct TwoWords {
    Word high, low;
};

struct WordDivision {
    Word quotient, remainder;
};

// The argument of these two must not be zero.
inline unsigned leading_zeros(Word x) { return static_cast<unsigned>(__builtin_clzll(x)); }
inline unsigned trailing_zeros(Word x) { return static_cast<unsigned>(__builtin_ctzll(x)); }

#if defined(__SIZEOF_INT128__) && !defined(SU3CG_PORTABLE)

__extension__ using DoubleWord = unsigned __int128;

// Return a * b + c + d, which always fits two words.
inline TwoWords multiply_add(Word a, Word b, Word c = 0, Word d = 0) {
    const DoubleWord total = DoubleWord{a} * b + c + d;
    return {static_cast<Word>(total >> 64), static_cast<Word>(total)};
}

// Divide two words by one, which must be larger than the high word.
inline WordDivision divide(TwoWords x, Word divisor) {
#if defined(__x86_64__)
    WordDivision result;
    __asm__ volatile("divq %4"
                     : "=a"(result.quotient), "=d"(result.remainder)
                     : "a"(x.low), "d"(x.high), "r"(divisor)
                     : "cc");
    return result;
#else
    const auto quotient = static_cast<Word>((DoubleWord{x.high} << 64 | x.low) / divisor);
    return {quotient, x.low - quotient * divisor};
#endif
}

#else

constexpr Word lower_half = 0xffffffff;

inline TwoWords multiply_add(Word a, Word b, Word c = 0, Word d = 0) {
    const Word a0 = a & lower_half, a1 = a >> 32, b0 = b & lower_half, b1 = b >> 32;
    const Word bottom = a0 * b0 + (c & lower_half) + (d & lower_half);
    const Word left = a1 * b0 + (c >> 32) + (bottom >> 32);
    const Word right = a0 * b1 + (d >> 32) + (left & lower_half);
    return {a1 * b1 + (left >> 32) + (right >> 32), right << 32 | (bottom & lower_half)};
}

// This is long division in half words.
inline WordDivision divide(TwoWords x, Word divisor) {
    const unsigned shift = leading_zeros(divisor);
    divisor <<= shift;
    Word rest = x.high << shift | x.low >> 1 >> (63 - shift), quotient = 0;
    const Word low = x.low << shift, halves[] = {low >> 32, low & lower_half};
    for (const Word next : halves) {
        Word digit = rest / (divisor >> 32), left = rest % (divisor >> 32);
        while (left <= lower_half &&
               (digit > lower_half || digit * (divisor & lower_half) > (left << 32 | next))) {
            --digit;
            left += divisor >> 32;
        }
        rest = (rest << 32 | next) - digit * divisor;
        quotient = quotient << 32 | digit;
    }
    return {quotient, rest >> shift};
}

#endif

// Return the greatest common divisor, by Stein's algorithm.
inline Word gcd(Word a, Word b) {
    if (a == 0 || b == 0) return a | b;
    const unsigned twos = trailing_zeros(a | b);
    a >>= trailing_zeros(a);
    b >>= trailing_zeros(b);
    while (a != b) {
        const unsigned even = trailing_zeros(a - b);
        const Word smaller = a < b ? a : b, difference = a < b ? b - a : a - b;
        a = difference >> even;
        b = smaller;
    }
    return a << twos;
}

// Return the y with odd * y = 1 modulo 2^64. Each step of Newton's method doubles its right bits.
inline Word inverse(Word odd) {
    Word y = odd;
    for (int step = 0; step < 5; ++step) y *= 2 - odd * y;
    return y;
}

}  // namespace su3cg
