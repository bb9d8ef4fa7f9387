// A dense sum of sparse rows modulo a prime below 2^63.
#pragma once

#include <vector>

#include "core/seed_equations.hpp"

namespace gfreduce {

struct SparseTerm {
    u32 column;
    u64 value;
};

inline void sort_by_column(SparseTerm* first, SparseTerm* last) {
    std::sort(first, last, [](const SparseTerm& a, const SparseTerm& b) { return a.column < b.column; });
}

// Rows that are kept until their columns are known.
struct SparseRows {
    std::vector<SparseTerm> terms;
    std::vector<std::size_t> starts{0};

    void close() { starts.push_back(terms.size()); }
    void renumber(const std::vector<u32>& places) {
        for (SparseTerm& term : terms) term.column = places[term.column];
    }
    u32 size() const { return u32(starts.size() - 1); }
    SparseTerm* begin(u32 row) { return terms.data() + starts[row]; }
    SparseTerm* end(u32 row) { return begin(row + 1); }
};

// Terms are taken from it in falling order.
class Accumulator {
public:
    explicit Accumulator(const Field& field) : field_(field) {}

    void resize(std::size_t places) { sums_.resize(places), touched_.resize(places / 64 + 1); }

    void add(const SparseTerm* first, const SparseTerm* last, u64 factor) {
        const u64 prime = field_.prime();
        u128* const sums = sums_.data();
        u64* const touched = touched_.data();
        for (; first != last; ++first) {
            const u32 place = first->column;
            const u128 sum = sums[place] + u128(factor) * first->value;
            const u64 high = u64(sum >> 64);
            sums[place] = u128(std::min(high, high - prime)) << 64 | u64(sum);
            touched[place / 64] |= u64(1) << place % 64;
        }
    }

    // Removes the highest term, if its place is at least `least`. No term may lie beyond `top`, which moves down to
    // it. At the end the place is none.
    SparseTerm take_highest(u32& top, u32 least) {
        for (std::size_t word = top / 64;;) {
            for (; touched_[word] == 0; --word)
                if (word <= least / 64) return {none, 0};
            const u32 place = u32(64 * word + 63 - __builtin_clzll(touched_[word]));
            if (place < least) return {none, 0};
            touched_[word] ^= u64(1) << place % 64;
            top = place;
            if (const u64 value = field_.reduce(std::exchange(sums_[place], 0))) return {place, value};
        }
    }

    // Removes all terms. None may lie beyond `top`.
    void clear(u32 top) {
        for (std::size_t word = 0; word <= top / 64; ++word)
            for (u64 bits = std::exchange(touched_[word], 0); bits; bits &= bits - 1)
                sums_[64 * word + __builtin_ctzll(bits)] = 0;
    }

private:
    const Field field_;
    std::vector<u128> sums_;  // Of products that are not reduced yet.
    std::vector<u64> touched_;
};

}  // namespace gfreduce
