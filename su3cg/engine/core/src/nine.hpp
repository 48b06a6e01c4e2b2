// The nine-irrep symbol, as a sum of U Z U: docs/method.md, "Recoupling".
//
// Python twin: su3cg/engine/recoupling/nine.py
#pragma once

#include <tuple>

#include "three.hpp"

namespace su3cg {

// A scheme couples two pairs of factors, and then the pairs.
struct PairScheme {
    CopyBasis *first, *second, *last;

    PairScheme pairs_swapped() const { return {second, first, &last->swapped()}; }
    PairScheme within_swapped() const { return {&first->swapped(), &second->swapped(), last}; }

    // Return where a row or a column stands after `pairs_swapped`.
    size_t swapped_place(size_t line) const {
        const size_t pair = line / last->count, of_first = pair / second->count;
        return (pair % second->count * first->count + of_first) * last->count + line % last->count;
    }
};

// A value of a symbol is its number times the roots of its row's factor and of its column's.
struct Symbol {
    Matrix numbers;
    std::vector<Ratio> rows, columns;
};

// This computes nine-irrep symbols, and keeps the U and Z that they may have in common.
class Nine {
public:
    // Exchanging the factors of couplings, with the very same vectors, leaves the symbol as it is.
    // So any factor can play the part of d, and the one with the shortest sum does.
    Symbol symbol(const PairScheme& left, const PairScheme& right) {
        PairScheme rows = left, columns = right;
        const auto [turn, middles] = shortest_sum(left, right);
        const bool swaps_rows = turn / 2, swaps_columns = turn % 2;
        if (swaps_rows) rows = rows.pairs_swapped(), columns = columns.within_swapped();
        if (swaps_columns) rows = rows.within_swapped(), columns = columns.pairs_swapped();
        const Symbol turned = sum(rows, columns, middles);
        Symbol found = turned;
        for (size_t i = 0; i < found.rows.size(); ++i, poll()) {
            const size_t row = swaps_rows ? left.swapped_place(i) : i;
            found.rows[i] = turned.rows[row];
            for (size_t k = 0; k < found.columns.size(); ++k) {
                const size_t column = swaps_columns ? right.swapped_place(k) : k;
                found.numbers[i][k] = turned.numbers[row][column];
                if (i == 0) found.columns[k] = turned.columns[column];
            }
        }
        return found;
    }

private:
    using Irreps = std::vector<Irrep>;
    using Bases = std::array<const CopyBasis*, 4>;

    std::map<Coupling, CopyBasis> monomials_;
    std::map<Bases, Matrix> firsts_, middles_, lasts_;  // These are the factors of U Z U.

    // Return the irreps that a x b, c x d and e x f all hold.
    static Irreps common_irreps(std::array<std::pair<Irrep, Irrep>, 3> products) {
        const auto reach = [](std::pair<Irrep, Irrep> x) {
            return std::min(x.first.p + x.first.q, x.second.p + x.second.q);
        };
        const auto is_shorter = [&](auto x, auto y) { return reach(x) < reach(y); };
        const auto [a, b] = *std::min_element(products.begin(), products.end(), is_shorter);
        Irreps found;
        for (int depth = 0; depth <= reach({a, b}); ++depth, poll()) {
            for (int grade = 0; grade <= reach({a, b}); ++grade) {
                const Irrep c{a.p + b.p - 2 * depth + grade, a.q + b.q - 2 * grade + depth};
                const auto holds = [&](auto x) {
                    return Coupling{x.first, x.second, c}.multiplicity();
                };
                if (c.p >= 0 && c.q >= 0 && std::all_of(products.begin(), products.end(), holds))
                    found.push_back(c);
            }
        }
        return found;
    }

    // Return 0, 1, 2 or 3 if d, c, b or a had best come last, and the irreps of the other three.
    static std::pair<size_t, Irreps> shortest_sum(const PairScheme& left, const PairScheme& right) {
        const auto [a, b, ab] = left.first->coupling;
        const auto [c, d, cd] = left.second->coupling;
        const auto [ac, bd, total] = right.last->coupling;
        const Irrep choices[4][5] = {
            {ab, c, ac, b, d}, {ab, d, bd, a, c}, {cd, a, ac, d, b}, {cd, b, bd, c, a}};
        std::tuple<size_t, int, size_t> best{~size_t{0}, 0, 0};
        Irreps shortest;
        for (size_t turn = 0; turn < 4; ++turn) {
            const Irrep *x = choices[turn], last = x[4];
            Irreps found = common_irreps({{{x[0], x[1]}, {x[2], x[3]}, {total, {last.q, last.p}}}});
            if (const std::tuple own{found.size(), last.p + last.q, turn}; own < best)
                best = own, shortest = std::move(found);
        }
        return {std::get<2>(best), shortest};
    }

