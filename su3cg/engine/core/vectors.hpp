// Vectors of signed whole numbers, and Gram-Schmidt on them, as in integers.py.
#pragma once

#include <vector>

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

using Vector = std::vector<Integer>;

inline Integer dot(const Vector& x, const Vector& y) {
    Integer total;
    for (size_t i = 0; i < x.size(); poll(i++)) total.add_product(x[i], y[i]);
    poll();
    return total;
}

// Divide the components of some vectors by their common factor, and return that factor.
inline Natural make_primitive(Vector* vectors, size_t count = 1) {
    Natural common;
    for (size_t i = 0; i < count; ++i, poll())
        for (size_t k = 0; k < vectors[i].size(); poll(k++))
            narrow_divisor(common, vectors[i][k].size);
    ensure(!common.is_zero(), "the copies of a coupling are not independent");
    for (size_t i = 0; i < count && !common.is_one(); ++i, poll())
        for (size_t k = 0; k < vectors[i].size(); poll(k++))
            vectors[i][k].size.divide_exactly(common);
    return common;
}

// Make each vector orthogonal to those before it in the metric `gram`, and return their squares.
// A vector keeps a positive multiple of what it was.
inline Vector orthogonalise(const std::vector<Vector>& gram, std::vector<Vector>& vectors) {
    std::vector<Vector> duals;
    Vector norms;
    for (Vector& vector : vectors) {
        for (size_t earlier = 0; earlier < duals.size(); ++earlier) {
            Integer keep = norms[earlier], take = -dot(duals[earlier], vector);
            cancel(take.size, keep.size);
            for (size_t i = 0; i < vector.size(); ++i) {
                vector[i] = vector[i] * keep;
                vector[i].add_product(take, vectors[earlier][i]);
            }
            make_primitive(&vector);
        }
        Vector& dual = duals.emplace_back();
        for (const Vector& row : gram) dual.push_back(dot(row, vector));
        norms.push_back(dot(dual, vector));
        ensure(!norms.back().size.is_zero(), "the copies of a coupling are not independent");
    }
    return norms;
}

}  // namespace su3cg
