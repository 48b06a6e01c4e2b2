// Rows as text: writing them in any format, and reading those that the cache holds.
//
// Python twin: su3cg/engine/core/plain.py
#pragma once

#include <vector>

#include "doubles.hpp"

namespace su3cg {

// These are texts that are copied very often. They are given with a zero byte after each.
class Phrases {
public:
    explicit Phrases(Bytes all) : characters_(all.begin(), all.end()) {
        characters_.resize(all.size() + piece);
        for (size_t at = 0, end; (end = all.find('\0', at)) != Bytes::npos; at = end + 1) {
            places_.push_back({at, end - at});
            longest_ = std::max(longest_, end - at);
        }
    }

    size_t longest() const { return longest_; }

    // Copy one of the texts in pieces of a fixed length, which is quicker than an exact copy.
    char* write(char* at, Word number) const {
        require(number < places_.size(), "a label has no text");
        const Place place = places_[static_cast<size_t>(number)];
        size_t done = 0;
        do std::memcpy(at + done, characters_.data() + place.start + done, piece);
        while ((done += piece) < place.size);
        return at + place.size;
    }

private:
    static constexpr size_t piece = 32;
    struct Place {
        size_t start, size;
    };
    std::vector<char> characters_;
    std::vector<Place> places_;
    size_t longest_ = 0;
};

// Row i of a label has the text codes[i]. Without codes, all rows have the first.
struct Label {
    Phrases texts;
    Integers codes;
};

// These say how a row ends. compiled.py has the same fields, and fills them from `digits.Form`.
struct FormOptions {
    bool exact, decimal;   // These say which columns a row has.
    bool respelled_root;   // A root is written with the first three phrases.
    bool exponents;        // The format writes an exponent as Python does.
    bool cached_labels;    // Each value comes after its labels, which are copied.
    std::uint32_t digits;  // Zero asks for the shortest decimal.
};

struct Form : FormOptions {
    // The last three are for a value that i multiplies: its factor, and what surrounds its decimal.
    enum Phrase {
        root_start, root_middle, root_end, after_exact, after_decimal,
        unit, before_imaginary, after_imaginary
    };
    Phrases phrases;
};

inline char* write_exact(char* at, const ValueText& value, const Form& form, bool imaginary) {
    const bool is_respelled = form.respelled_root && value.has_root;
    if (!is_respelled && !imaginary) return write(at, value.text);
    if (value.negative) *at++ = '-';
    if (imaginary) at = form.phrases.write(at, Form::unit);
    if (!is_respelled) return write(at, value.text.substr(value.negative));
    at = write(form.phrases.write(at, Form::root_start), value.n.text);
    at = write(form.phrases.write(at, Form::root_middle), value.d.text);
    return form.phrases.write(at, Form::root_end);
}

// Write the decimal of a value. What is left to Python stands between two zero bytes: the exact
// text if there is one, and else the decimal whose exponent the format spells in its own way.
inline char* write_float(char* at, double value, Bytes exact, const Form& form) {
    if (value == 0 && (exact.empty() || exact[0] == '0')) return write(at, "0.0");
    if (char* const end = write_signed(at, value, form.digits, form.exponents)) return end;
    *at = '\0';
    char* const end =
        exact.empty() ? write_signed(at + 1, value, form.digits, true) : write(at + 1, exact);
    require(end != nullptr, "a decimal needs its exact value");
    *end = '\0';
    return end + 1;
}

// These are the values of some rows. Either the text or the floats may be missing.
struct RowValues {
    Bytes text;
    Integers floats, imaginary;  // The floats come as their bits. Without flags, all are real.
};

// These are the decimals of some floats, found ahead of their lines. The processor then works on
// several at once, whereas a line can begin only when the length of the one before is known.
class DecimalsAhead {
public:
    DecimalsAhead(Integers floats, const Form& form) : floats_(floats), form_(form) {}

    // Return the decimal of each row in turn, or nothing if `write_float` must see to it.
    Bytes of(size_t row) {
        if (row % count == 0) fill(row);
        return {texts_[row % count], sizes_[row % count]};
    }

private:
    static constexpr size_t count = 64;
    const Integers floats_;
    const Form& form_;
    char texts_[count][longest_decimal] = {};
    size_t sizes_[count] = {};

