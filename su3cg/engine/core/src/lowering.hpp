// One copy of a coupling, from its seed to the rows of every multiplet of c.
//
// The words and symbols are those of docs/method.md, "The compiled core". An entry is held as
//
//     reduced = (-1)^(n_a + n_b + n_c) * z * sqrt(f * (j_a + 1) * (j_b + 1) / norm)
//
// with z whole and f square-free. The norm is what makes the squares of a block sum to one.
//
// Python twin: su3cg/engine/canonical/lowering.py
#pragma once

#include <optional>
#include <vector>

#include "blocks.hpp"
#include "norm.hpp"

namespace su3cg {

// This is what callers see of a lowering, whatever the width of its sets of primes.
struct RowSource {
    virtual ~RowSource() = default;
    // Write whole blocks until there are about so many bytes, and return whether more will follow.
    virtual bool write_more(Buffer& out, size_t bytes) = 0;
    // Write the value of one entry in each of some multiplets of c, in place of any rows.
    virtual void write_entry(Entry wanted, const std::vector<Multiplet>& of_c, Buffer& out) = 0;
};

template <size_t width>
class Lowering : public RowSource {
public:
    // The seed is the cache's text. With `only`, the rows are those of that multiplet of c.
    Lowering(const Coupling& coupling, Bytes seed, std::optional<Multiplet> only)
        : coupling_(coupling), only_(only), radicals_(static_cast<size_t>(coupling.span()) + 3),
          odd_primes_(radicals_.primes().begin() + 1, radicals_.primes().end()),
          steps_a_(steps_of(coupling.a)), steps_b_(steps_of(coupling.b)), blocks_(1) {
        for (int number = 0; number <= coupling.span(); ++number) {
            nu1_texts_.emplace_back(number, ",");
            spin_texts_.emplace_back(number / 2, number % 2 ? ".5," : ",");
        }
        start_from(seed, blocks_[0]);
        take_roots_of_weights(blocks_[0]);
    }

    bool write_more(Buffer& out, size_t bytes) override {
        // A block comes from (m-1, n), or from (0, n-1). blocks_[n] is the latest with this n,
        // but on the way to a single multiplet one block is enough.
        const Multiplet last = only_.value_or(Multiplet{coupling_.c.p, coupling_.c.q});
        blocks_.resize(only_ ? 1 : static_cast<size_t>(last.n) + 1);
        for (; out.size() < bytes; next_ = following(next_)) {
            Block* const block = blocks_.data() + (only_ ? 0 : next_.n);
            const bool is_last = next_.m == last.m && next_.n == last.n;
            if (next_.m + next_.n > 0) step(next_.m || only_ ? *block : block[-1], next_, *block);
            if (is_last || !only_) write_block(*block, next_, out);
            if (is_last) return false;
        }
        return true;
    }

    void write_entry(Entry wanted, const std::vector<Multiplet>& of_c, Buffer& out) override {
        std::vector<Part> along_n(1, Part{wanted, {}, {0, 1}});
        for (const Row& row : blocks_[0]) {
            along_n[0].norm.top.add_product(square(row), 1);
            if (along_n[0].holds(row.a, row.b)) along_n[0].block.push_back(row);
            poll();
        }
        for (const Multiplet last : of_c) {
            for (int n = static_cast<int>(along_n.size()); n <= last.n; ++n)
                along_n.push_back(along_n.back()), step_part(along_n.back(), {0, n});
            Part part = along_n[static_cast<size_t>(last.n)];
            for (int m = 1; m <= last.m; ++m) step_part(part, {m, last.n});
            Value value;
            if (const size_t at = find_entry(part.block, wanted.a, wanted.b); at < part.block.size()) {
                const Row& row = part.block[at];
                if (row.b.n == wanted.b.n)
                    value = {is_negative(row, last), square(row) * part.norm.bottom, part.norm.top};
            }
            cancel(value.n, value.d);
            write_value(out, value);
        }
    }

private:
    struct Row {
        Row(Multiplet of_a, Multiplet of_b) : a(of_a), b(of_b), place(rank(a, b)) {}
        Multiplet a, b;
        std::int64_t place;
        bool negative = false;
        bool shares = false;  // This says whether z has a factor in common with the norm's rest.
        PrimeSet<width> f;
        Natural z;
    };

