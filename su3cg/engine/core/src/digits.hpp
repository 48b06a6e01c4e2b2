// Whole numbers as decimal text, written and read eight digits at a time.
//
// Eight characters are handled as one word, whose lowest byte is the first of them.
//
// Python twin: su3cg/digits.py
#pragma once

#include "buffers.hpp"

namespace su3cg {

constexpr Word every_byte = 0x0101010101010101, ten_to_8 = 100'000'000;
constexpr Word ten_to_16 = ten_to_8 * ten_to_8;

inline Word first_byte_lowest(Word word) {
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
}

inline void store_characters(char* at, Word characters) {
    characters = first_byte_lowest(characters);
    std::memcpy(at, &characters, 8);
}

// Return eight characters. Those past the end are zero.
inline Word load_characters(const char* at, const char* end) {
    Word characters = 0;
    if (end - at >= 8)
        std::memcpy(&characters, at, 8);
    else
        std::memcpy(&characters, at, static_cast<size_t>(end - at));
    return first_byte_lowest(characters);
}

// Return the digits of a number below 10^8, one in each byte. The number is split into fours,
// pairs and digits, and each product with a shift is a division by 100 or by 10.
inline Word split_digits(Word number) {
    const Word fours = number / 10'000 | number % 10'000 << 32;
    const Word hundreds = fours * 10'486 >> 20 & 0x0000007f0000007f;
    const Word pairs = hundreds | (fours - 100 * hundreds) << 16;
    const Word tens = pairs * 103 >> 10 & 0x000f000f000f000f;
    return tens | (pairs - 10 * tens) << 8;
}

// Return the number that has these digits or digit characters: the inverse of `split_digits`.
inline Word join_digits(Word digits) {
    const Word pairs = (digits & 0x0f * every_byte) * (10 << 8 | 1) >> 8 & 0x00ff00ff00ff00ff;
    const Word fours = pairs * (100 << 16 | 1) >> 16 & 0x0000ffff0000ffff;
    return fours * (Word{10'000} << 32 | 1) >> 32;
}

inline char* write_eight_digits(char* at, Word number) {
    store_characters(at, split_digits(number) + '0' * every_byte);
    return at + 8;
}

inline char* write_sixteen_digits(char* at, Word number) {
    return write_eight_digits(write_eight_digits(at, number / ten_to_8), number % ten_to_8);
}

// Write a number below 10^8 without leading zeros. Up to seven bytes after it are overwritten.
inline char* write_leading_digits(char* at, Word number) {
    const Word digits = split_digits(number);
    const unsigned zeros = trailing_zeros(digits | Word{1} << 56) / 8;
    store_characters(at, (digits + '0' * every_byte) >> 8 * zeros);
    return at + 8 - zeros;
}

inline char* write_number(char* at, Word number) {
    if (number < ten_to_8) return write_leading_digits(at, number);
    if (number < ten_to_16)
        return write_eight_digits(write_leading_digits(at, number / ten_to_8), number % ten_to_8);
    return write_sixteen_digits(write_leading_digits(at, number / ten_to_16), number % ten_to_16);
}

// Return a bound on the number of digits.
inline size_t most_digits(const Natural& number) { return 20 * number.size() + 1; }

// Write a number, which is used up.
inline char* write_number(char* at, Natural& number) {
    if (number.size() <= 1) return write_number(at, number[0]);
    if (number.size() == 2 && number[1] < ten_to_16) {
        const WordDivision halves = divide({number[1], number[0]}, ten_to_16);
        return write_sixteen_digits(write_number(at, halves.quotient), halves.remainder);
    }
    Natural groups;  // Each of these words holds sixteen digits.
    while (number.size() > 1) {
        groups.append(number.divide_by(ten_to_16));
        poll(groups.size());
    }
    at = write_number(at, number[0]);
    for (size_t i = groups.size(); i-- > 0;) at = write_sixteen_digits(at, groups[i]);
    return at;
}

inline void write_hexadecimal(Buffer& out, const Natural& number) {
    const size_t count = std::max<size_t>(1, (number.bits() + 3) / 4);
    char* at = out.room(count);
    for (size_t i = count; i-- > 0;) *at++ = "0123456789abcdef"[number[i / 16] >> i % 16 * 4 & 15];
    out.end_at(at);
}

// This is a run of one or more digits in a text.
struct Digits {
    Bytes text;
    Word first_eight;

    Natural number() const {
        const size_t leading = (text.size() - 1) % 8 + 1;
        const char *at = text.data() + leading, *const end = text.data() + text.size();
        const auto next_eight = [&] {
            const Word eight = join_digits(load_characters(at, end));
            at += 8;
            return eight;
        };
        Word start = join_digits(first_eight << 8 * (8 - leading));
        if ((end - at) % 16) start = start * ten_to_8 + next_eight();
        Natural number = start;
        for (size_t step = 0; at < end; poll(step++)) {
            const Word upper = next_eight();
            number.multiply(ten_to_16, upper * ten_to_8 + next_eight());
        }
        return number;
    }
};

// This reads a text from left to right, and never looks past its end.
class Reader {
public:
    explicit Reader(Bytes text) : at_(text.data()), end_(text.data() + text.size()) {}

    bool done() const { return at_ == end_; }
    const char* position() const { return at_; }

    // Pass over these characters if they come next, and return whether they did.
    bool skip(char wanted) {
        const bool found = at_ < end_ && *at_ == wanted;
        at_ += found;
        return found;
    }

    bool skip(Bytes wanted) {
        const bool found = static_cast<size_t>(end_ - at_) >= wanted.size() &&
                           std::memcmp(at_, wanted.data(), wanted.size()) == 0;
        at_ += found ? wanted.size() : 0;
        return found;
    }

    void expect(char wanted) { require(skip(wanted), "a separator is missing"); }

    // Read the rest of a line, and return it without its end.
    Bytes line() {
        const Bytes rest(at_, static_cast<size_t>(end_ - at_)), found = rest.substr(0, rest.find('\n'));
        at_ += found.size();
        expect('\n');
        return found;
    }

    // Read six cells with their commas. What the cells hold is not checked.
    Bytes leading_cells() {
        const char* const start = at_;
        for (unsigned missing = 6;; at_ += 8) {
            Word commas = commas_in(load_characters(at_, end_));
            // The product adds up all bytes in the highest.
            const auto count = static_cast<unsigned>((commas >> 7) * every_byte >> 56);
            if (count >= missing) {
                while (--missing) commas &= commas - 1;
                at_ += trailing_zeros(commas) / 8 + 1;
                return {start, static_cast<size_t>(at_ - start)};
            }
            require(end_ - at_ > 8, "a label is missing");
            missing -= count;
        }
    }

    Digits digits() {
        const char* const start = at_;
        const Word first_eight = load_characters(at_, end_);
        Word others = not_digits(first_eight);
        while (!others) others = not_digits(load_characters(at_ += 8, end_));
        at_ += trailing_zeros(others) / 8;
        require(at_ > start, "a number is missing");
        return {{start, static_cast<size_t>(at_ - start)}, first_eight};
    }

    // Read a number of at most ten digits that is below 2^32 - 1.
    Word small_number() {
        const char* const start = at_;
        Word number = 0;
        while (at_ < end_ && *at_ >= '0' && *at_ <= '9')
            number = 10 * number + static_cast<Word>(*at_++ - '0');
        require(at_ > start && at_ - start <= 10 && number < 0xffffffff,
                "a label is missing or too large");
        return number;
    }

    // Read a number in lower-case hexadecimal digits.
    Natural hexadecimal() {
        const auto is_digit = [](char c) {
            return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f');
        };
        const char* start = at_;
        while (at_ < end_ && is_digit(*at_)) ++at_;
        require(at_ > start, "a number is missing");
        while (start < at_ && *start == '0') ++start;
        Natural number;
        for (const char* last = at_; last > start;) {
            const char* const first = last - std::min<std::ptrdiff_t>(16, last - start);
            Word word = 0;
            // The low four bits of a letter are nine less than its value, and only letters have
            // bit 6.
            for (const char* c = first; c < last; ++c)
                word = word << 4 | static_cast<Word>((*c & 15) + 9 * (*c >> 6));
            number.append(word);
            last = first;
        }
        return number;
    }

private:
    const char *at_, *end_;

    // Return a word with the highest bit of each character that is a comma.
    static Word commas_in(Word characters) {
        const Word others = characters ^ ',' * every_byte, low_bits = 0x7f * every_byte;
        return ~(((others & low_bits) + low_bits) | others | low_bits);
    }

    // Return a word whose lowest set bit is in the first character that is no digit.
    static Word not_digits(Word characters) {
        const Word values = characters ^ '0' * every_byte;
        return ((values + 0x76 * every_byte) | values) & 0x80 * every_byte;
    }
};

}  // namespace su3cg
