// One copy of a coupling, from its seed to the blocks of every multiplet of c.
//
// The step is written once, for both kinds of integer in terms.hpp. A block is held in single
// words whenever all its z fit them. block_rows.hpp says what z and f are.
//
// Python twin: su3cg/engine/canonical/lowering.py
#pragma once

#include <limits>
#include <optional>
#include <tuple>
#include <vector>

#include "block_rows.hpp"
#include "terms.hpp"

namespace su3cg {

// This is what callers see of a lowering, whatever the width of its sets of primes.
struct RowSource {
    virtual ~RowSource() = default;
    // Write whole blocks until the piece is full, and return whether more will follow.
    virtual bool write_more(Piece& out, size_t bytes) = 0;
    // Write the value of one entry in each of some multiplets of c, in place of any rows.
    virtual void write_entry(Entry wanted, const std::vector<Multiplet>& of_c, Buffer& out) = 0;
};

// The 65th prime is the first for which a set of one word has no bit. Below it, the factor of a
// term is at most the product of six numbers.
constexpr Word short_limit = 313;
static_assert(short_limit * short_limit * short_limit * short_limit * short_limit * short_limit <
              TermSum<Word>::largest_factor);

template <size_t width>
class Lowering : public RowSource {
public:
    // The seed is the cache's text. With `only`, the rows are those of that multiplet of c.
    Lowering(const Coupling& coupling, Bytes seed, std::optional<Multiplet> only)
        : coupling_(coupling), only_(only), radicals_(static_cast<size_t>(coupling.span()) + 3),
          rows_(coupling, radicals_), steps_a_(steps_of(coupling.a)),
          steps_b_(steps_of(coupling.b)), blocks_(1) {
        start_from(seed, blocks_[0].in_naturals);
        take_roots_of_weights(blocks_[0].in_naturals);
        shorten(blocks_[0]);
    }

    bool write_more(Piece& out, size_t bytes) override {
        // A block comes from (m-1, n), or from (0, n-1). blocks_[n] is the latest with this n,
        // but on the way to a single multiplet one block is enough.
        const Multiplet last = only_.value_or(Multiplet{coupling_.c.p, coupling_.c.q});
        blocks_.resize(only_ ? 1 : static_cast<size_t>(last.n) + 1);
        for (; !out.is_full(bytes); next_ = following(next_)) {
            Block* const block = blocks_.data() + (only_ ? 0 : next_.n);
            const bool is_last = next_.m == last.m && next_.n == last.n;
            if (next_.m + next_.n > 0) step(next_.m || only_ ? *block : block[-1], next_, *block);
            if (is_last || !only_) block->use([&](auto& x) { rows_.write(x, next_, out); });
            if (is_last) return false;
        }
        return true;
    }

    void write_entry(Entry wanted, const std::vector<Multiplet>& of_c, Buffer& out) override {
        std::vector<Part> along_n(1, Part{wanted, {}, {0, 1}});
        blocks_[0].use([&](const auto& seed) {
            for (const auto& entry : seed) {
                along_n[0].norm.top.add_product(rows_.square(entry), 1);
                if (along_n[0].holds(entry.a, entry.b))
                    along_n[0].block.in_naturals.push_back(converted<Natural>(entry));
                poll();
            }
        });
        shorten(along_n[0].block);
        for (const Multiplet last : of_c) {
            for (int n = static_cast<int>(along_n.size()); n <= last.n; ++n)
                along_n.push_back(along_n.back()), step_part(along_n.back(), {0, n});
            Part part = along_n[static_cast<size_t>(last.n)];
            for (int m = 1; m <= last.m; ++m) step_part(part, {m, last.n});
            Value value;
            part.block.use([&](const auto& entries) {
                const size_t at = find_entry(entries, wanted.a, wanted.b);
                if (at < entries.size() && entries[at].b.n == wanted.b.n)
                    value = {entries[at].is_negative(last),
                             rows_.square(entries[at]) * part.norm.bottom, part.norm.top};
            });
            cancel(value.n, value.d);
            write_value(out, value);
        }
    }

private:
    static constexpr bool has_words = width == 1;

