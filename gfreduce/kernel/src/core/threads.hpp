// Loops that run on several threads and stop when the user interrupts.
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace gfreduce {

// Throws if the user has pressed Ctrl-C, which only the thread that Python called can see, or if another thread of the
// same loop has failed.
void check_interrupt();

// Of the loop that this thread helps with, unless it is the loop's caller.
inline thread_local const std::atomic<bool>* loop_has_failed = nullptr;
struct LoopHasFailed {};

// Calls work(thread, item) for every item below `count`. Thread 0 is the caller's.
template <class Work>
void parallel_for(std::size_t count, unsigned threads, Work work) {
    std::atomic<std::size_t> next{0};
    std::atomic<bool> has_failed{false};
    std::exception_ptr failure;
    std::mutex mutex;
    std::condition_variable one_ended;
    std::size_t ended = 0;
    const auto guarded = [&](auto action) {
        try {
            action();
        } catch (...) {
            if (!has_failed.exchange(true)) failure = std::current_exception();
        }
    };
    const auto loop = [&](unsigned thread) {
        guarded([&] {
            for (std::size_t item; !has_failed && (item = next++) < count;) check_interrupt(), work(thread, item);
        });
    };
    const auto help = [&](unsigned thread) {
        loop_has_failed = &has_failed;
        loop(thread);
        const std::lock_guard<std::mutex> lock(mutex);
        ++ended, one_ended.notify_one();
    };
    std::vector<std::thread> others;
    try {
        for (unsigned thread = 1; thread < std::min<std::size_t>(threads, count); ++thread)
            others.emplace_back(help, thread);
    } catch (const std::system_error&) {
        // The threads that did start share the work.
    }
    loop(0);
    // One item may take minutes, so the caller goes on looking for Ctrl-C.
    const auto all_end_soon = [&] {
        std::unique_lock<std::mutex> lock(mutex);
        return one_ended.wait_for(lock, std::chrono::milliseconds(50), [&] { return ended == others.size(); });
    };
    while (!all_end_soon()) guarded(check_interrupt);
    for (std::thread& other : others) other.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace gfreduce
