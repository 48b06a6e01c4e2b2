// The entry points that compiled.py calls, each for the function of `Core` that has its name.
//
// The core includes nothing of Python, so one build serves every version and needs no headers.
// Calls share no state, so threads may make them at the same time.
//
// An input is an address and a number of bytes. The outputs are an array of `Buffer`, which starts
// as zeros and which the caller hands to su3cg_free. After a status other than `done`,
// su3cg_message says why.
//
// Python twin: su3cg/engine/core/plain.py
#include <exception>
#include <memory>
#include <stdexcept>

#include "full.hpp"
#include "lowering.hpp"
#include "momentum_sums.hpp"
#include "rows.hpp"
#include "symbols.hpp"
#include "zeros.hpp"

namespace su3cg {

static thread_local const char* message = "";

template <class Work>
SU3CG_RARE static Status status_of(Call& call, const Work& work) {
    // A thread's record of its exceptions is allocated on first use, and the process ends if that
    // fails. So it is used here, and not first when memory has run out.
    [[maybe_unused]] const volatile int in_flight = std::uncaught_exceptions();
    Call* const outer = std::exchange(current_call, &call);  // A signal handler may call us too.
    Failure outcome{Status::done, ""};
    try {
        work();
    } catch (const Failure& failure) {
        outcome = failure;
    } catch (const std::bad_alloc&) {
        outcome.status = Status::out_of_memory;
    } catch (const std::length_error&) {
        outcome.status = Status::out_of_memory;
    } catch (...) {
        outcome = {Status::unexpected, "the compiled core met an unexpected exception"};
    }
    current_call = outer;
    message = outcome.message;
    return outcome.status;
}

// Do the work of an entry point. No exception leaves it.
template <class Work>
static Status run(bool hears_signals, const Work& work) {
    Call call(hears_signals);
    const Status status = status_of(call, work);
    call.take_lock();
    return status;
}

// For each coupling, a recipe says whether to exchange the factors, and has for each copy its sign
// and its combination. A semicolon follows the seeds of each coupling.
static void write_seeds(Integers couplings, Reader recipes, Buffer& out) {
    for (size_t first = 0; first < couplings.size(); first += 6) {
        const Coupling coupling = coupling_of(couplings, first);
        const bool exchange = !read_integer(recipes).size.is_zero();
        Vector signs(coupling.multiplicity());
        std::vector<Vector> combinations(signs.size(), signs);
        for (Integer& sign : signs) sign = read_integer(recipes);
        for (Vector& combination : combinations)
            for (Integer& factor : combination) factor = read_integer(recipes);
        Seeds(coupling).write(std::move(combinations), signs, exchange, out);
        out.append(";");
    }
}

static Kind kind_named(Bytes name) {
    require(name == "u" || name == "z" || name == "nine", "the kind of symbol is unknown");
    return name == "u" ? Kind::u : name == "z" ? Kind::z : Kind::nine;
}

static Multiplet multiplet_of(Irrep irrep, Integers labels, size_t first) {
    const Multiplet found{label(labels, first), label(labels, first + 1)};
    require(found.m <= irrep.p && found.n <= irrep.q, "the multiplet does not exist");
    return found;
}

static RowSource* new_lowering(const Coupling& coupling, Bytes seed, std::optional<Multiplet> only) {
    // A set has a bit for each prime up to span + 2. The 513th prime is 3,673, and 103 words hold
    // the 6,542 primes below 2^16.
    if (Word(coupling.span()) + 2 < short_limit) return new Lowering<1>(coupling, seed, only);
    if (coupling.span() + 2 < 3673) return new Lowering<8>(coupling, seed, only);
    return new Lowering<103>(coupling, seed, only);
}

// An input that is part of a structure.
struct Input {
    const char* data;
    size_t size;
    Bytes bytes() const { return {data, size}; }
    Integers integers() const { return Integers(bytes()); }
};

// One label of su3cg_write_rows: its texts, and each row's place among them.
struct LabelInput {
    Input texts, codes;
};

// One label of su3cg_full_rows: each row's multiplet, and the spin and first state of each of those.
struct MultipletsInput {
    Input codes, spins, first_states;
    Multiplets read() const { return {codes.integers(), spins.integers(), first_states.integers()}; }
};

}  // namespace su3cg

