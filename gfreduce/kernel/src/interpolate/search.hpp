// Finds the supports of polynomials, from twice as many probes as they have terms (Ben-Or and Tiwari).
#pragma once

#include "interpolate/dense.hpp"
#include "interpolate/progression.hpp"
#include "interpolate/recurrence.hpp"

namespace gfreduce {

// If the first variable is sliced, only the first point of each fibre is probed. A polynomial that is too full for the
// progression is then interpolated densely on those points, which are few beside all.
class Search {
public:
    // A polynomial is given up after as many probes as its entry of `patience`.
    Search(const Chart& chart, bool sliced, std::shared_ptr<const Program> factors, std::vector<Reading> readings,
           const std::vector<std::size_t>& patience);

    // The next probes, or none if the search is over.
    std::optional<Round> next_round();
    // Takes the values of that round. Throws UnluckyPoint.
    void absorb(Values& values, unsigned threads);

    bool found_all() const {
        return std::all_of(states_.begin(), states_.end(),
                           [](const State& state) { return state.support.has_value(); });
    }
    const std::shared_ptr<const Progression>& progression() const { return progression_; }
    const std::optional<Support>& support(std::size_t reading) const { return states_.at(reading).support; }

private:
    struct State {
        std::size_t patience;
        Recurrence recurrence;
        std::vector<std::vector<u64>> turned;  // For each block, if there are several, the values at its points.
        std::optional<Support> support;
    };
    std::optional<Round> first_slices();
    Support support_of(Fourier& fourier, const State& state, const Shape& shape) const;

    std::shared_ptr<const Progression> progression_;
    std::shared_ptr<const Program> factors_;
    std::vector<Reading> readings_;
    std::vector<State> states_;
    std::vector<u32> open_;  // The readings of the next round.
    std::size_t probes_ = 0, asked_ = 0, turned_probes_ = 0, asked_turned_ = 0;
    std::optional<Dense> dense_;
};

}  // namespace gfreduce
