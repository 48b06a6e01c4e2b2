// Matrices of fractions, held as whole numbers in one unit.
//
// Python twin: su3cg/engine/recoupling/nine.py
#pragma once

#include "vectors.hpp"

namespace su3cg {

// This is a positive fraction, which need not be in lowest terms.
struct Ratio {
    Natural top = 1, bottom = 1;

    Ratio operator*(const Ratio& other) const { return {top * other.top, bottom * other.bottom}; }
    Ratio inverse() const { return {bottom, top}; }

    Ratio cancelled() const {
        Ratio found = *this;
        cancel(found.top, found.bottom);
        return found;
    }
};

inline Ratio squared(const Ratio& ratio) {
    const Ratio lowest = ratio.cancelled();
    return lowest * lowest;
}

// Return the product of each of the first fractions with each of the second.
inline std::vector<Ratio> products(const std::vector<Ratio>& xs, const std::vector<Ratio>& ys) {
    std::vector<Ratio> found;
    found.reserve(xs.size() * ys.size());
    for (const Ratio& x : xs)
        for (const Ratio& y : ys) found.push_back(x * y);
    return found;
}

// Its elements are the cells, one row after the other, times the unit.
struct Matrix {
    size_t height = 0, width = 0;
    Vector cells;
    Ratio unit;

    Matrix() = default;
    Matrix(size_t rows, size_t columns) : height(rows), width(columns), cells(rows * columns) {}

    Integer* operator[](size_t row) { return cells.data() + row * width; }
    const Integer* operator[](size_t row) const { return cells.data() + row * width; }

    void append_row(const Integer* row) {
        cells.insert(cells.end(), row, row + width);
        ++height;
    }

    void multiply_row(size_t row, const Natural& factor) {
        if (factor.is_one()) return;
        for (size_t i = 0; i < width; ++i) (*this)[row][i].size *= factor;
    }

    // Multiply the columns by the elements of one column, which start again when they are used up.
    void multiply_columns(const Matrix& factors) {
        for (size_t i = 0; i < cells.size(); ++i)
            cells[i].size *= factors.cells[i % factors.height].size;
        unit = unit * factors.unit;
    }

    // Divide each row by its own number. The unit takes their least common multiple.
    void divide_rows(const std::vector<Natural>& divisors) {
        Natural multiple = 1;
        for (size_t row = 0; row < height; poll(row++)) raise_multiple(multiple, divisors[row]);
        for (size_t row = 0; row < height && height > 1; poll(row++))
            multiply_row(row, quotient(multiple, divisors[row]));
        unit.bottom *= multiple;
    }

    // Move the common factor of the cells into the unit.
    void shorten() {
        const Natural common = make_primitive(cells);
        if (!common.is_zero()) unit.top *= common;
    }
};

// Return the sum over i of x[i * x_step] * y[i * y_step].
inline Integer dot(size_t count, const Integer* x, size_t x_step, const Integer* y, size_t y_step) {
    if (count == 1) return *x * *y;
    ProductSum sum;
    for (size_t i = 0; i < count; poll(i++)) sum.add(x[i * x_step], y[i * y_step]);
    return sum.total();
}

inline Matrix product(const Matrix& x, const Matrix& y) {
    Matrix found(x.height, y.width);
    for (size_t row = 0; row < x.height; ++row, poll())
        for (size_t i = 0; i < y.width; ++i)
            found[row][i] = dot(x.width, x[row], 1, y[0] + i, y.width);
    found.unit = x.unit * y.unit;
    return found;
}

// Return some fractions as one column of whole numbers.
inline Matrix in_common_unit(const std::vector<Ratio>& ratios) {
    Matrix column(ratios.size(), 1);
    std::vector<Natural> bottoms;
    for (size_t row = 0; row < ratios.size(); ++row) {
        const Ratio ratio = ratios.size() > 1 ? ratios[row].cancelled() : ratios[row];
        column[row]->size = ratio.top;
        bottoms.push_back(ratio.bottom);
    }
    column.divide_rows(bottoms);
    column.shorten();
    return column;
}

// Make each vector orthogonal to those before it in the metric `gram`, and return their squares.
// A vector keeps a positive multiple of what it was. The unit of the metric is left out.
inline Vector orthogonalise(const Matrix& gram, std::vector<Vector>& vectors) {
    Matrix duals(gram.height, gram.width);
    Vector norms;
    for (Vector& vector : vectors) {
        const auto times = [&](const Integer* row) {
            return dot(vector.size(), row, 1, &vector[0], 1);
        };
        const size_t own = norms.size();
        for (size_t earlier = 0; earlier < own; ++earlier, poll())
            mix(vector, norms[earlier], -times(duals[earlier]), vectors[earlier]);
        for (size_t i = 0; i < gram.height; ++i, poll()) duals[own][i] = times(gram[i]);
        norms.push_back(times(duals[own]));
        ensure(!norms.back().size.is_zero(), "the copies of a coupling are not independent");
    }
    return norms;
}

// This is the inverse of the first rows of a matrix that are linearly independent.
// It is `invert_leading_rows` of integers.py. The unit of the given matrix is left out.
struct Inverse {
    std::vector<size_t> chosen;
    Matrix numbers;
    std::vector<Natural> divisors;  // Each row of the numbers is still to be divided by one.

    explicit Inverse(const Matrix& given)
        : numbers(given.width, given.width), divisors(given.width) {
        const size_t size = given.width;
        std::vector<Vector> reduced(size);  // By its pivot: a row, and then the mixture that it is.
        for (size_t number = 0; chosen.size() < size; ++number) {
            ensure(number < given.height, "a matrix that must have an inverse has none");
            Vector row(2 * size);
            std::copy_n(given[number], size, row.begin());
            row[size + chosen.size()] = 1;
            for (size_t pivot = 0; pivot < size; ++pivot) eliminate(row, reduced[pivot], pivot);
            size_t pivot = 0;
            while (pivot < size && row[pivot].size.is_zero()) ++pivot;
            if (pivot == size) continue;
            for (Vector& earlier : reduced) eliminate(earlier, row, pivot);
            reduced[pivot] = std::move(row);
            chosen.push_back(number);
        }
        for (size_t i = 0; i < size; ++i) {
            const Integer& lead = reduced[i][i];
            for (size_t k = 0; k < size; ++k)
                numbers[i][k] = lead.negative ? -reduced[i][size + k] : reduced[i][size + k];
            divisors[i] = lead.size;
        }
    }

private:
    // Make one component of a row zero with a multiple of another row, if there are both.
    static void eliminate(Vector& row, const Vector& by, size_t pivot) {
        if (!row.empty() && !by.empty() && !row[pivot].size.is_zero())
            mix(row, by[pivot], -row[pivot], by);
    }
};

}  // namespace su3cg