    // The copies of the couplings with abc are summed over, so the monomials and their duals serve.
    CopyBasis& monomials(Irrep a, Irrep b, Irrep c) {
        const Coupling coupling{a, b, c};
        return monomials_.try_emplace(coupling, coupling).first->second;
    }

    template <class Function>
    static const Matrix& once(std::map<Bases, Matrix>& known, Bases key, Function compute) {
        if (const auto found = known.find(key); found != known.end()) return found->second;
        Matrix matrix = compute();
        matrix.shorten();
        return known.emplace(key, std::move(matrix)).first->second;
    }

    // Return Z[(ab, x), (ac, y)] with the units of its columns in it.
    static Matrix z_matrix(CopyBasis& ab, CopyBasis& x, CopyBasis& ac, CopyBasis& y) {
        FirstScheme vectors(Held::b, ab, x, true);
        const SecondScheme second(Held::b, ac, y);
        std::vector<Ratio> units;
        for (size_t copy = 0; copy < y.count; ++copy) units.push_back(second.unit(copy));
        Matrix z = second.coordinates_of(vectors);
        z.multiply_columns(in_common_unit(units));
        return z;
    }

    // The letters x, y and t count the copies of abc in ab x c and in ac x b, and of the total in
    // abc x d. A term has U[(x, t), (cd, last)], Z[(ab, x), (ac, y)] and U[(y, t), (bd, last)].
    struct Term {
        const Matrix *first, *z, *last;
    };

    // Return the sum over these irreps abc.
    Symbol sum(const PairScheme& left, const PairScheme& right, const Irreps& middles) {
        const SecondScheme to_left(Held::a, *left.second, *left.last);
        const SecondScheme to_right(Held::a, *right.second, *right.last);
        CopyBasis &ab = *left.first, &ac = *right.first;
        std::vector<Term> terms;
        std::vector<Ratio> units;
        for (const Irrep abc : middles) {
            CopyBasis& x = monomials(ab.coupling.c, ac.coupling.b, abc);
            CopyBasis& y = monomials(ac.coupling.c, ab.coupling.b, abc);
            CopyBasis& t = monomials(abc, left.second->coupling.b, left.last->coupling.c);
            const Matrix& first = once(firsts_, {&x, &t, left.second, left.last}, [&] {
                FirstScheme vectors(Held::a, x, t);
                return to_left.coordinates_of(vectors);
            });
            const Matrix& last = once(lasts_, {&y, &t, right.second, right.last}, [&] {
                FirstScheme vectors(Held::a, y, t, true);
                return to_right.coordinates_of(vectors);
            });
            const Matrix& z =
                once(middles_, {&ab, &x, &ac, &y}, [&] { return z_matrix(ab, x, ac, y); });
            terms.push_back({&first, &z, &last});
            units.push_back(first.unit * z.unit * last.unit);
        }
        const Matrix weights = in_common_unit(units);
        Symbol found{Matrix(ab.count * to_left.count, ac.count * to_right.count),
                     products(ab.scales, to_left.squares()),
                     products(ac.scales, to_right.squares())};
        std::vector<ProductSum> sums(found.numbers.cells.size());
        for (size_t i = 0; i < terms.size(); ++i)
            add_term(sums, terms[i], weights.cells[i], ab.count, ac.count);
        for (size_t i = 0; i < sums.size(); poll(i++)) found.numbers.cells[i] = sums[i].total();
        found.numbers.unit = weights.unit;
        found.numbers.shorten();
        return found;
    }

    static void add_term(std::vector<ProductSum>& sums, Term term, const Integer& weight,
                         size_t n_ab, size_t n_ac) {
        const Matrix &first = *term.first, &z = *term.z, &last = *term.last;
        const size_t n_x = z.height / n_ab, n_y = z.width / n_ac, n_t = last.height / n_y;
        Vector down(first.width), across(n_ac * last.width);
        for (size_t row = 0; row < n_x * n_t; ++row) {
            const size_t x = row / n_t, t = row % n_t;
            for (size_t i = 0; i < down.size(); ++i) down[i] = first[row][i] * weight;
            ProductSum* sum = sums.data();
            for (size_t ab = 0; ab < n_ab; ++ab, poll()) {
                for (size_t k = 0; k < across.size(); ++k)
                    across[k] = dot(n_y, z[ab * n_x + x] + k / last.width * n_y, 1,
                                    last[t] + k % last.width, n_t * last.width);
                for (const Integer& factor : down)
                    for (const Integer& other : across) (sum++)->add(factor, other);
            }
        }
    }
};

}  // namespace su3cg
