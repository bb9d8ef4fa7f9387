#include "interpolate/search.hpp"

#include <numeric>

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// The values of first slices that are held at once. The polynomials beyond them stay without a support.
constexpr std::size_t most_slice_values = 60'000'000;
// With fewer slices, the first is too large a share of them.
constexpr int least_slices = 3;

}  // namespace

Search::Search(const Chart& chart, bool sliced, std::shared_ptr<const Program> factors, std::vector<Reading> readings,
               const std::vector<std::size_t>& patience)
    : progression_(std::make_shared<Progression>(chart, sliced, readings)),
      factors_(std::move(factors)),
      readings_(std::move(readings)) {
    const std::size_t blocks = progression_->blocks();
    for (u32 k = 0; k < readings_.size(); ++k) {
        states_.push_back({patience.at(k), {}, std::vector<std::vector<u64>>(blocks > 1 ? blocks : 0), {}});
        if (patience[k]) open_.push_back(k);
    }
}

std::optional<Round> Search::next_round() {
    if (open_.empty()) return dense_ || !progression_->sliced() ? std::nullopt : first_slices();
    // Growing by a third wastes a sixth of the probes on average. Past the first few, rounds fill whole vectors.
    const std::size_t step = probes_ < 8 ? 2 : probes_ < 64 ? 8 : (probes_ / 3 + 31) / 32 * 32;
    Round round = empty_round(progression_->chart(), factors_);
    asked_ = 0;
    for (u32 k : open_) {
        round.readings.push_back({readings_[k].outputs, readings_[k].powers, {}});
        asked_ = std::max(asked_, std::min(step, states_[k].patience - probes_));
    }
    asked_turned_ = progression_->blocks() > 1 ? (probes_ + asked_) / 2 - turned_probes_ : 0;
    for (const auto& point : progression_->points(probes_, asked_)) round.add_fibre(point);
    for (std::size_t block = 0; block < progression_->blocks(); ++block)
        for (const auto& point : progression_->points(turned_probes_, asked_turned_, block)) round.add_fibre(point);
    return round;
}

std::optional<Round> Search::first_slices() {
    std::vector<Reading> slices;
    std::size_t values = 0;
    for (u32 k = 0; k < readings_.size(); ++k) {
        if (states_[k].support || readings_[k].shape.degrees[0] + 1 < least_slices) continue;
        Reading slice = readings_[k];
        slice.shape.degrees[0] = 0;
        if (values + slice.shape.size() > most_slice_values) continue;
        values += slice.shape.size(), open_.push_back(k), slices.push_back(std::move(slice));
    }
    dense_.emplace(progression_->chart(), factors_, std::move(slices));
    return open_.empty() ? std::nullopt : std::optional(dense_->round());
}

void Search::absorb(Values& values, unsigned threads) {
    if (values.rows.size() != open_.size()) throw std::invalid_argument("the values do not fit the round");
    std::vector<Fourier> fouriers(threads, Fourier(progression_->chart().prime));
    parallel_for(open_.size(), threads, [&](unsigned thread, std::size_t k) {
        State& state = states_[open_[k]];
        std::vector<u64> row = std::move(values.rows[k]);
        if (dense_) {
            state = {0, {}, {}, dense_->image(fouriers[thread], k, std::move(row))};
            return;
        }
        if (row.size() != asked_ + asked_turned_ * state.turned.size())
            throw std::invalid_argument("the values do not fit the round");
        auto next = row.begin() + asked_;
        for (std::vector<u64>& turned : state.turned)
            turned.insert(turned.end(), next, next + asked_turned_), next += asked_turned_;
        row.resize(asked_);
        state.recurrence.extend(fouriers[thread], row);
        if (state.recurrence.settled())
            state = {0, {}, {}, support_of(fouriers[thread], state, readings_[open_[k]].shape)};
        else if (state.patience <= probes_ + asked_)
            state = {0, {}, {}, {}};
    });
    probes_ += std::exchange(asked_, 0), turned_probes_ += std::exchange(asked_turned_, 0);
    open_.erase(std::remove_if(open_.begin(), open_.end(), [&](u32 k) { return states_[k].patience == 0; }),
                open_.end());
}

Support Search::support_of(Fourier& fourier, const State& state, const Shape& shape) const {
    const std::size_t count = state.recurrence.order(), width = shape.degrees.size();
    const int log_order = progression_->log_order();
    const Univariate characteristic = state.recurrence.characteristic();
    const std::vector<u64> logarithms = unit_roots(fourier, characteristic, log_order);
    if (logarithms.size() != count) throw UnluckyPoint("a ratio is not that of a monomial");
    Abscissae abscissae(fourier, logarithms, log_order);
    abscissae.set_vanishing(characteristic);
    const std::vector<u64> coefficients = abscissae.coefficients(state.recurrence.sequence());

    std::vector<Exponent> monomials(count * width);
    for (std::size_t block = 0; block < progression_->blocks(); ++block) {
        const std::vector<u64> turned =
            state.turned.empty() ? coefficients : abscissae.coefficients(state.turned[block]);
        for (std::size_t k = 0; k < count; ++k) {
            const std::optional<u64> number =
                state.turned.empty()
                    ? logarithms[k]
                    : unit_logarithm(fourier, fourier.times(turned[k], fourier.inverse(coefficients[k])), log_order);
            if (!number || !progression_->decode(*number, block, &monomials[k * width]))
                throw UnluckyPoint("a term lies outside the degrees");
        }
    }

    std::vector<u32> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](u32 a, u32 b) { return precedes(&monomials[a * width], &monomials[b * width], width); });
    const std::vector<u64> reciprocals = progression_->reciprocals(monomials);
    Support support;
    for (u32 k : order) {
        support.exponents.insert(support.exponents.end(), &monomials[k * width], &monomials[k * width] + width);
        support.residues.push_back(fourier.mul(coefficients[k], reciprocals[k]));
    }
    return support;
}

}  // namespace gfreduce
