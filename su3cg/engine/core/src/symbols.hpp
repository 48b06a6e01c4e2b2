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

    // Read the seeds of a coupling.
    void add_seeds(const Coupling& coupling, Reader& seeds) {
        bases_.try_emplace(coupling, coupling, seeds);
    }

    // Make the seed of a coupling that has none yet: with the sign of the paper, or the other one.
    CopyBasis& add_only_copy(const Coupling& coupling, bool negated = false) {
        require(coupling.span() < 1 << 13, "the labels are too large");
        const auto [found, is_new] = bases_.try_emplace(coupling, coupling);
        if (is_new) found->second.normalise(negated);
        return found->second;
    }

    // Each request has two counts: its ways of the first scheme, and of the second. The labels are
    // those of one way after the other. Write each request's values row by row, and a zero byte.
    void write(Integers counts, Integers labels, Buffer& out) {
        for (size_t side = 0, at = 0; side < counts.size();) {
            const std::vector<Way> lefts = read_ways(labels, at, counts[side++]);
            const std::vector<Way> rights = read_ways(labels, at, counts[side++]);
            if (kind_ == Kind::nine)
                write_nine(lefts, rights, out);
            else
                write_three(lefts, rights, out);
            if (!floats_) out.append_binary('\0');
        }
    }

private:
    using Way = std::array<CopyBasis*, 3>;  // U and Z have only an inner coupling and an outer one.

    const Kind kind_;
    const bool floats_;
    std::map<Coupling, CopyBasis> bases_;
    Nine nine_;
    Way latest_way_{};
    std::optional<FirstScheme> latest_;  // Requests in a row often have the same first scheme.

    std::vector<Way> read_ways(Integers labels, size_t& at, Word count) {
        std::vector<Way> ways;
        for (; count > 0; --count) {
            Way& way = ways.emplace_back();
            for (size_t i = 0; i < (kind_ == Kind::nine ? 3 : 2); ++i)
                way[i] = &add_only_copy(coupling_of(labels, std::exchange(at, at + 6)));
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
