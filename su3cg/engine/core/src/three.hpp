// U and Z, by the method of Draayer and Akiyama: docs/method.md, "Recoupling".
//
// The total irrep is at its highest weight, and so is the factor that the second scheme couples
// last: a for U, and b for Z. The other one of these two is called the free factor.
//
// Python twin: su3cg/engine/recoupling/three.py
#pragma once

#include "copy_basis.hpp"

namespace su3cg {

// These are the vectors of ((ab)c), one for each inner copy with each outer one.
class FirstScheme {
public:
    const size_t count;

    // With `dual`, the outer copies are those dual to the monomials.
    FirstScheme(Held held, CopyBasis& inner, CopyBasis& outer, bool dual = false)
        : count(inner.count * outer.count), held_(held), inner_(inner), outer_(outer),
          outer_x_(dual ? outer.dual_seeds() : outer.seeds().x) {
        const std::vector<Entry>& entries = outer.seeds().entries;
        const auto [ab, c, total] = outer.coupling;
        const int deepest = free().p + free().q - inner.coupling.depth();
        std::vector<Natural> inner_divisors, outer_divisors;
        inner_divisors.reserve(entries.size()), outer_divisors.reserve(entries.size());
        inner_x_.width = inner.count;
        inner_x_.cells.reserve(entries.size() * inner.count);
        for (size_t row = 0; row < entries.size(); poll(row++)) {
            const Multiplet of_ab = entries[row].a;
            const bool is_reached = of_ab.level() <= deepest;
            outer_divisors.push_back(
                is_reached ? inverse_delta(of_ab.spin(ab), entries[row].b.spin(c), total.q) : 1);
            if (!is_reached) {
                std::fill_n(outer_x_[row], outer.count, Integer());
            } else if (parts_.empty() || parts_.back().of_ab < of_ab ||
                       of_ab < parts_.back().of_ab) {
                parts_.push_back({of_ab, &inner.block(of_ab, held), inner_x_.height, row, row + 1});
                append_held_block(parts_.back(), inner_divisors);
            } else {
                parts_.back().stop = row + 1;
            }
        }
        inner_x_.divide_rows(inner_divisors), outer_x_.divide_rows(outer_divisors);
        inner_x_.shorten(), outer_x_.shorten();
    }

    // Return the unit of all components.
    Ratio unit() const { return inner_x_.unit * outer_x_.unit; }

    // Return the components after a 6j symbol has coupled the free factor and c to a new spin.
    // That spin fixes the entries. Each has a row, with a column for each vector.
    const Matrix& components(int j_new, const std::vector<Entry>& entries) {
        const auto [known, is_new] = components_.try_emplace(j_new);
        Matrix& found = known->second;
        if (!is_new) return found;
        found = Matrix(entries.size(), count);
        for (const Part& part : parts_) {
            for (size_t outer = part.start; outer < part.stop; ++outer, poll()) {
                const Multiplet of_c = outer_.seeds().entries[outer].b;
                for (size_t inner = 0; inner < part.block->entries.size(); ++inner) {
                    const Entry entry = part.block->entries[inner];
                    const Multiplet of_free = held_ == Held::a ? entry.b : entry.a;
                    if (!couples(of_free.spin(free()), of_c.spin(outer_.coupling.b), j_new))
                        continue;
                    const size_t row = find_entry(entries, of_free, of_c);
                    require(row < entries.size(), "the couplings of a symbol do not fit together");
                    add_term(found[row], change_of_spin(entry, part.of_ab, of_c, j_new),
                             inner_x_[part.inner_start + inner], outer_x_[outer]);
                }
            }
        }
        return found;
    }

private:
    // One multiplet of ab has a held block, whose rows begin somewhere in inner_x_, and some rows
    // of outer_x_.
    struct Part {
        Multiplet of_ab;
        const Block* block;
        size_t inner_start, start, stop;
    };

    const Held held_;
    const CopyBasis &inner_, &outer_;
    Matrix inner_x_, outer_x_;  // Both have x over `inverse_delta`, and the first j_ab + 1 too.
    std::vector<Part> parts_;
    std::map<int, Matrix> components_;

    Irrep free() const { return held_ == Held::a ? inner_.coupling.b : inner_.coupling.a; }

