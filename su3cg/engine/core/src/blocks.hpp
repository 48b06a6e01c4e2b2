// The labels of a block and the weights of its entries.
//
// Python twin: su3cg/engine/canonical/blocks.py
#pragma once

#include <array>
#include <functional>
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
    // Return the labels in two words, which are quick to compare. Each is below 2^16.
    std::pair<Word, Word> packed() const {
        const auto both = [](Irrep x) { return Word(x.p) << 16 | Word(x.q); };
        return {both(a) << 32 | both(b), both(c)};
    }

    bool operator<(const Coupling& other) const { return packed() < other.packed(); }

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
    const std::int64_t wanted = rank(a, b);
    size_t first = 0;  // The halving has no branch, since that would be mispredicted half the time.
    for (size_t count = entries.size(); count > 1; count -= count / 2) {
        const auto& middle = entries[first + count / 2];
        first += rank(middle.a, middle.b) <= wanted ? count / 2 : 0;
    }
    const bool is_there = first < entries.size() &&
                          rank(entries[first].a, entries[first].b) == wanted && entries[first].a.n == a.n;
    return is_there ? first : entries.size();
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

// These are the powers of eight primes in some fraction. The compiler adds them in one step.
struct Powers {
    static constexpr size_t count = 8;
    int of[count] = {};

    template <class Function>
    Powers combined(Powers other, Function function) const {
        for (size_t i = 0; i < count; ++i) other.of[i] = function(of[i], other.of[i]);
        return other;
    }

    Powers operator+(const Powers& other) const { return combined(other, std::plus<int>()); }
    Powers operator-(const Powers& other) const { return combined(other, std::minus<int>()); }

    Powers least(const Powers& other) const {
        return combined(other, [](int x, int y) { return x < y ? x : y; });
    }

    Powers most(const Powers& other) const {
        return combined(other, [](int x, int y) { return x < y ? y : x; });
    }
};

// These are the low powers of the first eight primes, which are all that small couplings need.
class SmallPowers {
public:
    constexpr SmallPowers() {
        constexpr Word primes[Powers::count] = {2, 3, 5, 7, 11, 13, 17, 19};
        for (size_t i = 0; i < Powers::count; ++i)
            for (int k = 0; k <= most_[i]; ++k) of_[i][k] = k ? of_[i][k - 1] * primes[i] : 1;
    }

    bool have(const Powers& powers) const {
        bool all = true;
        for (size_t i = 0; i < Powers::count; ++i) all &= unsigned(powers.of[i]) <= unsigned(most_[i]);
        return all;
    }

    void multiply(Natural& number, const Powers& powers) const {
        const auto at = [&](size_t i) { return of_[i][powers.of[i]]; };
        number.multiply(at(0) * at(1));
        number.multiply(at(2) * at(3) * at(4));
        number.multiply(at(5) * at(6) * at(7));
    }

private:
    static constexpr int most_[Powers::count] = {32, 20, 11, 8, 4, 6, 5, 4};  // Each group fits a word.
    Word of_[Powers::count][33] = {};
};

inline constexpr SmallPowers small_powers;

// This knows the powers of some primes in the factorials that a coupling's weights are made of.
class PrimePowers {
public:
    // The primes are eight of a list, from the first on, or as many as it has left.
    PrimePowers(const Coupling& coupling, const std::vector<Word>& primes, size_t first)
        : coupling_(coupling), primes_(primes.data() + first),
          count_(std::min(Powers::count, primes.size() - first)),
          table_(static_cast<size_t>(coupling.span()) + 2) {
        for (size_t i = 0; i < count_; ++i)
            for (Word power = primes_[i]; power < table_.size(); power *= primes_[i])
                for (Word k = power; k < table_.size(); k += power) ++table_[size_t(k)].of[i];
        for (size_t k = 1; k < table_.size(); ++k) table_[k] = table_[k] + table_[k - 1];
    }

    const Powers& in_factorial(int number) const { return table_[static_cast<size_t>(number)]; }
    Powers in_number(int number) const { return in_falling(number, 1); }

    // Return the powers in w_a * w_b of docs/method.md, "Integer form".
    Powers in_paths(Multiplet a, Multiplet b) const {
        return in_path(coupling_.a, a) + in_path(coupling_.b, b);
    }

    // Return the powers in alpha! beta! gamma! / (S+1)!, for the highest multiplet of c.
    Powers in_triangle(Multiplet a, Multiplet b) const {
        const Triangle t(a.spin(coupling_.a), b.spin(coupling_.b), coupling_.c.q);
        return in_factorial(t.alpha) + in_factorial(t.beta) + in_factorial(t.gamma) -
               in_factorial(t.S + 1);
    }

    // Multiply a number by the primes to these powers. A negative power counts as zero.
    void multiply(Natural& number, const Powers& powers) const {
        Word factor = 1;
        if (primes_[0] == 2 && small_powers.have(powers)) return small_powers.multiply(number, powers);
        for (size_t i = 0; i < count_; ++i) {
            for (int left = powers.of[i]; left > 0; --left) {
                if (factor >> 48) number.multiply(std::exchange(factor, 1)), poll(size_t(left));
                factor *= primes_[i];
            }
        }
        if (factor > 1) number.multiply(factor);
    }

private:
    const Coupling coupling_;
    const Word* const primes_;
    const size_t count_;
    std::vector<Powers> table_;

    Powers in_falling(int top, int count) const {
        return in_factorial(top) - in_factorial(top - count);
    }

    Powers in_path(Irrep irrep, Multiplet x) const {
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

}  // namespace su3cg