using namespace su3cg;

#if defined(_WIN32)
#define EXPORTED extern "C" __declspec(dllexport)
#else
#define EXPORTED extern "C" __attribute__((visibility("default")))
#endif

// INPUT(x) declares an input, and BYTES(x) or INTEGERS(x) reads it.
#define INPUT(name) const char *name, size_t name##_size
#define BYTES(name) Bytes(name, name##_size)
#define INTEGERS(name) Integers(BYTES(name))

// build.py defines this as the checksum of the sources.
EXPORTED std::uint32_t su3cg_checksum() { return SU3CG_CHECKSUM; }

EXPORTED void su3cg_start(void* (*release_lock)(), void (*take_lock)(void*),
                          int (*check_signals)()) {
    interpreter = {release_lock, take_lock, check_signals};
}

EXPORTED const char* su3cg_message() { return message; }

EXPORTED void su3cg_free(Buffer* buffers, size_t count) {
    for (size_t i = 0; i < count; ++i) buffers[i].release();
}

EXPORTED Status su3cg_seeds(bool hears_signals, INPUT(couplings), INPUT(recipes), Buffer* out) {
    return run(hears_signals,
               [&] { write_seeds(INTEGERS(couplings), Reader(BYTES(recipes)), *out); });
}

// The couplings are those that have seeds here, with a zero byte after each seed. `counts` and
// `ways` are the requests, as `SymbolWriter::write` takes them.
EXPORTED Status su3cg_recouple(bool hears_signals, INPUT(kind), INPUT(couplings), INPUT(seeds),
                               INPUT(negated), INPUT(counts), INPUT(ways), bool floats,
                               Buffer* out) {
    return run(hears_signals, [&] {
        SymbolWriter writer(kind_named(BYTES(kind)), floats);
        Bytes texts = BYTES(seeds);
        for (size_t first = 0; first < INTEGERS(couplings).size(); first += 6)
            texts = writer.add_seeds(coupling_of(INTEGERS(couplings), first), texts);
        for (size_t first = 0; first < INTEGERS(negated).size(); first += 6)
            writer.negate(coupling_of(INTEGERS(negated), first));
        writer.write(INTEGERS(counts), INTEGERS(ways), *out);
    });
}

EXPORTED void su3cg_mark_worker() { is_worker = true; }

// After the coupling come the multiplet of a, that of b, and any number of c.
EXPORTED Status su3cg_lower_entry(bool hears_signals, INPUT(labels), INPUT(seed), Buffer* out) {
    return run(hears_signals, [&] {
        const Integers given = INTEGERS(labels);
        const Coupling coupling = coupling_of(given);
        const Entry wanted{multiplet_of(coupling.a, given, 6), multiplet_of(coupling.b, given, 8)};
        std::vector<Multiplet> of_c;
        for (size_t i = 10; i < given.size(); i += 2) of_c.push_back(multiplet_of(coupling.c, given, i));
        const std::unique_ptr<RowSource> lowering(new_lowering(coupling, BYTES(seed), {}));
        lowering->write_entry(wanted, of_c, *out);
    });
}

EXPORTED Status su3cg_with_zeros(bool hears_signals, INPUT(labels), INPUT(rows), Buffer* out) {
    return run(hears_signals, [&] { with_zeros(coupling_of(INTEGERS(labels)), BYTES(rows), *out); });
}

