// Vectors of signed whole numbers.
//
// Python twin: su3cg/engine/integers.py
#pragma once

#include <vector>

#include "digits.hpp"
#include "divisors.hpp"

namespace su3cg {

struct Integer {
    Natural size;
    bool negative = false;

    Integer(int value = 0) : size(static_cast<Word>(std::abs(value))), negative(value < 0) {}
    Integer(Natural magnitude, bool minus = false) : size(std::move(magnitude)), negative(minus) {}

    Integer operator-() const { return {size, !negative}; }
    Integer operator*(const Integer& other) const {
        return {size * other.size, negative != other.negative};
    }

    // Add x * y to this number, which must be neither of them.
    SU3CG_RARE void add_product(const Integer& x, const Integer& y) {
        if (size.is_zero()) negative = x.negative != y.negative;
        if (negative == (x.negative != y.negative))
            size.add_product(x.size, y.size);
        else
            negative ^= size.subtract(x.size * y.size);
    }
};

// Read a number in hexadecimal digits, and the space after it.
inline Integer read_integer(Reader& reader) {
    const bool negative = reader.skip('-');
    Integer found(reader.hexadecimal(), negative);
    reader.expect(' ');
    return found;
}

using Vector = std::vector<Integer>;

// This is a sum of products. Positive and negative terms are kept apart until the end.
class ProductSum {
public:
    void add(const Integer& x, const Integer& y) {
        parts_[x.negative != y.negative].add_product(x.size, y.size);
    }

    // Return the sum, which is used up.
    Integer total() {
        const bool negative = parts_[0].subtract(parts_[1]);
        return {std::move(parts_[0]), negative};
    }

private:
    Natural parts_[2];
};

// Divide the components by their common factor, and return that factor. It is zero if they all are.
inline Natural make_primitive(Vector& vector) {
    Natural common;
    for (size_t i = 0; i < vector.size() && !common.is_one(); poll(i++))
        narrow_divisor(common, vector[i].size);
    for (size_t i = 0; i < vector.size() && common.bits() > 1; poll(i++))
        vector[i].size.divide_exactly(common);
    return common;
}

// Replace a vector by keep * vector + take * other, without the common factor of its components.
inline void mix(Vector& vector, Integer keep, Integer take, const Vector& other) {
    cancel(take.size, keep.size);
    for (size_t i = 0; i < vector.size(); ++i) {
        vector[i] = vector[i] * keep;
        vector[i].add_product(take, other[i]);
    }
    make_primitive(vector);
}

}  // namespace su3cg