    void append_held_block(const Part& part, std::vector<Natural>& divisors) {
        const auto [a, b, ab] = inner_.coupling;
        const Block& block = *part.block;
        const int j_ab = part.of_ab.spin(ab);
        for (size_t row = 0; row < block.entries.size(); ++row) {
            inner_x_.append_row(block.x[row]);
            inner_x_.multiply_row(inner_x_.height - 1, Word(j_ab + 1));
            const Entry entry = block.entries[row];
            divisors.push_back(inverse_delta(entry.a.spin(a), entry.b.spin(b), j_ab));
            divisors.back() *= block.x.unit.bottom;
        }
    }

    // Return SU(2)'s U, or with b held its Z, without the roots.
    Integer change_of_spin(Entry entry, Multiplet of_ab, Multiplet of_c, int j_new) const {
        const int j_a = entry.a.spin(inner_.coupling.a), j_b = entry.b.spin(inner_.coupling.b);
        const int j_ab = of_ab.spin(outer_.coupling.a), j_c = of_c.spin(outer_.coupling.b);
        const int j = outer_.coupling.c.q;
        Integer sum = held_ == Held::a ? racah_sum(j_a, j_b, j_ab, j_c, j, j_new)
                                       : racah_sum(j_b, j_a, j_ab, j_c, j, j_new);
        sum.negative ^= ((j_b + j_c + (held_ == Held::a ? j_a + j : j_ab + j_new)) & 2) != 0;
        return sum;
    }

    void add_term(Integer* row, const Integer& change, const Integer* x, const Integer* y) const {
        for (size_t i = 0; i < inner_.count; ++i) {
            const Integer factor = change * x[i];
            for (size_t k = 0; k < outer_.count; ++k) (row++)->add_product(factor, y[k]);
        }
    }
};

// This finds the coordinates of vectors in a(bc), or with b held in (ac)b.
class SecondScheme {
public:
    const size_t count;

    SecondScheme(Held held, CopyBasis& inner, CopyBasis& outer)
        : count(inner.count * outer.count), inner_(inner), outer_(outer),
          coordinates_(outer.coordinates(held)), solutions_(coordinates_.inverse.numbers) {
        const std::vector<Multiplet>& multiplets = coordinates_.multiplets;
        // All the multiplets lie below this one, so their paths share the way to it.
        inner.block({multiplets.front().m, multiplets.back().n}, Held::neither);
        std::vector<Ratio> units;
        for (const Multiplet multiplet : multiplets) {
            projections_.push_back(&inner.projection(multiplet));
            units.push_back(projections_.back()->x.unit);
        }
        solutions_.multiply_columns(in_common_unit(units));
    }

    // Return a row for each vector, and a column for each inner copy with each outer one.
    // The unit is that of the vectors, and each column has a further one of its own.
    Matrix coordinates_of(FirstScheme& vectors) const {
        const size_t copies = outer_.count;
        Matrix found(vectors.count, count);
        found.unit = vectors.unit();
        std::vector<const Matrix*> components;
        for (size_t k = 0; k < copies; ++k) {
            const int j_new = coordinates_.multiplets[k].spin(inner_.coupling.c);
            components.push_back(&vectors.components(j_new, projections_[k]->entries));
        }
        Vector projected(copies);
        for (size_t row = 0; row < vectors.count; ++row) {
            for (size_t copy = 0; copy < inner_.count; ++copy, poll()) {
                for (size_t k = 0; k < copies; ++k) {
                    const Matrix &x = *components[k], &y = projections_[k]->x;
                    projected[k] = dot(y.height, x[0] + row, x.width, y[0] + copy, y.width);
                }
                for (size_t k = 0; k < copies; ++k)
                    found[row][copy * copies + k] = dot(copies, solutions_[k], 1, &projected[0], 1);
            }
        }
        return found;
    }

    // Return the further unit of the columns of one outer copy.
    Ratio unit(size_t copy) const {
        return {solutions_.unit.top, solutions_.unit.bottom * coordinates_.inverse.divisors[copy]};
    }

    // Return for each column the square of what makes it that of a normalised vector.
    std::vector<Ratio> squares() const {
        std::vector<Ratio> found;
        for (const Ratio& inner_scale : inner_.scales)
            for (size_t k = 0; k < outer_.count; ++k)
                found.push_back(squared(unit(k)) * inner_scale * outer_.scales[k].inverse());
        return found;
    }

private:
    const CopyBasis &inner_, &outer_;
    const Coordinates& coordinates_;
    std::vector<const Block*> projections_;
    Matrix solutions_;
};

}  // namespace su3cg
