// The sums over M that give reduced coefficients in the SO(3) basis.
//
// The twin says what each number means.
//
// Python twin: su3cg/engine/core/momentum_sums.py
#pragma once

#include <array>
#include <vector>

#include "su2.hpp"
#include "values.hpp"

namespace su3cg {

class MomentumSums {
public:
    // Read the hexadecimal numbers of `Projection.numbers`.
    explicit MomentumSums(Bytes numbers) : reader_(numbers) {
        is_crossed_ = label() != 0, j_c_ = label();
        read_factor(a_), read_factor(b_);
        for (Small count = label(); count > 0; --count) {
            const size_t of_a = place(label()), of_b = place(label());
            require(of_a < a_.spins.size() && of_b < b_.spins.size(), "a multiplet is missing");
            require(couples(a_.spins[of_a], b_.spins[of_b], j_c_), "the spins do not couple");
            entries_.push_back({of_a, of_b, read_integer(reader_)});
        }
        for (Small count = label(); count > 0; --count) {
            Shell& shell = c_.emplace_back(read_shell());
            for (Small bands = label(); bands > 0; --bands) {
                const Small K = shell.bands.emplace_back(label());
                require(K <= std::min(shell.L, j_c_) && (K + j_c_) % 2 == 0, "a band is missing");
            }
            for (Member& member : shell.members) member.numbers = integers(shell.bands.size());
        }
        require(reader_.done(), "there are too many numbers");
    }

    // Write the cache's rows for the coefficients that are not zero, in the order of a table.
    void write(Buffer& out) {
        for (const Shell& a : a_.shells) {
            half_coupled_.assign(place(j_c_ + 1), {});
            for (const Shell& b : b_.shells) {
                coupled_.assign(place(j_c_ + 1), {});
                for (const Shell& c : c_)
                    if (couples(2 * a.L, 2 * b.L, 2 * c.L)) project(a, b, c);
            }
        }
        const auto before = [](const Row& x, const Row& y) { return x.order < y.order; };
        std::stable_sort(rows_.begin(), rows_.end(), before);  // The rows come in sorted runs.
        out.room(text_.size());
        for (const Row& row : rows_) out.append(text_.bytes().substr(row.start, row.length));
    }

private:
    // This is one multiplet. Its numbers are its Z if it belongs to a factor, or else its mixture.
    struct Member {
        Small kappa;
        Value unit;
        Vector numbers;
    };

    // These are the multiplets that share one L. Only those of c have bands.
    struct Shell {
        Small L;
        std::vector<Member> members;
        std::vector<Small> bands;
    };

    // The states of the isospin multiplets are numbered in one run, in which each has its start.
    struct Factor {
        std::vector<Small> spins;
        std::vector<size_t> starts;
        size_t states = 0;
        std::vector<Shell> shells;

        size_t state(size_t multiplet, Small M) const {
            return starts[multiplet] + place((spins[multiplet] + M) / 2);
        }
    };

    struct Entry {
        size_t of_a, of_b;
        Integer weight;
    };

    struct Row {
        std::array<Small, 3> order;
        size_t start, length;
    };

    Reader reader_;
    bool is_crossed_ = false;
    Small j_c_ = 0;
    Factor a_, b_;
    std::vector<Shell> c_;
    std::vector<Entry> entries_;
    std::vector<Vector> half_coupled_, coupled_;  // These hold each K once it has been needed.
    Vector clebsch_, projected_;
    std::vector<Row> rows_;
    Buffer text_;

    Vector integers(size_t count) {
        Vector found;
        for (size_t i = 0; i < count; poll(i++)) found.push_back(read_integer(reader_));
        return found;
    }

    Small label() {
        const Integer found = read_integer(reader_);
        require(!found.negative && found.size.bits() < 28, "a label is out of range");
        return static_cast<Small>(found.size[0]);
    }

    Shell read_shell() {
        Shell shell{label(), {}, {}};
        for (Small count = label(); count > 0; --count) {
            const Small kappa = label();
            const Integer top = read_integer(reader_), bottom = read_integer(reader_);
            ensure(!bottom.size.is_zero(), "division by zero");
            shell.members.push_back({kappa, {top.negative, top.size, bottom.size}, {}});
        }
        return shell;
    }

    void read_factor(Factor& factor) {
        for (Small count = label(); count > 0; --count) {
            factor.starts.push_back(factor.states);
            factor.states += place(factor.spins.emplace_back(label()) + 1);
        }
        for (Small count = label(); count > 0; --count)
            for (Member& member : factor.shells.emplace_back(read_shell()).members)
                member.numbers = integers(factor.states);
    }

