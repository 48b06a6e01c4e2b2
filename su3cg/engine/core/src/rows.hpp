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
    enum Phrase { root_start, root_middle, root_end, after_exact, after_decimal };
    Phrases phrases;
};

inline char* write_exact(char* at, const ValueText& value, const Form& form) {
    if (!form.respelled_root || !value.has_root) return write(at, value.text);
    if (value.negative) *at++ = '-';
    at = write(form.phrases.write(at, Form::root_start), value.n.text);
    at = write(form.phrases.write(at, Form::root_middle), value.d.text);
    return form.phrases.write(at, Form::root_end);
}

// Write a line for each value, after its labels. In place of a decimal that is left to Python,
// the exact value stands between two zero bytes.
SU3CG_HOT inline void write_rows(const std::vector<Label>& labels, Bytes values, const Form& form,
                                 Buffer& out) {
    size_t most = 5 * form.phrases.longest() + longest_decimal;
    for (const Label& label : labels) most += label.texts.longest();
    Reader reader(values);
    for (size_t row = 0; !reader.done(); poll(row++)) {
        const Bytes own_labels = form.cached_labels ? reader.leading_cells() : values.substr(0, 0);
        const ValueText value = read_value(reader);
        char* at = out.room(most + own_labels.size() + 2 * value.text.size());
        for (const Label& label : labels)
            at = label.texts.write(at, label.codes.size() ? label.codes[row] : 0);
        at = write(at, own_labels);
        if (form.exact) at = form.phrases.write(write_exact(at, value, form), Form::after_exact);
        if (form.decimal) {
            const Value numbers = value.value();
            const double size = root_of_quotient(numbers.n, numbers.d);
            *at = '-';
            char* end = numbers.n.is_zero()
                            ? write(at, "0.0")
                            : write_decimal(at + value.negative, size, form.digits, form.exponents);
            if (!end) {
                *at = '\0';
                end = write(at + 1, value.text);
                *end++ = '\0';
            }
            at = form.phrases.write(end, Form::after_decimal);
        }
        out.end_at(at);
    }
}

// This numbers the distinct labels of a column in the order in which they first appear.
class Numbering {
public:
    Numbering(Buffer& distinct, Buffer& codes) : distinct_(distinct), codes_(codes) {}

    void add(Word label) {
        Slot* slot = &find(label);
        if (slot->label != label) {
            distinct_.append_binary(label);
            *slot = {label, count_++};
            if (4 * count_ > slots_.size()) {
                for (const Slot& old : std::exchange(slots_, std::vector<Slot>(4 * slots_.size())))
                    if (old.label != empty) find(old.label) = old;
                slot = &find(label);
            }
        }
        codes_.append_binary(slot->code);
    }

private:
    static constexpr Word empty = ~Word{0};
    struct Slot {
        Word label = empty, code = 0;
    };
    Buffer &distinct_, &codes_;
    std::vector<Slot> slots_ = std::vector<Slot>(256);
    Word count_ = 0;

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
