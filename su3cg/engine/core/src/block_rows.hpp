// The entries of a lowered block, and the rows that are made of them: exact text, floats or both.
//
// The words and symbols are those of docs/method.md, "The compiled core". An entry is held as
//
//     reduced = (-1)^(n_a + n_b + n_c) * z * sqrt(f * (j_a + 1) * (j_b + 1) / norm)
//
// with z whole and f square-free. The norm is what makes the squares of a block sum to one.
//
// Python twin: su3cg/engine/core/plain.py
#pragma once

#include <vector>

#include "blocks.hpp"
#include "norm.hpp"
#include "rows.hpp"

namespace su3cg {

// Z is the kind of integer: a `Word` or a `Natural`.
template <size_t width, class Z>
struct BlockEntry {
    Multiplet a, b;
    std::int64_t place;  // This is the `rank`.
    bool negative = false;
    bool shares = false;  // This says whether z has a factor in common with the norm's rest.
    PrimeSet<width> f{};
    Z z = 0;

    // Return (j_a + 1)(j_b + 1), which is below 2^32.
    Word sizes(const Coupling& coupling) const {
        return Word(a.spin(coupling.a) + 1) * Word(b.spin(coupling.b) + 1);
    }

    bool is_negative(Multiplet of_c) const { return negative != ((a.n + b.n + of_c.n) & 1); }
};

// compiled.py has the same values.
enum class Wanted : std::int32_t { exact, both, floats };

// This receives one piece of a copy. Rows with only floats get numbered labels, as `read_rows`
// gives them. Rows with exact values are the cache's lines, and their floats follow all others.
struct Piece {
    Wanted wanted;
    Buffer &text, &floats;
    Numbering labels[3];

    // Return whether the piece has about so many bytes, or has had to change from floats to text.
    bool is_full(size_t bytes) const {
        if (wanted != Wanted::floats) return text.size() >= bytes;
        return text.size() > 0 || floats.size() >= bytes / 4;
    }
};

template <size_t width>
class BlockRows {
public:
    BlockRows(const Coupling& coupling, const Radicals<width>& radicals)
        : coupling_(coupling), radicals_(radicals),
          odd_primes_(radicals.primes().begin() + 1, radicals.primes().end()) {
        for (int number = 0; number <= coupling.span(); ++number) {
            nu1_texts_.emplace_back(number, ",");
            spin_texts_.emplace_back(number / 2, number % 2 ? ".5," : ",");
        }
    }

    // Return the square of a coefficient, times the norm.
    template <class Z>
    Natural square(const BlockEntry<width, Z>& entry) const {
        Natural found;
        set_square(found, entry);
        return found;
    }

    template <class Z>
    SU3CG_HOT SU3CG_RARE void write(std::vector<BlockEntry<width, Z>>& block, Multiplet of_c, Piece& out) {
        Natural norm;
        if (squares_.size() < block.size()) squares_.resize(block.size());
        for (size_t row = 0; row < block.size(); poll(row++)) {
            set_square(squares_[row], block[row]);
            norm.add_product(squares_[row], 1);
        }
        ensure(!norm.is_zero(), "a block has no coefficient");
        const bool are_printable = out.wanted == Wanted::exact || write_floats(block, of_c, norm, out);
        if (out.wanted == Wanted::floats && are_printable)
            number_labels(block, of_c, out);
        else
            write_text(block, of_c, norm, out.text);
    }

private:
    // This is one cell of a label with its comma, in at most eight characters.
    struct Cell {
        char text[16] = {};
        size_t size;
        Cell(int number, Bytes end)
            : size(static_cast<size_t>(su3cg::write(write_number(text, Word(number)), end) - text)) {}
        char* copy(char* at) const { return static_cast<char*>(std::memcpy(at, text, 8)) + size; }
    };

    const Coupling coupling_;
    const Radicals<width>& radicals_;
    std::vector<Word> odd_primes_;  // These are tried on each norm.
    std::vector<Cell> nu1_texts_, spin_texts_;
    std::vector<Natural> squares_, denominators_;
    Norm norm_;
    bool knows_primes_ = false;

    template <class Z>
    void set_square(Natural& square, const BlockEntry<width, Z>& entry) const {
        radicals_.set_product(square, entry.sizes(coupling_), entry.f);
        square.multiply_by_square(entry.z);
    }

    // Return false if some value is so small that its decimal must be found from its exact text.
    template <class Entries>
    bool write_floats(const Entries& block, Multiplet of_c, const Natural& norm, Piece& out) const {
        const Denominator denominator(norm);
        char* at = out.floats.room(block.size() * sizeof(double));
        double least = 1;
        for (size_t row = 0; row < block.size(); poll(row++), at += sizeof(double)) {
            const double size = denominator.root_of(squares_[row]);
            const double value = with_sign(size, block[row].is_negative(of_c));
            std::memcpy(at, &value, sizeof value);
            least = std::min(least, size);
        }
        out.floats.end_at(at);
        return Binary::holds(least);
    }

    template <class Entries>
    void number_labels(const Entries& block, Multiplet of_c, Piece& out) const {
        const auto number = [](Irrep irrep, Multiplet x) {
            return Word(irrep.p + irrep.q - x.level()) << 32 | Word(x.spin(irrep));
        };
        out.labels[0].add(block.size(), [&](size_t i) { return number(coupling_.a, block[i].a); });
        out.labels[1].add(block.size(), [&](size_t i) { return number(coupling_.b, block[i].b); });
        out.labels[2].add(block.size(), [&](size_t) { return number(coupling_.c, of_c); });
    }

    // Write the cache's line for each entry, with its value in lowest terms.
    template <class Entries>
    void write_text(Entries& block, Multiplet of_c, const Natural& norm, Buffer& out) {
        factorise(norm);
        Norm::mark_sharing(block.data(), block.size(), norm_.rest());
        if (denominators_.size() < block.size()) denominators_.resize(block.size());
        for (size_t row = 0; row < block.size(); poll(row++))
            norm_.divide(squares_[row], denominators_[row], block[row].shares);
        for (size_t row = 0; row < block.size(); poll(row++)) {
            char* at = write_label(out.room(48), coupling_.a, block[row].a);
            out.end_at(write_label(write_label(at, coupling_.b, block[row].b), coupling_.c, of_c));
            write_value(out, block[row].is_negative(of_c), squares_[row], denominators_[row]);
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

}  // namespace su3cg
