// Many recoupling symbols of one kind, from the seeds of their couplings to their values.
//
// A request has the ways of both schemes, and gives the matrix between them.
//
// Python twin: su3cg/engine/recoupling/symbols.py
#pragma once

#include "doubles.hpp"
#include "nine.hpp"

namespace su3cg {

enum class Kind { u, z, nine };

class SymbolWriter {
public:
    // With `floats`, the values are doubles in binary, and nothing parts the requests.
    SymbolWriter(Kind kind, bool floats) : kind_(kind), floats_(floats) {}

    // Take the seeds of a coupling from the start of a text, and return the rest.
    Bytes add_seeds(const Coupling& coupling, Bytes texts) {
        size_t end = 0;
        for (size_t copy = 0; copy < coupling.multiplicity(); ++copy)
            end = std::min(texts.find('\0', end), texts.size() - 1) + 1;
        require(end > 0 && end <= texts.size(), "a seed is missing");
        couplings_[coupling].seeds = texts.substr(0, end);
        return texts.substr(end);
    }

    // Give a coupling that has only one copy the other sign than the paper does.
    void negate(const Coupling& coupling) { couplings_[coupling].negated = true; }

    // Each request has two counts: its ways of the first scheme, and of the second. The labels are
    // those of one way after the other. Write each request's values row by row, and a zero byte.
    void write(Integers counts, Integers labels, Buffer& out) {
        std::vector<Couplings::iterator> uses;
        for (size_t at = 0; at < labels.size(); poll(uses.size()), at += 6) {
            uses.push_back(couplings_.try_emplace(coupling_of(labels, at)).first);
            uses.back()->second.last_use = uses.size();
        }
        for (size_t side = 0, used = 0; side < counts.size();) {
            const size_t first = used;
            const std::vector<Way> lefts = next_ways(uses, used, counts[side++]);
            const std::vector<Way> rights = next_ways(uses, used, counts[side++]);
            if (kind_ == Kind::nine)
                write_nine(lefts, rights, out);
            else
                write_three(lefts, rights, out);
            if (!floats_) out.append_binary('\0');
            // What is freed at once is used again while the processor's cache still has it.
            for (size_t i = first; i < used && kind_ != Kind::nine; ++i)
                if (uses[i]->second.last_use <= used) forget(uses[i]->second);
        }
    }

private:
    using Way = std::array<CopyBasis*, 3>;  // U and Z have only an inner coupling and an outer one.

    // The basis of a coupling is made at its first use. Without seeds, it has only one copy.
    struct Known {
        Bytes seeds;
        bool negated = false;
        size_t last_use = 0;
        std::unique_ptr<CopyBasis> basis;
    };
    using Couplings = std::map<Coupling, Known>;

    const Kind kind_;
    const bool floats_;
    Couplings couplings_;
    Nine nine_;  // It refers to the bases of earlier requests.
    Way latest_way_{};
    std::optional<FirstScheme> latest_;  // Requests in a row often have the same first scheme.

    static CopyBasis* basis_of(const Coupling& coupling, Known& known) {
        if (known.basis) return known.basis.get();
        require(coupling.span() < 1 << 13, "the labels are too large");
        if (Reader seeds(known.seeds); !seeds.done()) {
            known.basis.reset(new CopyBasis(coupling, seeds));
        } else {
            known.basis.reset(new CopyBasis(coupling));
            known.basis->normalise(known.negated);
        }
        return known.basis.get();
    }

    void forget(Known& known) {
        const CopyBasis* const basis = known.basis.get();
        if (basis == latest_way_[0] || basis == latest_way_[1]) latest_way_ = {};
        known.basis.reset();
    }

    std::vector<Way> next_ways(const std::vector<Couplings::iterator>& uses, size_t& used,
                               Word count) const {
        std::vector<Way> ways;
        for (; count > 0; --count) {
            Way& way = ways.emplace_back();
            for (size_t i = 0; i < (kind_ == Kind::nine ? 3 : 2); ++i, ++used) {
                require(used < uses.size(), "a request has too few labels");
                way[i] = basis_of(uses[used]->first, uses[used]->second);
            }
        }
        return ways;
    }

    void write_three(const std::vector<Way>& lefts, const std::vector<Way>& rights, Buffer& out) {
        const Held held = kind_ == Kind::u ? Held::a : Held::b;
        std::vector<SecondScheme> seconds;
        std::vector<Symbol> strip(rights.size());
        seconds.reserve(rights.size());
        for (size_t i = 0; i < rights.size(); ++i)
            strip[i].columns = seconds.emplace_back(held, *rights[i][0], *rights[i][1]).squares();
        for (const Way& left : lefts) {
            if (std::exchange(latest_way_, left) != left) latest_.emplace(held, *left[0], *left[1]);
            const std::vector<Ratio> scales = products(left[0]->scales, left[1]->scales);
            for (size_t i = 0; i < rights.size(); ++i) {
                strip[i].numbers = seconds[i].coordinates_of(*latest_);
                strip[i].rows = scales;
            }
            write_strip(strip, out);
        }
    }

    void write_nine(const std::vector<Way>& lefts, const std::vector<Way>& rights, Buffer& out) {
        for (const Way& left : lefts) {
            std::vector<Symbol> strip;
            for (const Way& right : rights)
                strip.push_back(
                    nine_.symbol({left[0], left[1], left[2]}, {right[0], right[1], right[2]}));
            write_strip(strip, out);
        }
    }

    // Write the rows of some symbols that stand side by side.
    void write_strip(const std::vector<Symbol>& strip, Buffer& out) const {
        std::vector<Ratio> squares;
        for (const Symbol& symbol : strip) squares.push_back(squared(symbol.numbers.unit));
        for (size_t row = 0; !strip.empty() && row < strip[0].numbers.height; ++row) {
            for (size_t k = 0; k < strip.size(); ++k) {
                const auto& [numbers, rows, columns] = strip[k];
                Ratio of_row = rows[row] * squares[k];
                if (numbers.width > 1) of_row = of_row.cancelled();
                for (size_t i = 0; i < numbers.width; ++i) {
                    const Integer& x = numbers[row][i];
                    Value value{x.negative, x.size * x.size * of_row.top * columns[i].top,
                                of_row.bottom * columns[i].bottom};
                    if (floats_)
                        write_double(out, value);
                    else
                        cancel(value.n, value.d), write_value(out, value);
                }
                poll();
            }
        }
    }
};

}  // namespace su3cg
