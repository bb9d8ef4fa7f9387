// The numerators of many coefficients on their way from probes to confirmed polynomials. Each is interpolated by the
// method that costs least, and with as many primes as it needs.
#pragma once

#include "interpolate/lift.hpp"
#include "interpolate/search.hpp"

namespace gfreduce {

// A program's outputs at one point modulo a fresh prime. Every result must agree with it.
struct Confirmation {
    // `scaled` are the outputs where each variable is multiplied by ratio^(its grade).
    Confirmation(u64 prime, std::vector<u64> point, std::vector<u64> values, const std::vector<u64>& scaled, u64 ratio);

    Field field;
    std::vector<u64> point, values;
    std::vector<int> grades;  // Of the outputs. There are none unless all have one.
};

class Numerators {
public:
    // Polynomial k is reading k. The confirmation's point has the variables of the charts, and `factor_values` are
    // the known factors there.
    Numerators(std::vector<Reading> readings, std::shared_ptr<const Program> factors, bool sliced,
               std::shared_ptr<const Confirmation> confirmation, const std::vector<u64>& factor_values,
               unsigned threads);

    // A search for the terms of those that may be sparse. Their first images must be taken in its chart.
    std::shared_ptr<Search> search(const Chart& chart, std::size_t most_probes);

    // An upper bound on the terms of each.
    std::vector<std::size_t> sizes();

    // The methods that give the next image of each of these polynomials, if a probe takes so many products.
    std::vector<std::shared_ptr<Method>> methods(const std::vector<u32>& wanted, const Chart& chart, double products);
    // Takes the values of each method's round. Throws UnluckyPoint, and then keeps none of them.
    void absorb(const std::vector<Values*>& values);

    // Lifts these polynomials from their images modulo the primes, and returns those that are not confirmed yet.
    std::vector<u32> unconfirmed(const std::vector<u32>& wanted, const std::vector<u64>& primes);

    const Reading& reading(u32 number) const { return states_.at(number).reading; }
    const Confirmation& confirmation() const { return *confirmation_; }
    // A confirmed polynomial, which is forgotten here.
    std::shared_ptr<Lift> take(u32 number) { return std::move(states_.at(number).lift); }

private:
    struct State {
        Reading reading;
        u32 searched = none;  // Its number in the search.
        std::shared_ptr<Lift> lift;
        int refutations = 0;
    };
    std::optional<Support> support_of(const State& state);
    bool confirms(const State& state, const std::vector<std::vector<u64>>& powers) const;

    std::vector<State> states_;
    std::shared_ptr<const Program> factors_;
    bool sliced_;
    std::shared_ptr<const Confirmation> confirmation_;
    std::vector<u64> factor_values_;
    unsigned threads_;
    std::shared_ptr<Search> search_;
    std::vector<u32> positions_;
    std::vector<std::pair<std::shared_ptr<Method>, std::vector<u32>>> pending_;
};

}  // namespace gfreduce
