// The labels of a block and the weights of its entries.
//
// Python twin: su3cg/engine/canonical/blocks.py
#pragma once

#include <array>
#include <vector>

#include "digits.hpp"
#include "matrices.hpp"
#include "radicals.hpp"

namespace su3cg {

struct Irrep {
    int p, q;
};

struct Multiplet {
    int m, n;
    // Return j, which is twice the isospin.
    int spin(Irrep irrep) const { return irrep.q + m - n; }
    int level() const { return m + n; }
    bool operator<(Multiplet other) const { return m != other.m ? m < other.m : n < other.n; }
};

// An entry of a block names a multiplet of a and one of b.
struct Entry {
    Multiplet a, b;
};

// This is one c in the product of a and b, as in series.py.
struct Coupling {
    Irrep a, b, c;
    std::array<int, 6> labels() const { return {a.p, a.q, b.p, b.q, c.p, c.q}; }
    bool operator<(const Coupling& other) const { return labels() < other.labels(); }

    int span() const { return a.p + a.q + b.p + b.q; }
    int grade() const { return (a.p + b.p - c.p + 2 * (a.q + b.q - c.q)) / 3; }
    int depth() const { return (2 * (a.p + b.p - c.p) + a.q + b.q - c.q) / 3; }

    // The monomials of docs/method.md, "Seeds", have this power of w1 and the next ones.
    int first_monomial() const { return std::max({0, depth() - b.p, grade() - a.q}); }

    size_t multiplicity() const {
        if ((a.p + b.p - c.p - a.q - b.q + c.q) % 3) return 0;
        const int last = std::min(depth(), grade()) + std::min({0, b.q - grade(), a.p - depth()});
        return static_cast<size_t>(std::max(0, last + 1 - first_monomial()));
    }
};

inline int label(Integers labels, size_t i) {
    require(labels[i] < 1 << 16, "the labels are too large");
    return static_cast<int>(labels[i]);
}

// Six labels, from the first on, are p and q of a, b and c.
inline Coupling coupling_of(Integers labels, size_t first = 0) {
    const auto irrep = [&](size_t i) { return Irrep{label(labels, i), label(labels, i + 1)}; };
    const Coupling coupling{irrep(first), irrep(first + 2), irrep(first + 4)};
    const auto [a, b, c] = coupling;
    require((a.p + b.p - c.p - a.q - b.q + c.q) % 3 == 0 && c.p + c.q <= coupling.span(),
            "the irreps do not couple");
    require(coupling.span() + 3 <= 1 << 16, "the labels are too large");
    return coupling;
}

// These are S, alpha, beta and gamma of docs/method.md, "Integer form", for three doubled spins.
struct Triangle {
    int S, alpha, beta, gamma;
    Triangle(int j_a, int j_b, int j_c)
        : S((j_a + j_b + j_c) / 2), alpha(S - j_a), beta(S - j_b), gamma(S - j_c) {}
};

// Call a function with the multiplets of a and b of each entry of a block, in the order of the
// table. This is `entries` of blocks.py.
template <class Function>
void for_entries(const Coupling& coupling, Multiplet of_c, Function use) {
    const auto [a, b, c] = coupling;
    const int total = coupling.depth() + of_c.m + of_c.n, j_c = of_c.spin(c);
    // A level is m + n. Those of a and b add up to the total, and the three spins form a triangle.
    for (int level = std::min(total, a.p + a.q); level >= std::max(0, total - b.p - b.q); --level) {
        const int rest = total - level, first = std::max(0, rest - b.q), last = std::min(b.p, rest);
        const int lowest = b.q - rest, reach = lowest + 2 * last;
        const int start = std::max({0, level - a.q, (j_c - reach - a.q + level) / 2});
        const int stop = std::min({a.p, level, (j_c + reach - a.q + level) / 2});
        for (int m_a = start; m_a <= stop; ++m_a) {
            const int j_a = a.q + 2 * m_a - level;
            const int low = std::max(first, (std::abs(j_a - j_c) - lowest) / 2);
            const int high = std::min(last, (j_a + j_c - lowest) / 2);
            for (int m_b = low; m_b <= high; ++m_b)
                use(Multiplet{m_a, level - m_a}, Multiplet{m_b, rest - m_b});
        }
    }
}

// Return a number that rises along the entries of a block. The step of one index moves it evenly.
inline std::int64_t rank(Multiplet a, Multiplet b) {
    return (std::int64_t{b.m + b.n} * (1 << 20) + a.m) * (1 << 20) + b.m;
}

// Return the place of an entry among those of a block, or their number if it is not one of them.
template <class Entries>
size_t find_entry(const Entries& entries, Multiplet a, Multiplet b) {
    const auto found = std::partition_point(
        entries.begin(), entries.end(), [&](const auto& x) { return rank(x.a, x.b) < rank(a, b); });
    const bool is_there =
        found != entries.end() && rank(found->a, found->b) == rank(a, b) && found->a.n == a.n;
    return is_there ? static_cast<size_t>(found - entries.begin()) : entries.size();
}

// Read the cache's text of a seed, up to a zero byte or the end, and return its scale.
// The function is called with the place of each entry among `entries`, and with its x.
template <class Entries, class Function>
Ratio read_seed(Reader& reader, const Entries& entries, Function use) {
    Ratio scale;
    scale.top = reader.hexadecimal(), reader.expect(' ');
    scale.bottom = reader.hexadecimal(), reader.expect('\n');
    require(!scale.top.is_zero() && !scale.bottom.is_zero(), "the scale of a seed is not positive");
    for (size_t line = 0; !reader.done() && !reader.skip('\0'); poll(line++)) {
        int index[4];
        for (int& number : index) {
            number = static_cast<int>(std::min<Word>(reader.small_number(), 1 << 16));
            reader.expect(' ');
        }
        const size_t row = find_entry(entries, {index[0], index[1]}, {index[2], index[3]});
        require(row < entries.size(), "a seed holds labels that do not couple");
        const bool negative = reader.skip('-');
        use(row, Integer(reader.hexadecimal(), negative));
        reader.expect('\n');
    }
    return scale;
}

// This knows the power of one prime in the factorials that the weights of a coupling are made of.
class PrimePowers {
public:
    PrimePowers(const Coupling& coupling, Word prime)
        : coupling_(coupling), prime_(static_cast<size_t>(prime)),
          table_(std::min(static_cast<size_t>(coupling.span()) + 2, most_tabled)) {
        for (size_t k = 1; k < table_.size(); ++k)
            table_[k] = static_cast<int>(k / prime_) + table_[k / prime_];
    }