// This gives one piece. After the text and the floats come the numbers and the codes of each label.
// After the coupling may come one multiplet of c. The lowering is null before the first piece and
// after the last. A caller who stops in between hands it to su3cg_lower_end.
EXPORTED Status su3cg_lower(bool hears_signals, INPUT(labels), INPUT(seed), Wanted wanted,
                            size_t bytes, RowSource** lowering, Buffer* out) {
    return run(hears_signals, [&] {
        if (!*lowering) {
            const Integers given = INTEGERS(labels);
            const Coupling coupling = coupling_of(given);
            std::optional<Multiplet> only;
            if (given.size() > 6) only = multiplet_of(coupling.c, given, 6);
            *lowering = new_lowering(coupling, BYTES(seed), only);
        }
        Piece piece{wanted, out[0], out[1], {{out[2], out[3]}, {out[4], out[5]}, {out[6], out[7]}}};
        if (!(*lowering)->write_more(piece, bytes)) delete std::exchange(*lowering, nullptr);
    });
}

EXPORTED void su3cg_lower_end(RowSource* lowering) { delete lowering; }

EXPORTED Status su3cg_project(bool hears_signals, INPUT(numbers), Buffer* out) {
    return run(hears_signals, [&] { MomentumSums(BYTES(numbers)).write(*out); });
}

// After the values come the numbers and the codes of each label.
EXPORTED Status su3cg_read_rows(bool hears_signals, INPUT(text), Buffer* out) {
    return run(hears_signals, [&] {
        Numbering labels[3] = {{out[1], out[2]}, {out[3], out[4]}, {out[5], out[6]}};
        read_rows(BYTES(text), labels, out[0]);
    });
}

EXPORTED Status su3cg_write_rows(bool hears_signals, INPUT(text), INPUT(floats), INPUT(imaginary),
                                 INPUT(phrases), const FormOptions* options,
                                 const LabelInput* inputs, size_t count, Buffer* out) {
    return run(hears_signals, [&] {
        const RowValues values{BYTES(text), INTEGERS(floats), INTEGERS(imaginary)};
        std::vector<Label> labels;
        for (const LabelInput* x = inputs; x < inputs + count; ++x)
            labels.push_back({Phrases(x->texts.bytes()), x->codes.integers()});
        write_rows(labels, values, Form{*options, Phrases(BYTES(phrases))}, *out);
    });
}

// This gives one piece: its text or else its floats, and the numbers of its three states.
// The next begins at `place`, unless that is then past the last row.
EXPORTED Status su3cg_full_rows(bool hears_signals, INPUT(reduced), const MultipletsInput* labels,
                                bool zeros, bool floats, size_t wanted, FullPlace* place,
                                Buffer* out) {
    return run(hears_signals, [&] {
        const FullPlace start = *place;
        const auto write_as = [&](bool as_floats) {
            FullRows rows(labels[0].read(), labels[1].read(), labels[2].read(), zeros, as_floats);
            rows.write(BYTES(reduced), *place = start, wanted, out[as_floats], out + 2);
            return rows.are_printable;
        };
        if (floats && write_as(true)) return;
        for (size_t i = 1; i < 5; ++i) out[i].clear();
        write_as(false);
    });
}

EXPORTED Status su3cg_lowest_terms(bool hears_signals, INPUT(rows), Buffer* out) {
    return run(hears_signals, [&] { lowest_terms(BYTES(rows), *out); });
}

EXPORTED Status su3cg_sums_of_products(bool hears_signals, INPUT(first), INPUT(second),
                                       INPUT(lengths), Buffer* out) {
    return run(hears_signals,
               [&] { sums_of_products(BYTES(first), BYTES(second), INTEGERS(lengths), *out); });
}

EXPORTED Status su3cg_doubles(bool hears_signals, INPUT(values), Buffer* out) {
    return run(hears_signals, [&] { doubles(BYTES(values), *out); });
}

EXPORTED Status su3cg_line_starts(bool hears_signals, INPUT(text), Buffer* out) {
    return run(hears_signals, [&] { line_starts(BYTES(text), *out); });
}

EXPORTED Status su3cg_take_lines(bool hears_signals, INPUT(text), INPUT(starts), INPUT(rows),
                                 Buffer* out) {
    return run(hears_signals,
               [&] { take_lines(BYTES(text), INTEGERS(starts), INTEGERS(rows), *out); });
}
