// Values, which are signed roots of fractions: their text, their products and their sums.
//
// The text of a value is 0, 1, -1 or [-]sqrt(n/d) with n/d in lowest terms, and ends its line.
//
// Python twin: su3cg/engine/core/plain.py
#pragma once

#include "digits.hpp"
#include "divisors.hpp"

namespace su3cg {

struct Value {
    bool negative = false;
    Natural n = 0, d = 1;
};

// This is a value whose text has been checked, but whose numbers have not been read.
struct ValueText {
    Bytes text;  // It leaves out the end of the line.
    bool negative, has_root;
    Digits n, d;

    Value value() const { return {negative, n.number(), has_root ? d.number() : 1}; }
};

inline ValueText read_value(Reader& reader) {
    const char* const start = reader.position();
    const bool negative = reader.skip('-'), has_root = reader.skip("sqrt(");
    const Digits n = reader.digits();
    Digits d = n;
    if (has_root) {
        reader.expect('/');
        d = reader.digits();
        reader.expect(')');
    }
    require(has_root ? n.text[0] != '0' && d.text[0] != '0'
                     : n.text == "1" || (n.text == "0" && !negative),
            "a value is not 0, 1, -1 or [-]sqrt(n/d)");
    const Bytes text(start, static_cast<size_t>(reader.position() - start));
    reader.expect('\n');
    return {text, negative, has_root, n, d};
}

// Write the line of a value in lowest terms, whose numbers are used up.
inline void write_value(Buffer& out, bool negative, Natural& n, Natural& d) {
    char* at = out.room(most_digits(n) + most_digits(d) + 9);
    *at = '-';
    at += negative && !n.is_zero();
    if (n.is_zero() || (n.is_one() && d.is_one())) {
        at = write(at, n.is_zero() ? "0\n" : "1\n");
    } else {
        at = write_number(write(at, "sqrt("), n);
        at = write(write_number(write(at, "/"), d), ")\n");
    }
    out.end_at(at);
}

inline void write_value(Buffer& out, Value& value) {
    write_value(out, value.negative, value.n, value.d);
}

// Write x * sqrt(top / bottom) in lowest terms, for each line "x top bottom" in hexadecimal.
inline void lowest_terms(Bytes numbers, Buffer& out) {
    Reader reader(numbers);
    for (size_t row = 0; !reader.done(); poll(row++)) {
        Value value;
        value.negative = reader.skip('-');
        const Natural x = reader.hexadecimal();
        reader.expect(' ');
        value.n = x * x * reader.hexadecimal();
        reader.expect(' ');
        value.d = reader.hexadecimal();
        reader.expect('\n');
        ensure(!value.d.is_zero(), "division by zero");
        cancel(value.n, value.d);
        write_value(out, value);
    }
}

// This is a sum of values that are rational multiples of each other. Its `unit` is a number whose
// root makes every term whole, so the sum is (positive terms - negative terms) / sqrt(unit).
class Sum {
public:
    SU3CG_RARE void add(const Value& term) {
        if (term.n.is_zero()) return;
        if (unit_.is_zero()) {
            unit_ = term.n * term.d;
            terms_[term.negative] = term.n;
            return;
        }
        Natural square = term.n * unit_;
        if (const Natural rest = square.divide_by(term.d); !rest.is_zero()) {
            Natural missing = term.d;
            missing.divide_exactly(gcd(rest, term.d));
            const Natural root = exact_root(missing);
            unit_ *= missing, terms_[0] *= root, terms_[1] *= root;
            square = term.n * unit_;
            square.divide_exactly(term.d);
        }
        terms_[term.negative].add_product(exact_root(square), 1);
    }

    SU3CG_RARE Value total() const {
        Natural difference = terms_[0];
        const bool negative = difference.subtract(terms_[1]);
        Value total{negative, difference * difference, unit_.is_zero() ? 1 : unit_};
        cancel(total.n, total.d);
        return total;
    }

private:
    Natural unit_, terms_[2];
};

// Multiply two columns of values row by row, and write the sum of each run of `lengths` products.
SU3CG_HOT inline void sums_of_products(Bytes first, Bytes second, Integers lengths, Buffer& out) {
    Reader left(first), right(second);
    size_t row = 0;
    for (size_t run = 0; run < lengths.size(); ++run) {
        const Word length = lengths[run];
        Value product;
        Sum sum;
        for (Word term = 0; term < length; ++term, poll(row++)) {
            product = read_value(left).value();
            Value factor = read_value(right).value();
            // A sum is cancelled at its end, and a lone product crosswise, on shorter numbers.
            if (length == 1) cancel(product.n, factor.d), cancel(factor.n, product.d);
            product.negative ^= factor.negative, product.n *= factor.n, product.d *= factor.d;
            if (length > 1) sum.add(product);
        }
        if (length > 1) product = sum.total();
        write_value(out, product);
    }
    require(left.done() && right.done(), "the columns differ in length");
}

// Write where each line of a text starts, and where the last one ends.
inline void line_starts(Bytes text, Buffer& out) {
    out.append_binary(Word{0});
    for (size_t at = 0, row = 0; (at = text.find('\n', at)) != Bytes::npos; poll(row++))
        out.append_binary(Word{++at});
}

// Write these lines of a text, in this order.
inline void take_lines(Bytes text, Integers starts, Integers rows, Buffer& out) {
    for (size_t i = 0; i < rows.size(); poll(i++)) {
        require(starts.size() > 0 && rows[i] < starts.size() - 1, "a row does not exist");
        const auto row = static_cast<size_t>(rows[i]);
        const Word start = starts[row], end = starts[row + 1];
        require(start <= end && end <= text.size(), "a line lies outside its text");
        out.append({text.data() + start, static_cast<size_t>(end - start)});
    }
}

}  // namespace su3cg
