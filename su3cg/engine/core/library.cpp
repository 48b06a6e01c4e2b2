// The functions that compiled.py calls. Each takes some strings of bytes and fills some others.
//
// The core includes nothing of Python, so one build serves every version and needs no headers.
// It has no state but that of a `Call`, so threads may use it at the same time.
#include <exception>
#include <memory>
#include <stdexcept>

#include "lowering.hpp"
#include "momentum_sums.hpp"
#include "rows.hpp"
#include "symbols.hpp"

namespace su3cg {

// Python reads the first two fields. A lowering lasts from one use of its call to the next.
struct Call {
    Buffer results[7];
    const char* message = "";
    std::unique_ptr<RowSource> lowering;
};

class Arguments {
public:
    Arguments(const char* const* data, Integers sizes) : data_(data), sizes_(sizes) {}
    size_t size() const { return sizes_.size(); }

    Bytes operator[](size_t i) const {
        const auto size = static_cast<size_t>(sizes_[i]);
        return {data_[i], size};
    }

private:
    const char* const* data_;
    Integers sizes_;
};

// For each coupling, a text says whether to exchange the factors, and has for each copy its sign
// and its combination. A semicolon follows the seeds of each coupling.
static void seeds(Call& call, Arguments given) {
    const Integers labels(given[0]);
    Reader reader(given[1]);
    for (size_t first = 0; first < labels.size(); first += 6) {
        const Coupling coupling = coupling_of(labels, first);
        const bool exchange = !read_integer(reader).size.is_zero();
        Vector signs(coupling.multiplicity());
        std::vector<Vector> combinations(signs.size(), signs);
        for (Integer& sign : signs) sign = read_integer(reader);
        for (Vector& combination : combinations)
            for (Integer& factor : combination) factor = read_integer(reader);
        Seeds(coupling).write(std::move(combinations), signs, exchange, call.results[0]);
        call.results[0].append(";");
    }
}

// After the kind come the couplings, their seeds with a zero byte after each, and the requests.
static void recouple(Call& call, Arguments given) {
    const Integers labels(given[1]);
    SymbolWriter writer(given[0] == "u" ? Kind::u : given[0] == "z" ? Kind::z : Kind::nine);
    Reader reader(given[2]);
    for (size_t first = 0; first < labels.size(); first += 6)
        writer.add_seeds(coupling_of(labels, first), reader);
    writer.write(Integers(given[3]), Integers(given[4]), call.results[0]);
}

// After the coupling may come m and n of one multiplet of c.
static std::unique_ptr<RowSource> begin_lowering(Integers labels, Bytes seed) {
    const Coupling coupling = coupling_of(labels);
    std::optional<Multiplet> only;
    if (labels.size() > 6) only = {label(labels, 6), label(labels, 7)};
    require(!only || (only->m <= coupling.c.p && only->n <= coupling.c.q),
            "the multiplet does not exist");
    // A set has a bit for each prime up to span + 2. The 65th prime is 313 and the 513th is 3,673,
    // and 103 words hold the 6,542 primes below 2^16.
    if (coupling.span() + 2 < 313) return std::make_unique<ShortLowering>(coupling, seed, only);
    if (coupling.span() + 2 < 3673) return std::make_unique<Lowering<8>>(coupling, seed, only);
    return std::make_unique<Lowering<103>>(coupling, seed, only);
}

// The second result is empty after the last piece.
static void lower(Call& call, Arguments given) {
    if (!call.lowering) call.lowering = begin_lowering(Integers(given[0]), given[1]);
    const auto bytes = static_cast<size_t>(Integers(given[2])[0]);
    if (call.lowering->write_more(call.results[0], bytes)) call.results[1].append("more");
}

static void read(Call& call, Arguments given) {
    Buffer* const out = call.results;
    Numbering labels[3] = {{out[1], out[2]}, {out[3], out[4]}, {out[5], out[6]}};
    read_rows(given[0], labels, out[0]);
}

// After the values and the form come the texts and the codes of each label.
static void write(Call& call, Arguments given) {
    const Integers flags(given[2]);
    Form form{Phrases(given[1])};
    form.exact = flags[0] != 0;
    form.decimal = flags[1] != 0;
    form.respelled_root = flags[2] != 0;
    form.exponents = flags[3] != 0;
    form.cached_labels = flags[4] != 0;
    form.digits = flags[5];
    std::vector<Label> labels;
    for (size_t i = 3; i < given.size(); i += 2)
        labels.push_back({Phrases(given[i]), Integers(given[i + 1])});
    write_rows(labels, given[0], form, call.results[0]);
}

// These are in the order of their numbers in compiled.py.
static void (*const jobs[])(Call&, Arguments) = {
    seeds,
    lower,
    read,
    write,
    [](Call& call, Arguments given) { lowest_terms(given[0], call.results[0]); },
    [](Call& call, Arguments given) {
        sums_of_products(given[0], given[1], Integers(given[2]), call.results[0]);
    },
    [](Call& call, Arguments given) { doubles(given[0], call.results[0]); },
    [](Call& call, Arguments given) { line_starts(given[0], call.results[0]); },
    [](Call& call, Arguments given) {
        take_lines(given[0], Integers(given[1]), Integers(given[2]), call.results[0]);
    },
    [](Call& call, Arguments given) { MomentumSums(given[0]).write(call.results[0]); },
    recouple,
};

// A thread's record of its exceptions is allocated on first use, and the process ends if that
// fails. So it is used here, and not first when memory has run out.
static void prepare_to_throw() {
    [[maybe_unused]] const volatile int in_flight = std::uncaught_exceptions();
}

}  // namespace su3cg

#if defined(_WIN32)
#define EXPORTED extern "C" __declspec(dllexport)
#else
#define EXPORTED extern "C" __attribute__((visibility("default")))
#endif

using su3cg::Call;
using su3cg::Status;

EXPORTED void su3cg_start(int (*check_signals)()) { su3cg::check_signals = check_signals; }
EXPORTED Call* su3cg_open() { return new (std::nothrow) Call; }
EXPORTED void su3cg_close(Call* call) { delete call; }

// Do one job on `count` strings of bytes, whose sizes are an array of 64-bit integers.
EXPORTED Status su3cg_run(Call* call, int job, const char* const* data, const char* sizes,
                          int count) {
    su3cg::prepare_to_throw();
    try {
        for (su3cg::Buffer& result : call->results) result.clear();
        const su3cg::Bytes all(sizes, static_cast<size_t>(count) * sizeof(su3cg::Word));
        su3cg::jobs[job](*call, {data, su3cg::Integers(all)});
        return Status::done;
    } catch (const su3cg::Failure& failure) {
        call->message = failure.message;
        return failure.status;
    } catch (const std::bad_alloc&) {
        return Status::out_of_memory;
    } catch (const std::length_error&) {
        return Status::out_of_memory;
    }
}
