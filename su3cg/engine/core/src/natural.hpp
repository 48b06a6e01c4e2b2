// Whole numbers of any length that are not negative. Short ones need no allocation.
//
// No Python twin: Python's own integers serve there.
#pragma once

#include <algorithm>
#include <cstddef>

#include "interpreter.hpp"
#include "words.hpp"

namespace su3cg {

using std::size_t;

// The words run from the lowest to the highest, which is never zero. Zero has no words.
class Natural {
public:
    Natural(Word value = 0) : size_(value != 0) { local_[0] = value; }
    Natural(const Natural& other) { *this = other; }
    Natural(Natural&& other) noexcept { *this = static_cast<Natural&&>(other); }
    ~Natural() { release(); }

    Natural& operator=(const Natural& other) {
        if (this == &other) return *this;
        reserve(other.size_);
        // Every number has room for the local words, and a copy of fixed length is the quickest.
        __builtin_memcpy(words_, other.words_, sizeof local_);
        for (size_t i = local_words; i < other.size_; ++i) words_[i] = other.words_[i];
        size_ = other.size_;
        return *this;
    }

    Natural& operator=(Natural&& other) noexcept {
        if (other.words_ == other.local_ || this == &other) return *this = other;
        release();
        words_ = other.words_, size_ = other.size_, capacity_ = other.capacity_;
        other.words_ = other.local_, other.size_ = 0, other.capacity_ = local_words;
        return *this;
    }

    size_t size() const { return size_; }
    bool is_zero() const { return size_ == 0; }
    bool is_one() const { return size_ == 1 && words_[0] == 1; }
    size_t bits() const { return size_ ? 64 * size_ - leading_zeros(words_[size_ - 1]) : 0; }

    // Return one word. Those past the highest are zero.
    Word operator[](size_t i) const { return i < size_ ? words_[i] : 0; }

    // Return the 64 bits from this position upwards.
    Word bits_from(size_t position) const {
        const size_t i = position / 64, shift = position % 64;
        return (*this)[i] >> shift | (*this)[i + 1] << 1 << (63 - shift);
    }

    // Take the value of one word, which is quicker than assigning a new number.
    void set(Word word) { words_[0] = word, size_ = word != 0; }

    // Put a word above all others. The highest must end up other than zero.
    void append(Word word) {
        reserve(size_ + 1);
        words_[size_++] = word;
    }

    friend bool operator<(const Natural& a, const Natural& b) {
        if (a.size_ != b.size_) return a.size_ < b.size_;
        for (size_t i = a.size_; i-- > 0;)
            if (a.words_[i] != b.words_[i]) return a.words_[i] < b.words_[i];
        return false;
    }

    // Replace this number by this * factor + addend. The factor must not be zero.
    void multiply(Word factor, Word addend = 0) {
        reserve(size_ + 1);
        Word* const words = words_;
        const size_t size = size_;
        for (size_t i = 0; i < size; ++i) {
            const TwoWords step = multiply_add(words[i], factor, addend);
            words[i] = step.low, addend = step.high;
        }
        words[size] = addend;
        size_ = size + (addend != 0);
    }

    // Add x * factor * 2^(64 * offset) to this number, which must not be x itself.
    void add_product(const Natural& x, Word factor, size_t offset = 0) {
        const size_t length = x.size_, size = std::max(size_, length + offset);
        if (length == 0 || factor == 0) return;
        reserve(size + 1);
        Word* const words = words_;
        const size_t before = size_;
        for (size_t i = before; i < offset; ++i) words[i] = 0;
        Word carry = 0;
        for (size_t i = offset; i < size; ++i) {
            const Word term = i - offset < length ? x.words_[i - offset] : 0;
            const TwoWords step = multiply_add(term, factor, i < before ? words[i] : 0, carry);
            words[i] = step.low, carry = step.high;
        }
        words[size] = carry;
        size_ = size + (carry != 0);
    }