    // Return the state K of c by kappa of a, and then by the isospin state of b.
    SU3CG_HOT SU3CG_RARE const Vector& half_coupled(const Shell& a, Small K) {
        Vector& found = half_coupled_[place(K)];
        if (!found.empty()) return found;
        std::vector<ProductSum> sums(a.members.size() * b_.states);
        for (const Entry& entry : entries_) {
            poll();
            Small M = clebsch_sums(a_.spins[entry.of_a], b_.spins[entry.of_b], j_c_, K, clebsch_);
            for (size_t n = 0; n < clebsch_.size(); ++n, M -= 2) {
                if (std::abs(M) > a.L) continue;
                const Integer factor = entry.weight * clebsch_[n];
                const size_t of_a = a_.state(entry.of_a, M), of_b = b_.state(entry.of_b, K - M);
                for (size_t i = 0; i < a.members.size(); ++i)
                    sums[i * b_.states + of_b].add(factor, a.members[i].numbers[of_a]);
            }
        }
        found.reserve(sums.size());
        for (ProductSum& sum : sums) found.push_back(sum.total());
        return found;
    }

    // Return the state K of c by kappa of a, kappa of b, and falling M of a.
    const Vector& coupled(const Shell& a, const Shell& b, Small K) {
        Vector& found = coupled_[place(K)];
        if (!found.empty()) return found;
        const Vector& half = half_coupled(a, K);
        const Small least = std::max(-b.L, K - a.L), most = std::min(b.L, K + a.L);
        found.reserve(a.members.size() * b.members.size() * place(most - least + 1));
        for (size_t i = 0; i < a.members.size(); ++i) {
            for (const Member& member : b.members) {
                poll();
                for (Small M = least; M <= most; ++M) {
                    ProductSum sum;
                    for (size_t n = 0; n < b_.spins.size(); ++n) {
                        if (std::abs(M) > b_.spins[n] || (b_.spins[n] + M) % 2) continue;
                        const size_t state = b_.state(n, M);
                        sum.add(half[i * b_.states + state], member.numbers[state]);
                    }
                    found.push_back(sum.total());
                }
            }
        }
        return found;
    }

    // Add the rows of all multiplets with these three L.
    SU3CG_HOT void project(const Shell& a, const Shell& b, const Shell& c) {
        const size_t pairs = a.members.size() * b.members.size(), bands = c.bands.size();
        projected_.resize(pairs * bands);
        for (size_t band = 0; band < bands; ++band) {
            const Integer* component = coupled(a, b, c.bands[band]).data();
            clebsch_sums(2 * a.L, 2 * b.L, 2 * c.L, 2 * c.bands[band], clebsch_);
            for (size_t pair = 0; pair < pairs; poll(pair++)) {
                ProductSum sum;
                for (const Integer& factor : clebsch_) sum.add(*component++, factor);
                projected_[pair * bands + band] = sum.total();
            }
        }
        const Small gamma = a.L + b.L - c.L;
        Value triangle{false, binomial(2 * a.L, gamma) * binomial(2 * b.L, gamma),
                       binomial(2 * c.L + gamma + 1, gamma)};
        for (size_t pair = 0; pair < pairs; ++pair) {
            poll();
            const Member &x = a.members[pair / b.members.size()],
                         &y = b.members[pair % b.members.size()];
            const Value shared = product(product(triangle, y.unit), x.unit);
            for (const Member& z : c.members) {
                ProductSum sum;
                for (size_t band = 0; band < bands; ++band)
                    sum.add(projected_[pair * bands + band], z.numbers[band]);
                const Integer total = sum.total();
                if (total.size.is_zero()) continue;
                Value value = product(shared, z.unit);
                value.negative ^= total.negative, value.n *= total.size * total.size;
                cancel(value.n, value.d);
                Name names[] = {{x.kappa, a.L}, {y.kappa, b.L}, {z.kappa, c.L}};
                if (is_crossed_) std::swap(names[1], names[2]);
                add_row(names, value);
            }
        }
    }

    static Value product(const Value& x, const Value& y) {
        return {x.negative != y.negative, x.n * y.n, x.d * y.d};
    }

    struct Name {
        Small kappa, L;
        Small rank() const { return L << 32 | kappa; }
    };

    void add_row(const Name (&names)[3], Value& value) {
        const size_t start = text_.size();
        char* at = text_.room(60);
        for (const Name& name : names) {
            at = su3cg::write(write_number(at, magnitude(name.kappa)), ",");
            at = su3cg::write(write_number(at, magnitude(name.L)), ",");
        }
        text_.end_at(at);
        write_value(text_, value);
        rows_.push_back(
            {{names[2].rank(), names[0].rank(), names[1].rank()}, start, text_.size() - start});
    }
};

}  // namespace su3cg