    template <class Z>
    using Entries = std::vector<BlockEntry<width, Z>>;

    // A block has only the entries that are not zero. One of its two lists is empty.
    struct Block {
        Entries<Word> in_words;
        Entries<Natural> in_naturals;

        template <class Function>
        void use(Function function) {
            if constexpr (has_words)
                if (!in_words.empty()) return function(in_words);
            function(in_naturals);
        }
    };

    // The entries of a block that can lead to one wanted entry: those with no larger index.
    // Their squares do not add up to the norm, so that is carried along.
    struct Part {
        Entry wanted;
        Block block;
        Ratio norm;
        bool holds(Multiplet a, Multiplet b) const {
            return a.m <= wanted.a.m && a.n <= wanted.a.n && b.m <= wanted.b.m && b.n <= wanted.b.n;
        }
    };

    // These are the roots of R_m and R_n, for the step into each index of an irrep.
    struct Steps {
        std::vector<Radical<width>> m, n;
    };

    // This is the block that a step is making, with the sum of each entry's terms.
    template <class Z>
    struct Draft {
        Entries<Z> entries;
        std::vector<TermSum<Z>> sums;
    };

    const Coupling coupling_;
    const std::optional<Multiplet> only_;
    const Radicals<width> radicals_;
    BlockRows<width> rows_;
    const Steps steps_a_, steps_b_;
    std::vector<Block> blocks_;
    Multiplet next_{0, 0};
    std::tuple<Draft<Word>, Draft<Natural>> drafts_;

    // Return the next multiplet of c in the table, or the next on the path to the only one.
    Multiplet following(Multiplet x) const {
        if (only_) return x.n < only_->n ? Multiplet{0, x.n + 1} : Multiplet{x.m + 1, x.n};
        if (x.m < coupling_.c.p && x.n > 0) return {x.m + 1, x.n - 1};
        const int level = x.m + x.n + 1, m = std::max(0, level - coupling_.c.q);
        return {m, level - m};
    }

    Steps steps_of(Irrep irrep) const {
        const auto root = [&](int x, int y, int z) {
            return radicals_.product(radicals_.product(radicals_.of(x), radicals_.of(y)),
                                     radicals_.of(z));
        };
        const auto [p, q] = irrep;
        Steps steps;
        steps.m.emplace_back(), steps.n.emplace_back();  // No step leads into index zero.
        for (int m = 1; m <= p; ++m) steps.m.push_back(root(p - m + 1, q + m + 1, m));
        for (int n = 1; n <= q; ++n) steps.n.push_back(root(p + q + 2 - n, q - n + 1, n));
        return steps;
    }

    // Return an entry with its z in the other kind of integer, which it must fit.
    template <class Z, class Other>
    static BlockEntry<width, Z> converted(const BlockEntry<width, Other>& entry) {
        BlockEntry<width, Z> found{entry.a, entry.b, entry.place, entry.negative, false, entry.f};
        ensure(assign(found.z, entry.z), "a number does not fit a word");
        return found;
    }

    // Put a block into words, if all its z fit them.
    static void shorten(Block& block) {
        const auto fits = [](const auto& entry) { return entry.z.size() <= 1; };
        block.in_words.clear();
        if (!has_words || !std::all_of(block.in_naturals.begin(), block.in_naturals.end(), fits))
            return;
        for (const auto& entry : block.in_naturals) block.in_words.push_back(converted<Word>(entry));
        block.in_naturals.clear();
    }

    // Put the seed's x in place of z. Its scale is not needed, since every block is normalised.
    void start_from(Bytes text, Entries<Natural>& block) const {
        for_entries(coupling_, {0, 0},
                    [&](Multiplet a, Multiplet b) { block.push_back({a, b, rank(a, b)}); });
        Reader reader(text);
        read_seed(reader, block, [&](size_t row, Integer x) {
            block[row].negative = x.negative, block[row].z = std::move(x.size);
        });
        const auto is_zero = [](const auto& entry) { return entry.z.is_zero(); };
        block.erase(std::remove_if(block.begin(), block.end(), is_zero), block.end());
        require(!block.empty(), "a seed has no entry");
    }

