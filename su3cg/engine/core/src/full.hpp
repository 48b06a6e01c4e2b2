// Full coefficients: each reduced one times the SU(2) coefficients of its three spins.
//
// Python twin: su3cg/engine/core/plain.py
#pragma once

#include <map>

#include "doubles.hpp"
#include "su2.hpp"

namespace su3cg {

// One of the three labels of reduced coefficients. Row i has the multiplet codes[i].
struct Multiplets {
    Integers codes, spins, first_states;

    Small spin(size_t row) const {
        const Word j = spins[static_cast<size_t>(codes[row])];
        require(j < 1 << 30, "the labels are too large");
        return static_cast<Small>(j);
    }

    // Return the number of the state that has the doubled projection m.
    Word state(size_t row, Small m) const {
        return first_states[static_cast<size_t>(codes[row])] + magnitude((spin(row) + m) / 2);
    }
};

// Where the next piece begins: the first row of a block, and a state of its multiplet of c.
struct FullPlace {
    size_t row, state;
};

class FullRows {
public:
    // A float needs no lowest terms, and so takes a fraction of the time of a value's text.
    FullRows(const Multiplets& a, const Multiplets& b, const Multiplets& c, bool zeros, bool floats)
        : a_(a), b_(b), c_(c), zeros_(zeros), floats_(floats) {}

    // This says whether the decimal of every float can be found without its exact text.
    bool are_printable = true;

    // Write the rows of whole states of c until there are `wanted`, and move the place on.
    void write(Bytes reduced, FullPlace& at, size_t wanted, Buffer& values, Buffer* states) {
        Reader reader(reduced);
        for (size_t row = 0; row < at.row; poll(row++)) read_value(reader);
        std::vector<Value> block;
        for (; at.row < c_.codes.size(); at = {at.row + block.size(), 0}) {
            block.clear();
            for (size_t row = at.row; row < c_.codes.size() && c_.codes[row] == c_.codes[at.row];
                 poll(row++))
                block.push_back(read_value(reader).value());
            lines_.clear();
            for (const Small j_c = c_.spin(at.row); at.state <= place(j_c); ++at.state) {
                if (states[0].size() >= wanted * sizeof(Word)) return;
                const Small m_c = 2 * Small(at.state) - j_c;
                if (m_c < 0) lines_.emplace_back();
                const bool mirrored = m_c > 0 && !lines_.empty();
                size_t done = 0;
                for (size_t i = 0; i < block.size(); ++i)
                    done += write_entry(at.row + i, block[i], m_c,
                                        mirrored ? lines_.back().data() + done : nullptr, values, states);
                if (mirrored) lines_.pop_back();
            }
        }
    }

private:
    const Multiplets a_, b_, c_;
    const bool zeros_, floats_;
    std::map<std::array<Small, 4>, std::vector<Value>> known_;
    // Where the values of the states with m_c < 0 stand in the output, until -m_c has copied them.
    struct Line {
        size_t start, size;
    };
    std::vector<std::vector<Line>> lines_;
    Vector sums_;
    size_t steps_ = 0;

    // Return the SU(2) coefficients for one m_c >= 0, by falling m_a.
    SU3CG_RARE const std::vector<Value>& su2(Small j_a, Small j_b, Small j_c, Small m_c) {
        std::vector<Value>& found = known_[{j_a, j_b, j_c, m_c}];
        if (!found.empty()) return found;
        require(couples(j_a, j_b, j_c), "the spins do not couple");
        const Small gamma = (j_a + j_b - j_c) / 2;
        Natural top = binomial(j_a, gamma), bottom = binomial(j_c + gamma + 1, gamma);
        multiply_by_binomial(top, j_b, gamma), multiply_by_binomial(bottom, j_c, (j_c + m_c) / 2);
        cancel(top, bottom);
        Small m_a = clebsch_sums(j_a, j_b, j_c, m_c, sums_);
        found.reserve(sums_.size());
        for (const Integer& sum : sums_) {
            Value value{sum.negative, sum.size * sum.size * top, bottom};
            multiply_by_binomial(value.d, j_a, (j_a - m_a) / 2);
            multiply_by_binomial(value.d, j_b, (j_b + m_c - m_a) / 2);
            cancel(value.n, value.d);
            found.push_back(std::move(value));
            m_a -= 2, poll(steps_++);
        }
        return found;
    }

    // Write the rows of one reduced coefficient and one state of c, by rising m_a. `mirror` may have
    // the lines of the opposite state. Return the number of terms, those that are zero included.
    SU3CG_HOT size_t write_entry(size_t row, const Value& reduced, Small m_c, const Line* mirror,
                                 Buffer& values, Buffer* states) {
        const Small j_a = a_.spin(row), j_b = b_.spin(row), j_c = c_.spin(row);
        const std::vector<Value>& factors = su2(j_a, j_b, j_c, std::abs(m_c));
        // Reversing all projections brings the sign (-1)^gamma.
        const bool odd = (j_a + j_b - j_c) / 2 % 2, flips = odd && m_c < 0;
        const Small lowest = std::max(-j_a, m_c - j_b);
        const Word of_a = a_.state(row, lowest), of_b = b_.state(row, m_c - lowest);
        const Word of_c = c_.state(row, m_c);
        for (size_t i = 0; i < factors.size(); ++i, poll(steps_++)) {
            const size_t opposite = factors.size() - 1 - i, start = values.size();
            const Value& factor = factors[m_c < 0 ? i : opposite];
            const bool is_written = zeros_ || !factor.n.is_zero();
            if (is_written && floats_) {
                values.append_binary(mirror ? copied_float(mirror[opposite], odd, values)
                                            : product_float(reduced, factor, flips));
            } else if (is_written && mirror) {
                copy_line(mirror[opposite], odd, values);
            } else if (is_written) {
                write_product(reduced, factor, flips, values);
            }
            if (m_c < 0) lines_.back().push_back({start, values.size() - start});
            if (!is_written) continue;
            states[0].append_binary(Word(of_a + i));
            states[1].append_binary(Word(of_b - i));
            states[2].append_binary(of_c);
        }
        return factors.size();
    }

    static void write_product(Value product, Value factor, bool negated, Buffer& values) {
        cancel(product.n, factor.d), cancel(factor.n, product.d);
        product.negative ^= factor.negative != negated;
        product.n *= factor.n, product.d *= factor.d;
        write_value(values, product);
    }

    double product_float(const Value& x, const Value& y, bool negated) {
        const Value product{(x.negative != y.negative) != negated, x.n * y.n, x.d * y.d};
        const double found = double_of(product);
        are_printable &= product.n.is_zero() || Binary::holds(std::abs(found));
        return found;
    }

    static double copied_float(Line line, bool negated, const Buffer& values) {
        double found;
        std::memcpy(&found, values.bytes().data() + line.start, sizeof found);
        return negated && found != 0 ? -found : found;
    }

    static void copy_line(Line line, bool negated, Buffer& values) {
        char* at = values.room(line.size + 1);
        Bytes text = values.bytes().substr(line.start, line.size);
        if (negated && text[0] == '-') {
            text.remove_prefix(1);
        } else if (negated && text[0] != '0') {
            *at++ = '-';
        }
        values.end_at(su3cg::write(at, text));
    }
};

}  // namespace su3cg
