// The columns of an elimination: offsets that are numbered as they come, and placed in the sector's order.
#pragma once

#include "core/order.hpp"

namespace gfreduce {

class Columns {
public:
    // `free` has the bits of the indices that are free on the face.
    Columns(const Order& order, int size, u32 free);

    // A hash that is linear, so that the key of a sum needs no loop. Offsets with the same key are taken for equal.
    static u64 key_of(const Point& offset);

    u32 size() const { return u32(offsets_.size()); }
    const Point& offset(u32 column) const { return offsets_[column]; }
    u32 find(u64 key) const { return slots_[slot_of(key)].column; }
    u32 insert(const Point& offset, u64 key);

    bool all_placed() const { return at_place_.size() == offsets_.size(); }
    // Sorts the new columns in. Returns the new place for each old place.
    std::vector<u32> place_all();
    u32 place(u32 column) const { return place_[column]; }
    u32 at_place(u32 place) const { return at_place_[place]; }
    // For each place, the first one with the same degree and numerator degree.
    std::vector<u32> layer_starts() const;

private:
    struct Slot {
        u64 key;
        u32 column;
    };

    std::size_t slot_of(u64 key) const {
        std::size_t slot = key >> 32 & (slots_.size() - 1);
        while (slots_[slot].column != none && slots_[slot].key != key) slot = (slot + 1) & (slots_.size() - 1);
        return slot;
    }

    const Order& order_at(const Point& offset) const;

    Order order_, sparse_order_;
    bool free_lines_, free_numerators_;
    std::vector<Slot> slots_;
    std::vector<Point> offsets_;
    std::vector<u64> ranks_;
    std::vector<u32> place_, at_place_;
};

}  // namespace gfreduce
