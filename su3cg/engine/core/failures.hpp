// How the core stops early. Each of these becomes a Python exception in compiled.py.
#pragma once

#include <cstddef>

namespace su3cg {

enum class Status { done, malformed, arithmetic, out_of_memory, interrupted };

struct Failure {
    Status status;
    const char* message;
};

// A HOT function has all its callees compiled into it, but for the RARE ones.
#define SU3CG_HOT [[gnu::flatten]]
#define SU3CG_RARE [[gnu::noinline]]

[[noreturn, gnu::cold]] SU3CG_RARE inline void fail(Status status, const char* message) {
    throw Failure{status, message};
}

// Stop unless the input has the form that it must have.
inline void require(bool condition, const char* message) {
    if (!condition) fail(Status::malformed, message);
}

// Stop unless the arithmetic came out as the mathematics says that it must.
inline void ensure(bool condition, const char* message) {
    if (!condition) fail(Status::arithmetic, message);
}

// This is Python's PyErr_CheckSignals. It is set once, when the library is loaded.
inline int (*check_signals)() = nullptr;

// Stop if the user has pressed Ctrl-C.
inline void poll() {
    if (check_signals && check_signals() != 0) fail(Status::interrupted, "");
}

// Poll now and then in a loop whose steps are short.
inline void poll(std::size_t step) {
    if (step % 256 == 255) poll();
}

}  // namespace su3cg
