#include "interpolate/sparse.hpp"

#include <numeric>

#include "core/threads.hpp"

namespace gfreduce {
namespace {

std::vector<u64> solved(Abscissae& abscissae, const std::vector<u64>& sums) {
    std::optional<std::vector<u64>> weights = abscissae.weights(sums);
    if (!weights) throw UnluckyPoint("the probes do not fit the terms");
    return std::move(*weights);
}

}  // namespace

Search::Search(const Chart& chart, bool sliced, std::shared_ptr<const Program> factors, std::vector<Reading> readings)
    : progression_(std::make_shared<Progression>(chart, sliced, readings)),
      factors_(std::move(factors)),
      readings_(std::move(readings)),
      states_(readings_.size()),
      open_(readings_.size()) {
    std::iota(open_.begin(), open_.end(), 0);
    if (progression_->blocks() > 1)
        for (State& state : states_) state.turned.resize(progression_->blocks());
}

std::optional<Round> Search::next_round(std::size_t most_probes) {
    if (open_.empty() || probes_ >= most_probes) return std::nullopt;
    // Growing by a third wastes a sixth of the probes on average. Past the first few, rounds fill whole vectors.
    const std::size_t step = probes_ < 8 ? 2 : probes_ < 64 ? 8 : (probes_ / 3 + 31) / 32 * 32;
    asked_ = std::min(step, most_probes - probes_);
    asked_turned_ = progression_->blocks() > 1 ? (probes_ + asked_) / 2 - turned_probes_ : 0;
    Round round = empty_round(progression_->chart(), factors_);
    for (u32 reading : open_) round.readings.push_back({readings_[reading].outputs, readings_[reading].powers, {}});
    for (const auto& point : progression_->points(probes_, asked_)) round.add_fibre(point);
    for (std::size_t block = 0; block < progression_->blocks(); ++block)
        for (const auto& point : progression_->points(turned_probes_, asked_turned_, block)) round.add_fibre(point);
    return round;
}

void Search::absorb(Values& values, unsigned threads) {
    if (values.rows.size() != open_.size()) throw std::invalid_argument("the values do not fit the round");
    std::vector<Fourier> fouriers(threads, Fourier(progression_->chart().prime));
    parallel_for(open_.size(), threads, [&](unsigned thread, std::size_t k) {
        State& state = states_[open_[k]];
        std::vector<u64> row = std::move(values.rows[k]);
        if (row.size() != asked_ + asked_turned_ * state.turned.size())
            throw std::invalid_argument("the values do not fit the round");
        auto next = row.begin() + asked_;
        for (std::vector<u64>& turned : state.turned)
            turned.insert(turned.end(), next, next + asked_turned_), next += asked_turned_;
        row.resize(asked_);
        state.recurrence.extend(fouriers[thread], row);
        if (state.recurrence.settled())
            state = {{}, {}, support_of(fouriers[thread], state, readings_[open_[k]].shape)};
    });
    probes_ += std::exchange(asked_, 0), turned_probes_ += std::exchange(asked_turned_, 0);
    open_.erase(std::remove_if(open_.begin(), open_.end(), [&](u32 k) { return states_[k].support.has_value(); }),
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
    const std::vector<u64> weights = solved(abscissae, state.recurrence.sequence());

    std::vector<Exponent> monomials(count * width);
    for (std::size_t block = 0; block < progression_->blocks(); ++block) {
        const std::vector<u64> turned = state.turned.empty() ? weights : solved(abscissae, state.turned[block]);
        for (std::size_t k = 0; k < count; ++k) {
            const std::optional<u64> number =
                state.turned.empty()
                    ? logarithms[k]
                    : unit_logarithm(fourier, fourier.times(turned[k], fourier.inverse(weights[k])), log_order);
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
        support.residues.push_back(fourier.mul(weights[k], reciprocals[k]));
    }
    return support;
}

// Fibre j is at point j of the progression, and has j for its degree and its one exponent. A polynomial takes one fibre
// more than it has in its support, as a check of that.
Sparse::Sparse(std::shared_ptr<const Progression> progression, std::shared_ptr<const Program> factors,
               std::vector<Reading> readings, std::vector<Support> supports)
    : Method(empty_round(progression->chart(), std::move(factors))),
      progression_(std::move(progression)),
      supports_(std::move(supports)) {
    const Chart& chart = progression_->chart();
    const Field field(chart.prime);
    const u32 known =
        std::any_of(supports_.begin(), supports_.end(), [](auto& each) { return !each.residues.empty(); });
    std::vector<u32> lengths;
    for (std::size_t k = 0; k < readings.size(); ++k) {
        const int count = int(supports_.at(k).exponents.size() / chart.positions.size());
        const u32 slices = slices_.emplace_back(progression_->sliced() ? readings[k].shape.degrees[0] + 1 : 1);
        const int probed = slices - known;
        readings[k].shape = {{std::max(probed - 1, 0), count}, probed ? count : -1, count + probed};
        if (probed == 0) continue;
        lengths.resize(std::max<std::size_t>(lengths.size(), count + 1));
        lengths[count] = std::max<u32>(lengths[count], probed);
    }
    for (std::size_t j = lengths.size(); j-- > 1;) lengths[j - 1] = std::max(lengths[j - 1], lengths[j]);
    round_.readings = std::move(readings), round_.axes = 1;
    int j = 0;
    for (std::vector<u64>& point : progression_->points(0, lengths.size())) {
        point[round_.position] = field.add(point[round_.position], known);
        round_.add_fibre(point, lengths[j], j, &j), ++j;
    }
    axis_.emplace(field, chart.base[round_.position], (lengths.empty() ? 0 : lengths[0]) + 1);
}

Image Sparse::image(Fourier& fourier, std::size_t reading, std::vector<u64> values) const {
    const Support& support = supports_.at(reading);
    const std::size_t width = progression_->chart().positions.size(), count = support.exponents.size() / width;
    std::vector<std::vector<u64>> slices;
    if (!support.residues.empty()) slices.push_back(support.residues);
    const std::size_t probed = slices_[reading] - slices.size();
    if (values.size() != probed * (count + 1)) throw std::invalid_argument("the values do not fit the support");
    if (probed) {
        Abscissae abscissae = progression_->abscissae(fourier, support.exponents);
        const std::vector<u64> reciprocals = progression_->reciprocals(support.exponents);
        std::vector<u64> sums(count + 1);
        for (std::size_t slice = 0; slice < probed; ++slice) {
            for (std::size_t j = 0; j <= count; ++j) sums[j] = values[j * probed + slice];
            std::vector<u64>& found = slices.emplace_back(solved(abscissae, sums));
            for (std::size_t k = 0; k < count; ++k) found[k] = fourier.mul(found[k], reciprocals[k]);
        }
    }
    const auto row = [&](std::size_t k) { return slices[k].data(); };
    const auto row_width = [&](std::size_t) { return count; };
    axis_->differences(slices.size(), row, row_width), axis_->monomials(slices.size(), row, row_width);

    Image image;
    image.residues.reserve(count * slices.size()), image.exponents.reserve(count * slices.size() * width);
    for (std::size_t k = 0; k < count; ++k)
        for (std::size_t slice = 0; slice < slices.size(); ++slice) {
            if (slices[slice][k] == 0) continue;
            const Exponent* monomial = &support.exponents[k * width];
            image.residues.push_back(slices[slice][k]);
            image.exponents.push_back(Exponent(monomial[0] + slice));
            image.exponents.insert(image.exponents.end(), monomial + 1, monomial + width);
        }
    return image;
}

}  // namespace gfreduce
