// How a call shares its process with Python: it lets other threads run, and hears Ctrl-C.
//
// No Python twin: it belongs to the boundary with compiled.py.
#pragma once

#include <chrono>
#include <cstddef>
#include <utility>

#include "failures.hpp"

namespace su3cg {

// PyEval_SaveThread, PyEval_RestoreThread and PyErr_CheckSignals, set once when the library loads.
// They stay null if the caller holds no lock that the core could release.
struct Interpreter {
    void* (*release_lock)();
    void (*take_lock)(void*);
    int (*check_signals)();
};

inline Interpreter interpreter{};

// A worker thread of su3cg gets the lock back quickly, so it does not wait to release it.
inline thread_local bool is_worker = false;

// The state of one call. It begins with the interpreter's lock, and releases it once it proves
// long: a short call would wait longer to get the lock back than it has worked.
class Call {
public:
    // Only Python's main thread gets signals.
    explicit Call(bool hears_signals) : hears_signals_(hears_signals) {}

    unsigned polls = ~0u;

    void poll() {
        if (!interpreter.release_lock || (thread_ && !hears_signals_)) return;
        const Clock::time_point now = Clock::now();
        if (now < due_) return;
        if (thread_) {
            take_lock();
            if (interpreter.check_signals() != 0) fail(Status::interrupted, "");
        }
        thread_ = interpreter.release_lock();
        due_ = now + between_signals;
    }

    // While Python shuts down, this ends a daemon thread by unwinding its stack. So such a thread
    // must come here with no handler and no destructor above it.
    void take_lock() {
        if (thread_) interpreter.take_lock(std::exchange(thread_, nullptr));
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::microseconds short_call{200}, between_signals{20'000};

    const bool hears_signals_;
    void* thread_ = nullptr;  // Python's state of this thread, while the lock is released
    Clock::time_point due_ = is_worker ? Clock::time_point{} : Clock::now() + short_call;
};

inline thread_local Call* current_call = nullptr;

// This throws if the user has pressed Ctrl-C.
SU3CG_RARE inline void poll_now() { current_call->poll(); }

// Every loop whose steps may be long calls this. Reading the clock takes as long as a small step.
SU3CG_RARE inline void poll() {
    if (++current_call->polls % 8 == 0) current_call->poll();
}

// Poll now and then in a loop whose steps are short.
inline void poll(std::size_t step) {
    if (step % 256 == 255) poll_now();
}

}  // namespace su3cg