    // Turn x into z and f, with the weight of docs/method.md, "Integer form", a few primes at a
    // time. Then take out what all z share.
    void take_roots_of_weights(Entries<Natural>& block) const {
        std::vector<Powers> weights(block.size());
        for (size_t first = 0; first < radicals_.primes().size(); first += Powers::count, poll()) {
            const PrimePowers powers(coupling_, radicals_.primes(), first);
            Powers least;
            for (size_t row = 0; row < block.size(); ++row) {
                const Multiplet a = block[row].a, b = block[row].b;
                weights[row] = powers.in_paths(a, b) + powers.in_triangle(a, b);
                least = row ? least.least(weights[row]) : weights[row];
            }
            for (size_t row = 0; row < block.size(); poll(row++)) {
                Powers halves = weights[row] - least;
                for (size_t i = 0; i < Powers::count; halves.of[i++] /= 2)
                    if (halves.of[i] % 2) block[row].f.flip(first + i);
                powers.multiply(block[row].z, halves);
            }
        }
        Natural common;
        for (size_t row = 0; row < block.size(); poll(row++)) narrow_divisor(common, block[row].z);
        for (size_t row = 0; row < block.size(); poll(row++)) block[row].z.divide_exactly(common);
    }

    // A step multiplies the norm by R of c, besides what it takes out of the entries.
    void step_part(Part& part, Multiplet of_c) {
        const auto [p, q] = coupling_.c;
        const auto [m, n] = of_c;
        part.norm.top.multiply(m ? Word(p - m + 1) * Word(q + m + 1) * Word(m)
                                 : Word(p + q + 2 - n) * Word(q - n + 1) * Word(n));
        step(part.block, of_c, part.block, &part);
    }

    // Make the block of a multiplet from the one before it, which may be the same object.
    // If the step overflows a word, it is taken again in long integers.
    void step(Block& before, Multiplet of_c, Block& after, Part* part = nullptr) {
        Entries<Natural> widened;
        if constexpr (has_words) {
            if (!before.in_words.empty() && step(before.in_words, of_c, after.in_words, part))
                return after.in_naturals.clear();
            for (const auto& entry : before.in_words) widened.push_back(converted<Natural>(entry));
        }
        step(widened.empty() ? before.in_naturals : widened, of_c, after.in_naturals, part);
        shorten(after);
    }

    // Take a step in one kind of integer. If a new z does not fit, change nothing and return false.
    template <class Z>
    SU3CG_HOT SU3CG_RARE bool step(Entries<Z>& before, Multiplet of_c, Entries<Z>& after, Part* part) {
        Draft<Z>& draft = std::get<Draft<Z>>(drafts_);
        add_terms(before, of_c, draft, part);
        ensure(part || !draft.entries.empty(), "a block has no coefficient");
        CommonUnit unit;
        if (!divide_by_unit(draft, unit)) return false;
        const PrimeSet<width> primes = remove_common_primes(draft.entries);
        if (part && !draft.entries.empty()) {
            part->norm.top *= unit.bottom * unit.bottom;
            part->norm.bottom *= radicals_.template times<Natural>(1, primes) * unit.top * unit.top;
        }
        after.swap(draft.entries);
        poll();
        return true;
    }