    // Add x * y to this number, which must be neither of them.
    void add_product(const Natural& x, const Natural& y) {
        if (y.size_ == 1) return add_product(x, y.words_[0]);
        if (x.size_ > 1 && y.size_ > 1) return add_long_product(x, y);
        add_product(y, x[0]);
    }

    friend Natural operator*(const Natural& a, const Natural& b) {
        Natural product(a);
        product *= b;
        return product;
    }

    Natural& operator*=(const Natural& other) {
        if (other.size_ == 1) {
            multiply(other.words_[0]);
            return *this;
        }
        Natural product;
        product.add_product(other, *this);
        return *this = static_cast<Natural&&>(product);
    }

    void multiply_by_square(const Natural& x) { *this *= x, *this *= x; }

    // The same for a word that is not zero. If this number is one too, there is no loop.
    void multiply_by_square(Word x) {
        if (size_ != 1) return multiply(x), multiply(x);
        const TwoWords square = multiply_add(x, x), low = multiply_add(square.low, words_[0]);
        const TwoWords high = multiply_add(square.high, words_[0], low.high);
        words_[0] = low.low, words_[1] = high.low, words_[2] = high.high;
        size_ = size_t{1} + ((high.low | high.high) != 0) + (high.high != 0);
    }

    // Replace this number by its distance from the other, and return whether it was the smaller.
    bool subtract(const Natural& other) {
        const bool smaller = *this < other;
        const size_t size = std::max(size_, other.size_);
        reserve(size);
        const Natural &top = smaller ? other : *this, &bottom = smaller ? *this : other;
        Word borrow = 0;
        for (size_t i = 0; i < size; ++i) {
            const Word a = top.words_[i], b = bottom[i];
            words_[i] = a - b - borrow;
            borrow = (a < b) | (a - b < borrow);
        }
        size_ = size;
        trim();
        return smaller;
    }

    // Replace this number by its quotient, and return the remainder.
    Word divide_by(Word divisor) {
        Word rest = 0;
        for (size_t i = size_; i-- > 0;) {
            const WordDivision step = divide({rest, words_[i]}, divisor);
            words_[i] = step.quotient, rest = step.remainder;
        }
        trim();
        return rest;
    }

    // Return a word that has the same common factors with an odd modulus as this number has.
    // It is the remainder times a power of two, as in Montgomery's reduction, and needs no division.
    Word residue(Word odd, Word inverse_of_odd) const {
        Word carry = 0;
        for (size_t i = 0; i < size_; ++i)
            carry = multiply_add((words_[i] - carry) * inverse_of_odd, odd).high + (words_[i] < carry);
        return carry;
    }

    // Divide by an odd factor of this number, from the lowest word up.
    void divide_exactly(Word odd, Word inverse_of_odd) {
        Word* const words = words_;
        const size_t size = size_;
        Word carry = 0, quotient = 1;
        for (size_t i = 0; i < size; ++i) {
            const Word word = words[i];
            words[i] = quotient = (word - carry) * inverse_of_odd;
            carry = multiply_add(quotient, odd).high + (word < carry);
        }
        ensure(carry == 0, "a division that must be exact is not");
        size_ = size - (quotient == 0);
    }

    // Return the power of two in a number that is not zero.
    size_t twos() const {
        size_t i = 0;
        while (words_[i] == 0) ++i;
        return 64 * i + trailing_zeros(words_[i]);
    }

    Word operator%(Word divisor) const {
        Word rest = 0;
        for (size_t i = size_; i-- > 0;) rest = divide({rest, words_[i]}, divisor).remainder;
        return rest;
    }

    // Replace this number by its quotient, and return the remainder.
    Natural divide_by(const Natural& divisor) {
        ensure(!divisor.is_zero(), "division by zero");
        return divisor.size_ == 1 ? Natural(divide_by(divisor.words_[0])) : long_division(divisor);
    }

