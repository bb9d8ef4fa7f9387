// What keeps the memory of a large plan near the size of its data.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>
#include <type_traits>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace gfreduce {

// A vector that grows by `realloc`. That moves the pages of a large block, where std::vector would hold it twice.
template <class Item>
class Buffer {
    static_assert(std::is_trivially_copyable_v<Item>);

public:
    std::size_t size() const { return size_; }
    const Item* data() const { return items_.get(); }
    Item& operator[](std::size_t place) { return items_.get()[place]; }
    const Item& operator[](std::size_t place) const { return data()[place]; }

    void push_back(const Item item) { append(&item, 1); }
    // The items must not be its own.
    void append(const Item* first, std::size_t count) {
        if (size_ + count > capacity_) reallocate(size_ + count + size_ / 4 + kept);
        std::copy_n(first, count, items_.get() + size_);
        size_ += count;
    }
    void clear() {
        size_ = 0;
        if (capacity_ > 64 * kept) reallocate(kept);
    }

private:
    static constexpr std::size_t kept = 4096;

    struct Free {
        void operator()(Item* items) const { std::free(items); }
    };

    void reallocate(std::size_t capacity) {
        Item* const moved = static_cast<Item*>(std::realloc(items_.get(), capacity * sizeof(Item)));
        if (!moved) throw std::bad_alloc();
        static_cast<void>(items_.release());
        items_.reset(moved), capacity_ = capacity;
    }

    std::unique_ptr<Item, Free> items_;
    std::size_t size_ = 0, capacity_ = 0;
};

// Gives freed memory back to the system before large blocks are taken, which cannot reuse it. That pays only after
// work of about this many terms or nodes.
inline void return_free_memory([[maybe_unused]] std::size_t work) {
#ifdef __GLIBC__
    if (work > 200'000) malloc_trim(0);
#endif
}

}  // namespace gfreduce
