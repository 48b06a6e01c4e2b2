// The orthonormal highest-weight blocks of a coupling: docs/method.md, "Seeds".
//
// What a convention decides comes from the caller.
//
// Python twin: su3cg/engine/canonical/recursion.py
#pragma once

#include <tuple>

#include "blocks.hpp"

namespace su3cg {

class Seeds {
public:
    // Find the vector of each monomial.
    explicit Seeds(const Coupling& coupling) : coupling_(coupling) {
        const size_t count = coupling.multiplicity();
        entries_.reserve(16);
        for_entries(coupling, {0, 0}, [&](Multiplet a, Multiplet b) {
            entries_.push_back({a, b});
            poll(entries_.size());
        });
        require(!entries_.empty() && count > 0, "the irreps do not couple");
        rows_ = Matrix(entries_.size(), count);
        recurse();
        divide_by_weights();
    }

    const std::vector<Entry>& entries() const { return entries_; }

    // Return x, with a row for each entry and a column for each monomial.
    const Matrix& vectors() const { return rows_; }

    // Return the scalar products of the vectors.
    Matrix gram() const {
        const size_t count = rows_.width;
        std::vector<ProductSum> sums(count * count);
        for (size_t row = 0; row < rows_.height; ++row, poll()) {
            for (size_t i = 0; i < count; ++i) {
                const Integer weighted = rows_[row][i] * metric_.cells[row];
                for (size_t k = 0; k <= i; ++k) sums[i * count + k].add(weighted, rows_[row][k]);
            }
        }
        Matrix found(count, count);
        for (size_t i = 0; i < count; ++i)
            for (size_t k = 0; k <= i; ++k) found[k][i] = found[i][k] = sums[i * count + k].total();
        found.unit = metric_.unit;
        return found;
    }

    // Write the cache's text of each copy, with a zero byte after it. Copy i is made from
    // combination i of the monomials, and gets sign i, or the paper's if that is zero.
    void write(std::vector<Vector> combinations, const Vector& signs, bool exchange,
               Buffer& out) const {
        const Vector norms = orthogonalise(gram(), combinations);
        for (size_t copy = 0; copy < combinations.size(); ++copy) {
            Vector x(rows_.height);
            for (size_t row = 0; row < x.size(); poll(row++))
                x[row] = dot(rows_.width, rows_[row], 1, combinations[copy].data(), 1);
            const Natural shared = make_primitive(x);
            Natural top = shared * shared * metric_.unit.bottom;
            Natural bottom = norms[copy].size * metric_.unit.top;
            cancel(top, bottom);
            write_hexadecimal(out, top), out.append(" ");
            write_hexadecimal(out, bottom), out.append("\n");
            write_entries(x, signs[copy], exchange, out);
            out.append_binary('\0');
        }
    }

private:
    const Coupling coupling_;
    std::vector<Entry> entries_;  // The level of a falls along them.
    Matrix rows_;                 // Each entry has y for every monomial here, and later x.
    Matrix metric_;               // This column has the weights of the entries.

    // Return y for a at its highest weight, but for a factor that all entries share.
    Integer start(int s, Multiplet b) const {
        const int grade = coupling_.grade(), both = std::min(coupling_.depth(), grade);
        const int r = b.n - s, q = coupling_.b.q;
        if (r < 0 || r > both - s) return 0;
        Integer y = s % 2 ? -1 : 1;
        // Multiply by top * (top - 1) * ..., with so many factors.
        const auto falling = [&](int top, int count) {
            for (int factor = top; factor > top - count; --factor) {
                y.size *= Word(std::abs(factor)), y.negative ^= factor < 0;
                poll(static_cast<size_t>(factor));
            }
        };
        // The binomial of both - s over r, times n!, is the first two factors.
        falling(both - s, r), falling(b.n, s);
        falling(b.m, b.m), falling(q - grade + both - s, r), falling(q + b.m + 1, s);
        falling(coupling_.c.q + grade - b.n + 1, b.m);
        return y;
    }

    // Add a multiple of the row of an entry to another row, if that entry exists.
    void add_row(Integer* row, int factor, Entry wanted) const {
        const size_t found = find_entry(entries_, wanted.a, wanted.b);
        for (size_t i = 0; i < rows_.width && found < rows_.height; ++i)
            row[i].add_product(rows_[found][i], factor);
    }

    // Fill a row by the paper's recursion_reduced, all but the division by j_b + 1.
    void fill(Integer* row, Entry entry) const {
        const auto [a, b] = entry;
        if (entry.a.level() == 0) {
            for (size_t i = 0; i < rows_.width; ++i)
                row[i] = start(coupling_.first_monomial() + static_cast<int>(i), b);
            return;
        }
        const Triangle t(a.spin(coupling_.a), b.spin(coupling_.b), coupling_.c.q);
        const Multiplet above = a.m ? Multiplet{a.m - 1, a.n} : Multiplet{0, a.n - 1};
        add_row(row, -(a.m ? t.alpha : t.gamma) - 1, {above, {b.m + 1, b.n}});
        add_row(row, a.m ? t.S + 1 : -t.beta - 1, {above, {b.m, b.n + 1}});
    }

