// Runs a program modulo one prime on many points, with blocks of points spread over threads.
#pragma once

#include <cstdlib>
#include <memory>
#include <string>

#include "evaluate/program.hpp"

namespace gfreduce {

// The paths that this processor can run, the fastest first.
std::vector<std::string> available_paths();

// Residues for some variables or outputs at many points.
class Table {
public:
    Table(std::size_t rows, std::size_t points) { reshape(rows, points); }

    // The values are undefined afterwards. Fresh memory is slow to touch, so the old is kept if it is enough.
    void reshape(std::size_t rows, std::size_t points) {
        points_ = points, stride_ = (points + 31) / 32 * 32 + 8;
        if (rows * stride_ > capacity_) values_.reset(), values_.reset(new u64[capacity_ = rows * stride_]);
    }

    std::size_t points() const { return points_; }
    std::size_t stride() const { return stride_; }
    u64* operator[](std::size_t row) { return values_.get() + row * stride_; }
    const u64* operator[](std::size_t row) const { return values_.get() + row * stride_; }

private:
    std::size_t points_, stride_;  // Whole blocks fit, and rows do not share cache sets.
    std::size_t capacity_ = 0;
    std::unique_ptr<u64[]> values_;
};

struct Samples {
    Table outputs;
    std::vector<u32> vanished;  // For each point, the node that was zero when inverted, or `none`.
};

struct UnluckyPoint : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Sampler {
public:
    // A path that cannot take the prime gives way to the portable one.
    Sampler(std::shared_ptr<const Program> program, u64 prime, unsigned threads, const std::string& path);

    Sampler(const Sampler&) = delete;

    const Program& program() const { return *program_; }
    const Field& field() const { return field_; }
    unsigned threads() const { return unsigned(workspaces_.size()); }
    // More lanes share the cost of reading the code, but make the slots outgrow the cache.
    unsigned most_lanes() const { return program_->slots < slots_for_32_lanes_ ? 32 : 16; }

    // The samples last until the next run. With several `steps`, the points are as many stretches of one length, a
    // multiple of `most_lanes`. They differ in nothing that the prelude reads, so that runs for the first alone.
    const Samples& run(Table variables, u32 steps = 1);
    // For random points, where a vanishing pivot is only bad luck.
    const Table& run_regular(Table variables, u32 steps = 1);

private:
    struct Workspace {
        std::unique_ptr<void, void (*)(void*)> slots{nullptr, std::free};
        unsigned lanes = 0;
    };

    unsigned lanes_for(std::size_t points) const;

    std::shared_ptr<const Program> program_;
    Field field_;
    void (*run_)(const Block&, unsigned) = run_portable;
    u32 slots_for_32_lanes_ = 1 << 15;
    std::vector<u64> integers_;
    std::vector<Workspace> workspaces_;
    Samples samples_{{0, 0}, {}};
};

}  // namespace gfreduce