    int in_factorial(int number) const {
        size_t k = static_cast<size_t>(number), power = 0;
        while (k >= table_.size()) power += k /= prime_;
        return static_cast<int>(power) + table_[k];
    }

    // Return the power in w_a * w_b of docs/method.md, "Integer form".
    int in_paths(Multiplet a, Multiplet b) const {
        return in_path(coupling_.a, a) + in_path(coupling_.b, b);
    }

    // Return the power in alpha! beta! gamma! / (S+1)!, for the highest multiplet of c.
    int in_triangle(Multiplet a, Multiplet b) const {
        const Triangle t(a.spin(coupling_.a), b.spin(coupling_.b), coupling_.c.q);
        return in_factorial(t.alpha) + in_factorial(t.beta) + in_factorial(t.gamma) -
               in_factorial(t.S + 1);
    }

private:
    // A thin irrep with a large label has many primes, and few entries to repay a table for each.
    static constexpr size_t most_tabled = 512;
    const Coupling coupling_;
    const size_t prime_;
    std::vector<int> table_;

    int in_falling(int top, int count) const {
        return in_factorial(top) - in_factorial(top - count);
    }

    int in_path(Irrep irrep, Multiplet x) const {
        const auto [p, q] = irrep;
        return in_falling(p, x.m) + in_falling(q + x.m + 1, x.m) + in_factorial(x.m) +
               in_falling(p + q + 1, x.n) + in_falling(q, x.n) + in_factorial(x.n);
    }
};

// Multiply a number by w(m, n) of docs/method.md, "Integer form".
inline void multiply_by_path(Natural& number, Irrep irrep, Multiplet x) {
    const auto [p, q] = irrep;
    for (int m = 1; m <= x.m; ++m) number.multiply(Word(p - m + 1) * Word(q + m + 1) * Word(m));
    for (int n = 1; n <= x.n; ++n) number.multiply(Word(p + q + 2 - n) * Word(q - n + 1) * Word(n));
}

// Multiply a number by a power of a prime below 2^16.
inline void multiply_by_power(Natural& number, Word prime, int exponent) {
    for (size_t step = 0; exponent > 0; poll(step++)) {
        Word factor = 1;
        for (; exponent > 0 && factor >> 48 == 0; --exponent) factor *= prime;
        number.multiply(factor);
    }
}

}  // namespace su3cg