    // Find y for one level of a after the other. If a division would leave a remainder, all that
    // is known so far is scaled up first.
    void recurse() {
        for (size_t stop = entries_.size(), begin = stop; stop > 0; stop = begin) {
            const int level = entries_[stop - 1].a.level();
            const auto size = [&](size_t i) {
                return Word(level ? entries_[i].b.spin(coupling_.b) + 1 : 1);
            };
            Natural multiple = 1;
            for (; begin > 0 && entries_[begin - 1].a.level() == level; poll()) {
                --begin;
                fill(rows_[begin], entries_[begin]);
                for (size_t k = 0; k < rows_.width; ++k)
                    make_divisible(multiple, rows_[begin][k].size, size(begin));
            }
            for (size_t i = begin; i < (multiple.is_one() ? stop : rows_.height); poll(i++)) {
                rows_.multiply_row(i, multiple);
                for (size_t k = 0; k < rows_.width && i < stop; ++k)
                    rows_[i][k].size.divide_exactly(size(i));
            }
        }
    }

    // Turn y into x = y / (w_a w_b), and find the weights; both a few primes at a time.
    SU3CG_HOT void divide_by_weights() {
        std::vector<Natural> factors(entries_.size(), 1);
        std::vector<std::pair<Powers, Powers>> found(entries_.size());
        metric_ = Matrix(entries_.size(), 1);
        for (Integer& weight : metric_.cells) weight.size.set(1);
        const std::vector<Word> primes = primes_below(static_cast<size_t>(coupling_.span()) + 2);
        for (size_t first = 0; first < primes.size(); first += Powers::count, poll()) {
            const PrimePowers powers(coupling_, primes, first);
            Powers most, least;
            for (size_t i = 0; i < entries_.size(); ++i) {
                const auto [a, b] = entries_[i];
                auto& [paths, weight] = found[i];
                paths = powers.in_paths(a, b);
                weight = paths + powers.in_triangle(a, b) +
                         powers.in_number(a.spin(coupling_.a) + 1) +
                         powers.in_number(b.spin(coupling_.b) + 1);
                most = most.most(paths), least = i ? least.least(weight) : weight;
            }
            for (size_t i = 0; i < entries_.size(); poll(i++)) {
                powers.multiply(factors[i], most - found[i].first);
                powers.multiply(metric_.cells[i].size, found[i].second - least);
            }
            powers.multiply(metric_.unit.top, least);
            powers.multiply(metric_.unit.bottom, Powers() - least);
        }
        for (size_t i = 0; i < rows_.height; poll(i++)) rows_.multiply_row(i, factors[i]);
        ensure(!make_primitive(rows_.cells).is_zero(),
               "the copies of a coupling are not independent");
    }

    // Write the entries that are not zero, by their indices, with the factors perhaps exchanged.
    void write_entries(const Vector& x, const Integer& sign, bool exchange, Buffer& out) const {
        struct Line {
            Entry entry;
            bool negative;
            const Natural* size;
        };
        std::vector<Line> lines;
        for (size_t i = 0; i < x.size(); ++i) {
            const auto [a, b] = entries_[i];
            const bool flips = exchange && (coupling_.grade() + a.n + b.n) % 2;
            if (!x[i].size.is_zero())
                lines.push_back(
                    {exchange ? Entry{b, a} : Entry{a, b}, x[i].negative != flips, &x[i].size});
        }
        std::sort(lines.begin(), lines.end(), [](const Line& u, const Line& v) {
            return std::tie(u.entry.a, u.entry.b) < std::tie(v.entry.a, v.entry.b);
        });
        // eq:phaseconvention makes the last line with a at its highest weight positive.
        bool reverse = sign.negative;
        for (const Line& line : lines)
            if (sign.size.is_zero() && line.entry.a.level() == 0)
                reverse = line.negative != (line.entry.b.n % 2 == 1);
        for (size_t i = 0; i < lines.size(); poll(i++)) {
            const auto [a, b] = lines[i].entry;
            char* at = out.room(32);
            for (const int index : {a.m, a.n, b.m, b.n})
                at = su3cg::write(write_number(at, Word(index)), " ");
            out.end_at(lines[i].negative != reverse ? su3cg::write(at, "-") : at);
            write_hexadecimal(out, *lines[i].size), out.append("\n");
        }
    }
};

}  // namespace su3cg
