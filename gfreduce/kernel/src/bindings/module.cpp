#include <chrono>

#include "bindings/bindings.hpp"
#include "core/threads.hpp"

void gfreduce::check_interrupt() {
    if (loop_has_failed) {
        if (*loop_has_failed) throw LoopHasFailed();
        return;
    }
    using Clock = std::chrono::steady_clock;
    thread_local Clock::time_point next;
    const Clock::time_point now = Clock::now();
    if (now < next) return;
    next = now + std::chrono::milliseconds(50);
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

NB_MODULE(_core, module) {
    // An interrupted run leaves objects behind, which is no news to the user.
    nb::set_leak_warnings(false);
    gfreduce::bind_critical(module);
    gfreduce::bind_finding(module);
    gfreduce::bind_planning(module);
    gfreduce::bind_sampling(module);
}
