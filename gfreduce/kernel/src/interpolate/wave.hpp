// The points of a round that are probed at once, laid out for a sampler.
#pragma once

#include "interpolate/round.hpp"

namespace gfreduce {

// A point of a round: a fibre, and the steps along it.
struct Place {
    std::size_t fibre;
    u32 step;
};

// Consecutive points of a round. They start and end anywhere in a fibre, so that they can fill whole vectors. Each lane
// takes up to `steps` points of one fibre in turn, which share the program's prelude.
class Wave {
public:
    struct Run {
        std::size_t fibre;
        u32 first, last, offset;  // Its steps, and where it starts among the wave's points.
    };

    // From `place` on, which it moves past them, and before the fibre `end`. A lane takes as many steps as make a point
    // cheapest.
    Wave(const Round& round, Place& place, std::size_t end, const Sampler& sampler);

    // One column for each step of each lane.
    Table variables(const Field& field) const;

    std::vector<Run> runs;
    std::vector<u32> columns;  // Of each point.
    u32 steps = 1;

private:
    const Round& round_;
    std::vector<Place> lanes_;  // Where each starts.
};

}  // namespace gfreduce