    // Find the entries of the next block, each with its f and with the sum of its four terms.
    template <class Z>
    void add_terms(Entries<Z>& before, Multiplet of_c, Draft<Z>& draft, const Part* part) const {
        const bool along_m = of_c.m > 0;
        const int j_c = of_c.spin(coupling_.c);
        before.push_back({{}, {}, std::numeric_limits<std::int64_t>::max()});  // This ends a search.
        const BlockEntry<width, Z>* sources[4] = {&before[0], &before[0], &before[0], &before[0]};
        draft.entries.clear(), draft.sums.clear();
        for_entries(coupling_, of_c, [&](Multiplet a, Multiplet b) {
            if (part && !part->holds(a, b)) return;
            const int j_a = a.spin(coupling_.a), j_b = b.spin(coupling_.b);
            const auto [S, alpha, beta, gamma] = Triangle(j_a, j_b, j_c);
            TermSum<Z> sum;
            PrimeSet<width> f;

            // Add sign * size * sqrt(R * x * y) times the entry with this rank, if there is one.
            // The ranks that each of the four terms asks for rise, so its search goes on.
            const auto add = [&](auto& source, std::int64_t place, const Radical<width>& R, int x,
                                 int y, int size, bool minus) {
                while (source->place < place) ++source;
                if (source->place != place) return;
                f = source->f;
                const Z factor = radicals_.template whole_part<Z>(Word(size), R, x, y, f);
                sum.add(source->z, factor, minus != source->negative);
                ++source;
            };
            const Radical<width>& m_a = steps_a_.m[size_t(a.m)];
            const Radical<width>& n_a = steps_a_.n[size_t(a.n)];
            const Radical<width>& m_b = steps_b_.m[size_t(b.m)];
            const Radical<width>& n_b = steps_b_.n[size_t(b.n)];
            // R * x * y is P in the table of docs/method.md, "The compiled core".
            add(sources[0], rank({a.m - 1, a.n}, b), m_a, along_m ? beta : gamma,
                along_m ? S + 1 : alpha + 1, j_b + 1, !along_m);
            add(sources[1], rank({a.m, a.n - 1}, b), n_a, along_m ? alpha : beta + 1,
                along_m ? gamma + 1 : S + 2, j_b + 1, false);
            add(sources[2], rank(a, {b.m - 1, b.n}), m_b, along_m ? alpha : gamma,
                along_m ? S + 1 : beta + 1, j_a + 1, false);
            add(sources[3], rank(a, {b.m, b.n - 1}), n_b, along_m ? beta : alpha + 1,
                along_m ? gamma + 1 : S + 2, j_a + 1, along_m);
            const bool negative = sum.take_sign();
            if (sum.is_zero()) return;
            auto& entry = draft.entries.emplace_back();
            entry.a = a, entry.b = b, entry.place = rank(a, b), entry.negative = negative, entry.f = f;
            draft.sums.push_back(sum);
            poll(draft.sums.size());
        });
        before.pop_back();
    }

    // Set each z to its sum over (j_a + 1)(j_b + 1), in the greatest unit in which all are whole.
    // The first few entries mostly settle that unit, so only they are divided a second time.
    template <class Z>
    bool divide_by_unit(Draft<Z>& draft, CommonUnit& unit) const {
        auto& [entries, sums] = draft;
        size_t settled = 0;
        for (size_t row = 0; row < entries.size(); poll(row++)) {
            const Word sizes = entries[row].sizes(coupling_);
            if (unit.measure(sums[row], sizes, entries[row].z)) continue;
            unit.include(sums[row].magnitude(), sizes);
            settled = row + 1;
        }
        for (size_t row = 0; row < settled; poll(row++)) {
            const Word sizes = entries[row].sizes(coupling_);
            if (unit.measure(sums[row], sizes, entries[row].z)) continue;
            if (!assign(entries[row].z, unit.measured(sums[row].magnitude(), sizes))) return false;
        }
        return true;
    }

    // Take out the primes that all f share, and return them.
    template <class Z>
    static PrimeSet<width> remove_common_primes(Entries<Z>& block) {
        PrimeSet<width> primes = block.empty() ? PrimeSet<width>{} : block[0].f;
        for (const auto& entry : block) primes = primes & entry.f;
        for (auto& entry : block) entry.f = entry.f ^ primes;
        return primes;
    }
};

}  // namespace su3cg
