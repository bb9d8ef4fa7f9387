#include "interpolate/numerators.hpp"

#include <unordered_map>

#include "core/threads.hpp"
#include "interpolate/sparse.hpp"

namespace gfreduce {
namespace {

// A search that fails wastes its probes, so it gets this share of what dense interpolation takes.
constexpr std::size_t dense_probes_per_search_probe = 4;
// Smaller shapes, and those in fewer variables, are too nearly full to be worth a search.
constexpr std::size_t least_searched_size = 128, least_searched_variables = 3;

// The cost of each method's own arithmetic for one term, in products of a program. Sparse interpolation also
// evaluates a polynomial at all terms.
constexpr double dense_term_cost = 150, sparse_term_cost = 250;

// Too few primes can pass for enough by chance, but not several times running.
constexpr int most_refutations = 4;
constexpr int highest_grade = 1 << 17;

// A polynomial with a known support.
struct Candidate {
    u32 number;
    Support support;
    double probes, cost;
};

}  // namespace

Confirmation::Confirmation(u64 prime, std::vector<u64> point, std::vector<u64> outputs, const std::vector<u64>& scaled,
                           u64 ratio)
    : field(prime), point(std::move(point)), values(std::move(outputs)) {
    if (scaled.size() != values.size()) throw std::invalid_argument("the values differ in number");
    std::vector<u64> reciprocals;
    for (u64 value : values) reciprocals.push_back(value ? field.from_residue(value) : field.one());
    invert_all(field, reciprocals);
    const u64 up = field.from_residue(ratio), down = field.inv(up);
    std::unordered_map<u64, int> logarithms{{1, 0}};
    u64 high = 1, low = 1;
    for (int reached = 0; grades.size() < values.size();) {
        const std::size_t k = grades.size();
        const auto found = logarithms.find(values[k] || scaled[k] ? field.mul(scaled[k], reciprocals[k]) : 1);
        if (found != logarithms.end() && (values[k] || !scaled[k])) {
            grades.push_back(found->second);
        } else if (++reached <= highest_grade) {
            logarithms.emplace(high = field.mul(high, up), reached),
                logarithms.emplace(low = field.mul(low, down), -reached);
        } else {
            grades.clear();
            break;
        }
    }
}

Numerators::Numerators(std::vector<Reading> readings, std::shared_ptr<const Program> factors, bool sliced,
                       std::shared_ptr<const Confirmation> confirmation, const std::vector<u64>& factor_values,
                       unsigned threads)
    : factors_(std::move(factors)), sliced_(sliced), confirmation_(std::move(confirmation)), threads_(threads) {
    for (u64 value : factor_values) factor_values_.push_back(confirmation_->field.from_residue(value));
    for (Reading& reading : readings) {
        const bool vanishes = confirmation_->values.at(reading.outputs.at(0)) == 0;
        if (reading.shape.total < 0 && !vanishes) throw UnluckyPoint("a coefficient vanishes modulo one prime only");
        states_.push_back({std::move(reading), none, nullptr, 0});
    }
}

std::shared_ptr<Search> Numerators::search(const Chart& chart, std::size_t most_probes) {
    std::vector<Reading> searched;
    std::vector<std::size_t> patience;
    for (State& state : states_) {
        Shape shape = state.reading.shape;
        if (shape.size() < least_searched_size || chart.positions.size() < least_searched_variables + sliced_) continue;
        if (sliced_) shape.degrees[0] = 0;
        state.searched = u32(searched.size());
        searched.push_back(state.reading);
        patience.push_back(std::min(shape.size() / dense_probes_per_search_probe, most_probes));
    }
    return search_ = std::make_shared<Search>(chart, sliced_, factors_, std::move(searched), patience);
}

std::vector<std::size_t> Numerators::sizes() {
    std::vector<std::size_t> sizes;
    for (const State& state : states_) {
        const Shape& shape = state.reading.shape;
        std::size_t& size = sizes.emplace_back(shape.size());
        if (state.searched == none) continue;
        if (const std::optional<Support>& support = search_->support(state.searched))
            size = std::min(size, support->residues.size() * (sliced_ ? shape.degrees[0] + 1 : 1));
    }
    return sizes;
}

std::optional<Support> Numerators::support_of(const State& state) {
    if (!state.lift) return state.searched == none ? std::nullopt : search_->support(state.searched);
    if (positions_.size() <= std::size_t(1 + sliced_)) return std::nullopt;
    const std::vector<Exponent>& terms = state.lift->exponents();
    if (!sliced_) return Support{terms, {}};
    Support fibres;
    for (std::size_t at = 0, width = positions_.size(); at < terms.size(); at += width) {
        if (at && std::equal(&terms[at + 1], &terms[at] + width, &terms[at + 1 - width])) continue;
        fibres.exponents.push_back(0);
        fibres.exponents.insert(fibres.exponents.end(), &terms[at + 1], &terms[at] + width);
    }
    return fibres;
}

// All polynomials of one method share their probes. So the choice is of a number of probes: those that need no more
// than that are interpolated as sparse.
std::vector<std::shared_ptr<Method>> Numerators::methods(const std::vector<u32>& wanted, const Chart& chart,
                                                         double products) {
    positions_ = chart.positions;
    const bool first = std::none_of(wanted.begin(), wanted.end(), [&](u32 k) { return states_.at(k).lift; });
    std::vector<Candidate> candidates;
    std::vector<u32> dense;
    std::vector<Reading> readings;
    for (u32 number : wanted) {
        std::optional<Support> support = support_of(states_.at(number));
        if (!support)
            dense.push_back(number);
        else
            candidates.push_back({number, std::move(*support), 0, 0}), readings.push_back(states_[number].reading);
    }
    std::shared_ptr<const Progression> progression;
    if (!candidates.empty())
        progression = first ? search_->progression() : std::make_shared<Progression>(chart, sliced_, readings);
    if (progression && progression->chart().prime != chart.prime)
        throw std::invalid_argument("the first chart must be that of the search");
    for (Candidate& candidate : candidates) {
        const std::size_t count = candidate.support.exponents.size() / positions_.size();
        const int slices = (sliced_ ? states_[candidate.number].reading.shape.degrees[0] + 1 : 1) - first;
        candidate.probes = double(count) * slices;
        candidate.cost = slices * (count * sparse_term_cost + Abscissae::cost(count, count, progression->log_order()));
    }
    std::stable_sort(candidates.begin(), candidates.end(), [](auto& a, auto& b) { return a.probes < b.probes; });

    double least = 1e300;
    std::size_t chosen = candidates.size();
    for (double share : {1.0, 0.25, 0.05, 0.0}) {
        if (candidates.empty()) break;
        std::size_t count = 0;
        double cost = 0, largest = 0;
        for (; count < candidates.size() && candidates[count].probes <= share * candidates.back().probes; ++count)
            cost += candidates[count].cost;
        if (count) cost += products * candidates[count - 1].probes;
        std::vector<Shape> shapes;
        for (u32 number : dense) shapes.push_back(states_[number].reading.shape);
        for (std::size_t k = count; k < candidates.size(); ++k)
            shapes.push_back(states_[candidates[k].number].reading.shape);
        for (const Shape& shape : shapes)
            cost += dense_term_cost * shape.size(), largest = std::max<double>(largest, shape.size());
        if (cost + products * largest >= least) continue;
        for (const auto& fibre : united_fibres(std::move(shapes))) cost += products * fibre.second;
        if (cost < least) least = cost, chosen = count;
    }

    const auto readings_of = [&](const std::vector<u32>& numbers) {
        std::vector<Reading> found;
        for (u32 number : numbers) found.push_back(states_[number].reading);
        return found;
    };
    std::vector<u32> sparse;
    std::vector<Support> supports;
    for (std::size_t k = 0; k < candidates.size(); ++k) {
        (k < chosen ? sparse : dense).push_back(candidates[k].number);
        if (k < chosen) supports.push_back(std::move(candidates[k].support));
    }
    pending_.clear();
    if (!sparse.empty())
        pending_.emplace_back(std::make_shared<Sparse>(progression, factors_, readings_of(sparse), std::move(supports)),
                              sparse);
    if (!dense.empty()) pending_.emplace_back(std::make_shared<Dense>(chart, factors_, readings_of(dense)), dense);
    std::vector<std::shared_ptr<Method>> methods;
    for (const auto& each : pending_) methods.push_back(each.first);
    return methods;
}

void Numerators::absorb(const std::vector<Values*>& values) {
    if (values.size() != pending_.size()) throw std::invalid_argument("the values do not fit the methods");
    std::vector<std::vector<Image>> images(pending_.size());
    for (std::size_t m = 0; m < pending_.size(); ++m) {
        const Method& method = *pending_[m].first;
        const std::vector<u32>& numbers = pending_[m].second;
        std::vector<Fourier> fouriers(threads_, Fourier(method.round().prime));
        images[m].resize(numbers.size());
        // The largest come last in the list, and go first so that the threads end together.
        parallel_for(numbers.size(), threads_, [&](unsigned thread, std::size_t turn) {
            const std::size_t k = numbers.size() - 1 - turn;
            images[m][k] = method.image(fouriers[thread], k, std::move(values[m]->rows.at(k)));
            if (const auto& lift = states_[numbers[k]].lift; lift && !lift->covers(images[m][k]))
                throw UnluckyPoint("a term vanishes modulo the first prime");
        });
    }
    for (std::size_t m = 0; m < pending_.size(); ++m)
        parallel_for(images[m].size(), threads_, [&](unsigned, std::size_t k) {
            State& state = states_[pending_[m].second[k]];
            Image image = std::move(images[m][k]);
            if (state.lift)
                state.lift->add(image);
            else
                state.lift = std::make_shared<Lift>(std::move(image), state.reading.shape.degrees.size());
        });
    pending_.clear();
}

bool Numerators::confirms(const State& state, const std::vector<std::vector<u64>>& powers) const {
    const Field& field = confirmation_->field;
    u64 sides[2] = {state.lift->value(field, powers),
                    field.mul(field.from_residue(confirmation_->values[state.reading.outputs[0]]),
                              field.from_residue(state.lift->scale().modulo(field.prime())))};
    for (const auto& [factor, power] : state.reading.powers)
        sides[power < 0] = field.mul(sides[power < 0], raised(field, factor_values_.at(factor), std::abs(power)));
    return sides[0] == sides[1];
}

std::vector<u32> Numerators::unconfirmed(const std::vector<u32>& wanted, const std::vector<u64>& primes) {
    const auto moduli = std::make_shared<const Moduli>(primes);
    const Field& field = confirmation_->field;
    std::vector<std::vector<u64>> powers(positions_.size(), {field.one()});
    for (u32 number : wanted) {
        if (!states_.at(number).lift) throw std::invalid_argument("a polynomial has no image");
        for (std::size_t i = 0; i < powers.size(); ++i)
            while (int(powers[i].size()) <= states_[number].reading.shape.degrees[i])
                powers[i].push_back(
                    field.mul(powers[i].back(), field.from_residue(confirmation_->point.at(positions_[i]))));
    }
    std::vector<char> confirmed(wanted.size());
    parallel_for(wanted.size(), threads_, [&](unsigned, std::size_t k) {
        State& state = states_[wanted[k]];
        Lift::Fit fit = Lift::Fit::comfortable;
        for (bool suspicious : {false, true})
            if (!confirmed[k] && fit == Lift::Fit::comfortable) {
                fit = state.lift->fit(moduli, suspicious);
                confirmed[k] = fit != Lift::Fit::impossible && confirms(state, powers);
            }
        if (confirmed[k]) state.lift->cancel();
        state.refutations = !confirmed[k] && fit == Lift::Fit::comfortable ? state.refutations + 1 : 0;
        if (state.refutations == most_refutations) throw UnluckyPoint("a coefficient fails modulo a fresh prime");
    });
    std::vector<u32> left;
    for (std::size_t k = 0; k < wanted.size(); ++k)
        if (!confirmed[k]) left.push_back(wanted[k]);
    return left;
}

}  // namespace gfreduce
