// The bytes that come into the core, and those that go out.
//
// No Python twin: it belongs to the boundary with compiled.py.
#pragma once

#include <cstdlib>
#include <cstring>
#include <new>
#include <string_view>

#include "natural.hpp"

namespace su3cg {

using Bytes = std::string_view;

// This is an array of 64-bit integers in the machine's byte order, as Python's array("q") is.
class Integers {
public:
    explicit Integers(Bytes bytes) : bytes_(bytes) {}
    size_t size() const { return bytes_.size() / sizeof(Word); }

    Word operator[](size_t i) const {
        require(i < size(), "an array is too short");
        Word value;
        std::memcpy(&value, bytes_.data() + i * sizeof value, sizeof value);
        return value;
    }

private:
    Bytes bytes_;
};

// These are bytes that grow at their end. compiled.py has the same fields.
class Buffer {
public:
    Buffer() = default;
    Buffer(const Buffer&) = delete;
    Buffer& operator=(const Buffer&) = delete;
    ~Buffer() { std::free(data_); }

    size_t size() const { return size_; }
    Bytes bytes() const { return {data_, size_}; }
    void clear() { size_ = 0; }
    void release() { std::free(std::exchange(data_, nullptr)), size_ = capacity_ = 0; }

    // Return the end, after which `count` bytes may be written. `end_at` then keeps them.
    // There are always 32 bytes more, so that short texts can be copied in pieces of fixed length.
    char* room(size_t count) {
        if (count + 32 > capacity_ - size_) grow(count + 32);
        return data_ + size_;
    }

    void end_at(const char* end) { size_ = static_cast<size_t>(end - data_); }

    void append(Bytes bytes) {
        std::memcpy(room(bytes.size()), bytes.data(), bytes.size());
        size_ += bytes.size();
    }

    template <class Number>
    void append_binary(Number number) {
        std::memcpy(room(sizeof number), &number, sizeof number);
        size_ += sizeof number;
    }

private:
    char* data_ = nullptr;
    size_t size_ = 0, capacity_ = 0;

    SU3CG_RARE void grow(size_t count) {
        constexpr size_t most = ~size_t{0} / 4;
        if (count > most || capacity_ > most) throw std::bad_alloc();
        const size_t capacity = std::max(size_ + count, 2 * capacity_ + 1024);
        void* const data = std::realloc(data_, capacity);
        if (!data) throw std::bad_alloc();
        data_ = static_cast<char*>(data), capacity_ = capacity;
    }
};

// Copy a text, and return the end of the copy.
inline char* write(char* at, Bytes text) {
    std::memcpy(at, text.data(), text.size());
    return at + text.size();
}

}  // namespace su3cg