    // A block has only the entries that are not zero.
    using Block = std::vector<Row>;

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

    // This is one cell of a label with its comma, in at most eight characters.
    struct Cell {
        char text[16] = {};
        size_t size;
        Cell(int number, Bytes end)
            : size(static_cast<size_t>(write(write_number(text, Word(number)), end) - text)) {}
        char* copy(char* at) const { return static_cast<char*>(std::memcpy(at, text, 8)) + size; }
    };

    const Coupling coupling_;
    const std::optional<Multiplet> only_;
    const Radicals<width> radicals_;
    std::vector<Word> odd_primes_;  // These are tried on each norm.
    const Steps steps_a_, steps_b_;
    std::vector<Cell> nu1_texts_, spin_texts_;
    std::vector<Block> blocks_;
    Multiplet next_{0, 0};
    Block spare_;
    std::vector<Value> squares_;
    Norm norm_;
    bool knows_primes_ = false;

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

    // Return (j_a + 1)(j_b + 1), which is below 2^32.
    Word sizes(const Row& entry) const {
        return Word(entry.a.spin(coupling_.a) + 1) * Word(entry.b.spin(coupling_.b) + 1);
    }

    // Return the square of a coefficient, times the norm.
    Natural square(const Row& entry) const {
        Natural found = radicals_.times(sizes(entry), entry.f);
        found *= entry.z;
        found *= entry.z;
        return found;
    }

    static bool is_negative(const Row& entry, Multiplet of_c) {
        return entry.negative != ((entry.a.n + entry.b.n + of_c.n) % 2 == 1);
    }

    // Put the seed's x in place of z. Its scale is not needed, since every block is normalised.
    void start_from(Bytes text, Block& block) const {
        for_entries(coupling_, {0, 0}, [&](Multiplet a, Multiplet b) { block.emplace_back(a, b); });
        Reader reader(text);
        read_seed(reader, block, [&](size_t row, Integer x) {
            block[row].negative = x.negative, block[row].z = std::move(x.size);
        });
        const auto is_zero = [](const Row& entry) { return entry.z.is_zero(); };
        block.erase(std::remove_if(block.begin(), block.end(), is_zero), block.end());
        require(!block.empty(), "a seed has no entry");
    }

