// Loops that run on several threads and stop when the user interrupts.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace gfreduce {

// Throws if the user has pressed Ctrl-C. Only the thread that Python called may call it.
void check_interrupt();

// Calls work(thread, item) for every item below `count`. Thread 0 is the caller's.
template <class Work>
void parallel_for(std::size_t count, unsigned threads, Work work) {
    std::atomic<std::size_t> next{0};
    std::exception_ptr failure;
    std::mutex mutex;
    const auto loop = [&](unsigned thread) {
        try {
            for (std::size_t item; (item = next++) < count;) {
                if (thread == 0) check_interrupt();
                work(thread, item);
            }
        } catch (...) {
            const std::lock_guard<std::mutex> lock(mutex);
            failure = std::current_exception();
            next = count;
        }
    };
    std::vector<std::thread> others;
    try {
        for (unsigned thread = 1; thread < std::min<std::size_t>(threads, count); ++thread)
            others.emplace_back(loop, thread);
    } catch (const std::system_error&) {
        // The threads that did start share the work.
    }
    loop(0);
    for (std::thread& other : others) other.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace gfreduce
