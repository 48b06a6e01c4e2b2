// The copies of one coupling, and what U and Z need of them.
//
// Many symbols share a coupling, so each of these things is made once. All are in the integer form
// of docs/method.md, with the x of a lowered block counted so that its scale is the seed's over
// w_c.
//
// Python twin: su3cg/engine/recoupling/copy_basis.py
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "seeds.hpp"
#include "su2.hpp"

namespace su3cg {

// This says which factor of a coupling is held at its highest weight.
enum class Held { a, b, neither };

// This belongs to one multiplet of c. Its x has a row for each entry and a column for each copy.
struct Block {
    std::vector<Entry> entries;
    Matrix x;
};

// A vector's components on these multiplets of the free factor give its coordinate along each copy.
struct Coordinates {
    std::vector<Multiplet> multiplets;
    Inverse inverse;
};

class CopyBasis {
public:
    const Coupling coupling;
    const size_t count = coupling.multiplicity();
    std::vector<Ratio> scales;

    // Read the convention's seeds, which are orthogonal. Each scale is one over a seed's square.
    CopyBasis(const Coupling& given, Reader& texts) : coupling(given), seeds_(zeros({0, 0})) {
        require(count > 0, "the irreps do not couple");
        for (size_t copy = 0; copy < count; ++copy) {
            const auto keep = [&](size_t row, Integer x) { seeds_.x[row][copy] = std::move(x); };
            scales.push_back(read_seed(texts, seeds_.entries, keep));
        }
    }

    // Take the vectors of the monomials. They have no scales, but a dual basis.
    explicit CopyBasis(const Coupling& given) : coupling(given), monomials_(given) {
        seeds_ = {monomials_->entries(), monomials_->vectors()};
    }

    // Make the only monomial a seed. It has the sign of eq:phaseconvention, unless it is negated.
    void normalise(bool negated) {
        require(count == 1, "a coupling with several copies has no seeds");
        const Matrix square = monomials_->gram();
        scales = {{square.unit.bottom, square.unit.top * square.cells[0].size}};
        for (Integer& number : seeds_.x.cells) number.negative ^= negated;
    }

    const Block& seeds() const { return seeds_; }

    // Return the x of the vectors that are dual to those of the monomials.
    Matrix dual_seeds() {
        if (!inverse_gram_) {
            const Matrix gram = monomials_->gram();
            Inverse inverse(gram);
            inverse.numbers.divide_rows(inverse.divisors);
            inverse.numbers.unit = inverse.numbers.unit * gram.unit.inverse();
            inverse_gram_ = std::move(inverse.numbers);
        }
        return product(seeds_.x, *inverse_gram_);
    }

    // Return the same seeds with their factors exchanged, which brings the SU(2) phase (-1)^gamma.
    CopyBasis& swapped() {
        if (!swapped_) swapped_.reset(new CopyBasis({coupling.b, coupling.a, coupling.c}, *this));
        return *swapped_;
    }

    // Return a block, or only its entries with one factor held. It is lowered from the nearest.
    const Block& block(Multiplet of_c, Held held) {
        std::map<Multiplet, Block>& known = blocks_[static_cast<int>(held)];
        if (known.empty()) known.emplace(Multiplet{0, 0}, restricted_seeds(held));
        auto above = known.find(of_c);
        std::vector<Multiplet> path;
        for (Multiplet x = of_c; above == known.end(); above = known.find(x)) {
            path.push_back(x);
            --(x.m > 0 && !known.count({x.m, x.n - 1}) ? x.m : x.n);
        }
        for (; !path.empty(); path.pop_back(), poll()) {
            const bool along_m = above->first.m < path.back().m;
            above =
                known.emplace(path.back(), step(above->second, path.back(), along_m, held)).first;
        }
        return above->second;
    }

    // Return a block with its x times the weight over w_c, but for the triangle factor's root.
    const Block& projection(Multiplet of_c) {
        if (const auto found = projections_.find(of_c); found != projections_.end())
            return found->second;
        Block weighted = block(of_c, Held::neither);
        std::vector<Natural> deltas;
        deltas.reserve(weighted.entries.size());
        for (size_t row = 0; row < weighted.entries.size(); poll(row++)) {
            const auto [a, b] = weighted.entries[row];
            const int j_a = a.spin(coupling.a), j_b = b.spin(coupling.b);
            Natural factor = Word(j_a + 1) * Word(j_b + 1);
            multiply_by_path(factor, coupling.a, a), multiply_by_path(factor, coupling.b, b);
            weighted.x.multiply_row(row, factor);
            deltas.push_back(inverse_delta(j_a, j_b, of_c.spin(coupling.c)));
        }
        weighted.x.divide_rows(deltas);
        weighted.x.shorten();
        multiply_by_path(weighted.x.unit.bottom, coupling.c, of_c);
        return projections_.emplace(of_c, std::move(weighted)).first->second;
    }