    // Turn x into z and f, with the weight of docs/method.md, "Integer form", one prime at a time.
    void take_roots_of_weights(Block& block) const {
        std::vector<int> powers(block.size());
        for (size_t i = 0; i < radicals_.primes().size(); ++i) {
            const Word prime = radicals_.primes()[i];
            const PrimePowers power(coupling_, prime);
            std::transform(block.begin(), block.end(), powers.begin(), [&](const Row& entry) {
                return power.in_paths(entry.a, entry.b) + power.in_triangle(entry.a, entry.b);
            });
            const int least = *std::min_element(powers.begin(), powers.end());
            for (size_t row = 0; row < block.size(); poll(row++)) {
                multiply_by_power(block[row].z, prime, (powers[row] - least) / 2);
                if ((powers[row] - least) % 2) block[row].f.flip(i);
            }
            poll();
        }
        remove_common_factor(block);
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
    void step(const Block& before, Multiplet of_c, Block& after, Part* part = nullptr) {
        const bool along_m = of_c.m > 0;
        const int j_c = of_c.spin(coupling_.c);
        const Row* const end = before.data() + before.size();
        const Row* sources[4] = {before.data(), before.data(), before.data(), before.data()};
        spare_.clear();
        for_entries(coupling_, of_c, [&](Multiplet a, Multiplet b) {
            if (part && !part->holds(a, b)) return;
            const int j_a = a.spin(coupling_.a), j_b = b.spin(coupling_.b);
            const auto [S, alpha, beta, gamma] = Triangle(j_a, j_b, j_c);
            Row& entry = spare_.emplace_back(a, b);
            Natural negative_terms;

            // Add sign * size * sqrt(R * x * y) times the entry with this rank, if there is one.
            // The ranks that each of the four terms asks for rise, so its search goes on.
            const auto add = [&](const Row*& source, std::int64_t place, const Radical<width>& R,
                                 int x, int y, int size, bool minus) {
                while (source < end && source->place < place) ++source;
                if (source == end || source->place != place) return;
                const auto root =
                    radicals_.product(R, radicals_.product(radicals_.of(x), radicals_.of(y)));
                const Natural factor =
                    radicals_.times(root.outside * Word(size), root.inside & source->f);
                (minus != source->negative ? negative_terms : entry.z)
                    .add_product(source->z, factor);
                entry.f = root.inside ^ source->f;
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
            entry.negative = entry.z.subtract(negative_terms);
            if (entry.z.is_zero()) spare_.pop_back();
            poll(spare_.size());
        });
        const Natural multiple = divide_by_sizes(spare_);
        if (!part || !spare_.empty()) remove_common_factor(spare_, part ? &part->norm : nullptr);
        if (part) part->norm.top *= multiple * multiple;
        after.swap(spare_);
        poll();
    }

    // Divide each z by (j_a + 1)(j_b + 1), after multiplying all by the least that this needs.
    // Return that multiplier.
    Natural divide_by_sizes(Block& block) const {
        Natural multiple = 1;
        for (size_t row = 0; row < block.size(); poll(row++))
            make_divisible(multiple, block[row].z, sizes(block[row]));
        for (size_t row = 0; row < block.size(); poll(row++)) {
            block[row].z *= multiple;
            block[row].z.divide_exactly(sizes(block[row]));
        }
        return multiple;
    }

    // Keep the numbers short, by taking out what all z share and what all f share.
    void remove_common_factor(Block& block, Ratio* norm = nullptr) const {
        ensure(!block.empty(), "a block has no coefficient");
        Natural common;
        PrimeSet<width> primes = block[0].f;
        for (size_t row = 0; row < block.size(); poll(row++)) {
            primes = primes & block[row].f;
            narrow_divisor(common, block[row].z);
        }
        for (size_t row = 0; row < block.size(); poll(row++)) {
            block[row].f = block[row].f ^ primes;
            if (!common.is_one()) block[row].z.divide_exactly(common);
        }
        if (norm) norm->bottom *= radicals_.times(1, primes) * common * common;
    }

    // Write the cache's line for each entry, with its value in lowest terms.
    void write_block(Block& block, Multiplet of_c, Buffer& out) {
        Natural norm;
        if (squares_.size() < block.size()) squares_.resize(block.size());
        for (size_t row = 0; row < block.size(); poll(row++)) {
            Value& value = squares_[row];
            value.negative = is_negative(block[row], of_c), value.n = square(block[row]);
            norm.add_product(value.n, 1);
        }
        factorise(norm);
        Norm::mark_sharing(block.data(), block.size(), norm_.rest());
        for (size_t row = 0; row < block.size(); poll(row++)) {
            char* at = write_label(out.room(48), coupling_.a, block[row].a);
            out.end_at(write_label(write_label(at, coupling_.b, block[row].b), coupling_.c, of_c));
            norm_.divide(squares_[row], block[row].shares);
            write_value(out, squares_[row]);
        }
    }

    // The primes of f are all among those that are tried, so only z can share a factor with the
    // rest. The steps bring in no other primes, so the first norm shows which more are worth
    // trying.
    SU3CG_RARE void factorise(const Natural& norm) {
        // This is never destroyed, since a daemon thread may be here while the process exits.
        static const auto& more_primes = *new std::vector<Word>(primes_below(2048));
        norm_.factorise(norm, odd_primes_);
        if (std::exchange(knows_primes_, true) || norm_.rest().is_one()) return;
        for (const Word prime : more_primes)
            if (norm_.rest() % prime == 0) odd_primes_.push_back(prime);
        norm_.factorise(norm, odd_primes_);
    }

    char* write_label(char* at, Irrep irrep, Multiplet x) const {
        at = nu1_texts_[size_t(irrep.p + irrep.q - x.m - x.n)].copy(at);
        return spin_texts_[size_t(x.spin(irrep))].copy(at);
    }
};

// This is the usual case, whose primes fit one word. It alone is worth the compiler's extra time.
struct ShortLowering final : Lowering<1> {
    using Lowering::Lowering;
    SU3CG_HOT bool write_more(Buffer& out, size_t bytes) override {
        return Lowering::write_more(out, bytes);
    }
};

}  // namespace su3cg
