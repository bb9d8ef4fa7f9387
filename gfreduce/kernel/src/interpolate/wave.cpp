#include "interpolate/wave.hpp"

#include <cmath>

namespace gfreduce {
namespace {

// The outputs' values that are held at once, before each reading takes those that it keeps. Steps may take more.
constexpr std::size_t samples_at_once = 1 << 21, samples_with_steps = 1 << 24;
constexpr std::size_t least_points_per_thread = 32, most_points_per_thread = 512, most_steps = 32;

// Calls visit(place, count) for the points of each of up to `lanes` lanes, and returns the place after them.
template <class Visit>
Place deal(const Round& round, Place place, std::size_t end, std::size_t lanes, u32 steps, Visit visit) {
    for (; lanes > 0 && place.fibre < end; --lanes) {
        const u32 length = round.lengths[place.fibre], count = std::min(steps, length - place.step);
        visit(place, count);
        place = place.step + count == length ? Place{place.fibre + 1, 0} : Place{place.fibre, place.step + count};
    }
    return place;
}

}  // namespace

Wave::Wave(const Round& round, Place& place, std::size_t end, const Sampler& sampler) : round_(round) {
    const Program& program = sampler.program();
    const std::size_t threads = sampler.threads(), block = sampler.most_lanes(), outputs = program.outputs;
    const std::size_t room =
        std::clamp(samples_at_once / threads / outputs, least_points_per_thread, most_points_per_thread);
    const auto lanes_for = [&](u32 count) { return std::max<std::size_t>(room / block / count, 1) * block * threads; };

    const std::size_t longest = std::min(most_steps, samples_with_steps / (block * threads * outputs));
    double least = HUGE_VAL;
    for (u32 count = 1; program.prelude_words && count <= longest; ++count) {
        std::size_t lanes = 0, points = 0;
        deal(round, place, end, lanes_for(count), count, [&](Place, u32 own) { ++lanes, points += own; });
        const double words = program.prelude_words + double(count) * (program.code.size() - program.prelude_words);
        const double cost = words * ((lanes - 1) / (block * threads) + 1) / points;
        if (cost < least) least = cost, steps = count;
    }

    std::vector<u32> counts;
    place = deal(round, place, end, lanes_for(steps), steps,
                 [&](Place start, u32 count) { lanes_.push_back(start), counts.push_back(count); });
    // Spare lanes repeat the first.
    if (steps > 1) lanes_.resize((lanes_.size() + block - 1) / block * block, Place(lanes_[0]));
    for (u32 lane = 0; lane < counts.size(); ++lane) {
        const auto [fibre, first] = lanes_[lane];
        if (runs.empty() || runs.back().fibre != fibre) runs.push_back({fibre, first, first, u32(columns.size())});
        runs.back().last += counts[lane];
        for (u32 step = 0; step < counts[lane]; ++step) columns.push_back(u32(step * lanes_.size() + lane));
    }
}

// A lane whose points are used up goes on beyond them.
Table Wave::variables(const Field& field) const {
    Table table(round_.variables, steps * lanes_.size());
    for (u32 variable = 0; variable < round_.variables; ++variable) {
        u64* value = table[variable];
        for (u32 step = 0; step < steps; ++step)
            for (const Place& start : lanes_)
                *value++ = field.add(round_.starts[start.fibre * round_.variables + variable],
                                     variable == round_.position ? start.step + step : 0);
    }
    return table;
}

}  // namespace gfreduce
