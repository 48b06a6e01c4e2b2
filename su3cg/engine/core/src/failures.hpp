// How the core stops early. Each of these becomes a Python exception in compiled.py.
//
// No Python twin: it belongs to the boundary with compiled.py.
#pragma once

namespace su3cg {

enum class Status { done, malformed, arithmetic, out_of_memory, interrupted, unexpected };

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

}  // namespace su3cg