    SU3CG_HOT SU3CG_RARE void fill(size_t first) {
        for (size_t i = 0; i < count; ++i) {
            const double value = first + i < floats_.size() ? double_of_bits(floats_[first + i]) : 0;
            const char* const end = write_signed(texts_[i], value, form_.digits, form_.exponents);
            sizes_[i] = end ? static_cast<size_t>(end - texts_[i]) : 0;
        }
    }
};

// Write a line for each value, after its labels.
SU3CG_HOT inline void write_rows(const std::vector<Label>& labels, const RowValues& values,
                                 const Form& form, Buffer& out) {
    size_t most = 7 * form.phrases.longest() + longest_decimal;
    for (const Label& label : labels) most += label.texts.longest();
    const bool has_text = !values.text.empty(), has_floats = values.floats.size() > 0;
    require(has_text || !has_floats || !form.exact, "the exact values are missing");
    const bool keeps_line = form.cached_labels && form.exact && !form.respelled_root &&
                            values.imaginary.size() == 0;
    DecimalsAhead decimals(values.floats, form);
    Reader reader(values.text);
    for (size_t row = 0; has_text ? !reader.done() : row < values.floats.size(); poll(row++)) {
        const bool imaginary = values.imaginary.size() > 0 && values.imaginary[row];
        const Bytes decimal = has_floats && form.decimal ? decimals.of(row) : Bytes();
        // A line that comes with its float has just been made, and is copied without being read.
        const bool is_read = has_text && (decimal.empty() || !keeps_line);
        Bytes copied;
        ValueText value{};
        if (has_text && !is_read) copied = reader.line();
        if (is_read && form.cached_labels) copied = reader.leading_cells();
        if (is_read) value = read_value(reader);
        char* at = out.room(most + copied.size() + 2 * value.text.size());
        for (const Label& label : labels)
            at = label.texts.write(at, label.codes.size() ? label.codes[row] : 0);
        if (!copied.empty()) at = write(at, copied);
        if (form.exact && is_read) at = write_exact(at, value, form, imaginary);
        if (form.exact) at = form.phrases.write(at, Form::after_exact);
        if (form.decimal) {
            if (imaginary) at = form.phrases.write(at, Form::before_imaginary);
            if (decimal.empty()) {
                const double number =
                    has_floats ? double_of_bits(values.floats[row]) : double_of(value.value());
                at = write_float(at, number, value.text, form);
            } else {
                at = static_cast<char*>(std::memcpy(at, decimal.data(), 32)) + decimal.size();
            }
            at = form.phrases.write(at, imaginary ? Form::after_imaginary : Form::after_decimal);
        }
        out.end_at(at);
    }
}

// This numbers the distinct labels of a column in the order in which they first appear.
class Numbering {
public:
    Numbering(Buffer& distinct, Buffer& codes) : distinct_(distinct), codes_(codes) {}

    void add(Word label) { codes_.append_binary(code_of(label)); }

    // Add so many labels, which a function gives by their places.
    template <class Function>
    void add(size_t count, Function label_at) {
        char* at = codes_.room(count * sizeof(Word));
        for (size_t i = 0; i < count; ++i, at += sizeof(Word)) {
            const Word code = code_of(label_at(i));
            std::memcpy(at, &code, sizeof code);
        }
        codes_.end_at(at);
    }

private:
    static constexpr Word empty = ~Word{0};
    struct Slot {
        Word label = empty, code = 0;
    };
    Buffer &distinct_, &codes_;
    std::vector<Slot> slots_ = std::vector<Slot>(4);
    Word count_ = 0;

    Word code_of(Word label) {
        const Slot& slot = find(label);
        return slot.label == label ? slot.code : new_code(label);
    }

    SU3CG_RARE Word new_code(Word label) {
        distinct_.append_binary(label);
        find(label) = {label, count_};
        if (4 * (count_ + 1) > slots_.size()) {
            for (const Slot& old : std::exchange(slots_, std::vector<Slot>(4 * slots_.size())))
                if (old.label != empty) find(old.label) = old;
        }
        return count_++;
    }

    Slot& find(Word label) {
        // The search starts at Fibonacci's hash of the label, whose factor is 2^64 / golden ratio.
        for (auto i = static_cast<size_t>(label * 0x9e3779b97f4a7c15 >> 40);; ++i) {
            Slot& slot = slots_[i & (slots_.size() - 1)];
            if (slot.label == label || slot.label == empty) return slot;
        }
    }
};

// Read lines of three labels and a value, as docs/cache.md has them under "Format 1".
// A label such as "4,2.5," becomes 4 * 2^32 + 5: its first number, and twice its second.
SU3CG_HOT inline void read_rows(Bytes text, Numbering (&labels)[3], Buffer& values) {
    Reader reader(text);
    values.room(text.size());
    for (size_t row = 0; !reader.done(); poll(row++)) {
        for (Numbering& label : labels) {
            const Word first = reader.small_number();
            reader.expect(',');
            const Word whole = reader.small_number();
            require(whole >> 31 == 0, "a label is too large");
            label.add(first << 32 | 2 * whole | Word{reader.skip(".5")});
            reader.expect(',');
        }
        const Bytes value = read_value(reader).text;
        values.append({value.data(), value.size() + 1});
    }
}

}  // namespace su3cg