    // Invert the seeds on the entries that have one factor at its highest weight.
    const Coordinates& coordinates(Held held) {
        std::optional<Coordinates>& found = coordinates_[static_cast<int>(held)];
        if (!found) {
            const Block& top = block({0, 0}, held);
            found.emplace(Coordinates{{}, Inverse(top.x)});
            for (const size_t row : found->inverse.chosen)
                found->multiplets.push_back(held == Held::a ? top.entries[row].b
                                                            : top.entries[row].a);
        }
        return *found;
    }

private:
    std::optional<Seeds> monomials_;
    Block seeds_;
    std::optional<Matrix> inverse_gram_;
    std::unique_ptr<CopyBasis> swapped_;
    std::map<Multiplet, Block> blocks_[3], projections_;
    std::optional<Coordinates> coordinates_[2];

    CopyBasis(const Coupling& swapped, const CopyBasis& other)
        : coupling(swapped), scales(other.scales), seeds_(zeros({0, 0})) {
        for (size_t row = 0; row < seeds_.entries.size(); poll(row++)) {
            const auto [a, b] = seeds_.entries[row];
            const Integer* const x = other.seeds_.x[find_entry(other.seeds_.entries, b, a)];
            for (size_t copy = 0; copy < count; ++copy)
                seeds_.x[row][copy] = (coupling.grade() + a.n + b.n) % 2 ? -x[copy] : x[copy];
        }
    }

    // Return a block of zeros, with every entry that no selection rule forbids.
    Block zeros(Multiplet of_c, Held held = Held::neither) const {
        Block found;
        const auto add = [&](Multiplet a, Multiplet b) { found.entries.push_back({a, b}); };
        if (held == Held::neither) {
            found.entries.reserve(16);
            for_entries(coupling, of_c, add);
        } else {
            const bool is_a = held == Held::a;
            const Irrep free = is_a ? coupling.b : coupling.a;
            const int j_held = (is_a ? coupling.a : coupling.b).q,
                      level = coupling.depth() + of_c.level();
            found.entries.reserve(8);
            for (int m = std::max(0, level - free.q); m <= std::min(level, free.p); ++m) {
                const Multiplet x{m, level - m}, highest{0, 0};
                if (couples(j_held, x.spin(free), of_c.spin(coupling.c)))
                    add(is_a ? highest : x, is_a ? x : highest);
            }
        }
        found.x = Matrix(found.entries.size(), count);
        return found;
    }

    Block restricted_seeds(Held held) const {
        if (held == Held::neither) return seeds_;
        Block found = zeros({0, 0}, held);
        for (size_t row = 0; row < found.entries.size(); ++row) {
            const auto [a, b] = found.entries[row];
            std::copy_n(seeds_.x[find_entry(seeds_.entries, a, b)], count, found.x[row]);
        }
        return found;
    }

    // Take one step of docs/method.md, "Lowering", into this multiplet of c.
    Block step(const Block& before, Multiplet of_c, bool along_m, Held held) const {
        Block after = zeros(of_c, held);
        const auto sizes = [&](size_t row) {
            const auto [a, b] = after.entries[row];
            return Word(a.spin(coupling.a) + 1) * Word(b.spin(coupling.b) + 1);
        };
        size_t sources[4] = {};  // The ranks that each term asks for rise, so its search goes on.
        Natural multiple = 1;
        for (size_t row = 0; row < after.entries.size(); poll(row++)) {
            const auto [a, b] = after.entries[row];
            const int j_a = a.spin(coupling.a), j_b = b.spin(coupling.b);
            const auto [S, alpha, beta, gamma] = Triangle(j_a, j_b, of_c.spin(coupling.c));
            Integer* const x = after.x[row];
            const auto add = [&](size_t& source, std::int64_t wanted, int factor) {
                const auto rank_at = [&] {
                    return rank(before.entries[source].a, before.entries[source].b);
                };
                while (source < before.entries.size() && rank_at() < wanted) ++source;
                if (source == before.entries.size() || rank_at() != wanted) return;
                for (size_t i = 0; i < count; ++i) x[i].add_product(before.x[source][i], factor);
            };
            add(sources[0], rank({a.m - 1, a.n}, b), (along_m ? S + 1 : -alpha - 1) * (j_b + 1));
            add(sources[1], rank({a.m, a.n - 1}, b), (along_m ? gamma + 1 : beta + 1) * (j_b + 1));
            add(sources[2], rank(a, {b.m - 1, b.n}), (along_m ? S + 1 : beta + 1) * (j_a + 1));
            add(sources[3], rank(a, {b.m, b.n - 1}),
                (along_m ? -gamma - 1 : alpha + 1) * (j_a + 1));
            for (size_t i = 0; i < count; ++i) make_divisible(multiple, x[i].size, sizes(row));
        }
        for (size_t row = 0; row < after.entries.size(); poll(row++)) {
            after.x.multiply_row(row, multiple);
            for (size_t i = 0; i < count; ++i) after.x[row][i].size.divide_exactly(sizes(row));
        }
        after.x.unit.bottom = before.x.unit.bottom * multiple;
        return after;
    }
};

}  // namespace su3cg