    // Divide by a number that must leave no remainder.
    void divide_exactly(const Natural& divisor) {
        ensure(divide_by(divisor).is_zero(), "a division that must be exact is not");
    }

    void divide_exactly(Word divisor) {
        ensure(divide_by(divisor) == 0, "a division that must be exact is not");
    }

    Natural operator<<(size_t shift) const {
        Natural shifted;
        shifted.add_product(*this, Word{1} << shift % 64, shift / 64);
        return shifted;
    }

    Natural& operator>>=(size_t shift) {
        const size_t skipped = std::min(size_, shift / 64), size = size_ - skipped, bits = shift % 64;
        Word* const words = words_;
        size_ = 0;
        if (size == 0) return *this;
        for (size_t i = 0; i + 1 < size; ++i)
            words[i] = words[i + skipped] >> bits | words[i + skipped + 1] << 1 << (63 - bits);
        words[size - 1] = words[size - 1 + skipped] >> bits;
        size_ = size - (words[size - 1] == 0);
        return *this;
    }

private:
    static constexpr size_t local_words = 6;
    Word* words_ = local_;
    size_t size_ = 0, capacity_ = local_words;
    Word local_[local_words];

    void reserve(size_t size) {
        if (size > capacity_) grow(size + size / 2);
    }

    SU3CG_RARE void grow(size_t capacity) {
        Word* const words = new Word[capacity];
        std::copy_n(words_, size_, words);
        release();
        words_ = words, capacity_ = capacity;
    }

    void release() {
        if (words_ != local_) delete[] words_;
    }

    void trim() {
        while (size_ && words_[size_ - 1] == 0) --size_;
    }

    void add_long_product(const Natural& x, const Natural& y) {
        const size_t length = x.size_, size = std::max(size_, length + y.size_) + 1;
        reserve(size);
        std::fill(words_ + size_, words_ + size, 0);
        const Word* const terms = x.words_;
        for (size_t i = 0; i < y.size_; poll(i++)) {
            Word* const words = words_ + i;
            const Word factor = y.words_[i];
            Word carry = 0;
            for (size_t k = 0; k < length; ++k) {
                const TwoWords step = multiply_add(terms[k], factor, words[k], carry);
                words[k] = step.low, carry = step.high;
            }
            for (size_t k = length; carry; ++k) carry = (words[k] += carry) < carry;
        }
        size_ = size;
        trim();
    }

    // This is algorithm D of Knuth, The Art of Computer Programming, section 4.3.1.
    SU3CG_RARE Natural long_division(const Natural& given) {
        const unsigned shift = leading_zeros(given.words_[given.size_ - 1]);
        const Natural divisor = given << shift;
        const size_t length = divisor.size_;
        const Word top = divisor.words_[length - 1];
        Natural rest = *this << shift;
        rest.append(0);
        reserve(rest.size_);
        size_ = rest.size_ - std::min(rest.size_, length);
        for (size_t i = size_; i-- > 0;) {
            // The guess from the leading words is at most two too large.
            Word* const part = rest.words_ + i;
            Word digit = part[length] < top ? divide({part[length], part[length - 1]}, top).quotient
                                            : ~Word{0};
            Word borrow = 0;
            for (size_t k = 0; k < length; ++k) {
                const TwoWords product = multiply_add(divisor.words_[k], digit, borrow);
                borrow = product.high + (part[k] < product.low);
                part[k] -= product.low;
            }
            for (part[length] -= borrow; part[length] != 0; --digit) {
                Word carry = 0;
                for (size_t k = 0; k < length; ++k) {
                    const TwoWords sum = multiply_add(divisor.words_[k], 1, part[k], carry);
                    part[k] = sum.low, carry = sum.high;
                }
                part[length] += carry;
            }
            words_[i] = digit;
            poll(i);
        }
        trim();
        rest.trim();
        return rest >>= shift;
    }
};

}  // namespace su3cg
