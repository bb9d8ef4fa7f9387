#include <map>
#include <numeric>

#include "core/threads.hpp"
#include "interpolate/residues.hpp"
#include "interpolate/round.hpp"

namespace gfreduce {
namespace {

// The outputs' values that are held at once, before each reading takes those that it keeps.
constexpr std::size_t samples_at_once = 1 << 21;
// Cutting a program down takes as long as about twenty probes of it.
constexpr std::size_t points_worth_a_cut = 48;

// The points of some fibres, and where each fibre starts among them.
struct Wave {
    Wave(const Round& round, std::size_t first, std::size_t last) : round(round), first(first), last(last) {
        for (std::size_t fibre = first; fibre < last; ++fibre) offsets.push_back(offsets.back() + round.lengths[fibre]);
    }

    std::size_t points() const { return offsets.back(); }

    Table variables(const Field& field) const {
        Table table(round.variables, points());
        for (u32 variable = 0; variable < round.variables; ++variable) {
            u64* value = table[variable];
            for (std::size_t fibre = first; fibre < last; ++fibre)
                for (u32 k = 0; k < round.lengths[fibre]; ++k)
                    *value++ =
                        field.add(round.starts[fibre * round.variables + variable], variable == round.position ? k : 0);
        }
        return table;
    }

    const Round& round;
    std::size_t first, last;
    std::vector<u32> offsets{0};
};

u32 kept_length(const Round& round, const Shape& shape, std::size_t fibre) {
    return shape.length(round.degrees[fibre], round.exponents.data() + fibre * round.axes);
}

// The reciprocals of the factors' powers at the points of a wave, in Montgomery form.
class Divisors {
public:
    Divisors(const Round& round, const std::string& path) {
        if (!round.factors) return;
        sampler_.emplace(round.factors, round.prime, 1, path);
        rows_.resize(round.factors->outputs);
        for (const Reading& reading : round.readings)
            for (const auto& [factor, power] : reading.powers) {
                auto& rows = rows_.at(2 * factor + (power > 0));
                rows.resize(std::max<std::size_t>(rows.size(), std::abs(power)));
            }
    }

    void move_to(const Wave& wave) {
        if (!sampler_) return;
        const Field field = sampler_->field();
        const Table& values = sampler_->run_regular(wave.variables(field));
        for (std::size_t output = 0; output < rows_.size(); ++output)
            for (std::size_t power = 0; power < rows_[output].size(); ++power) {
                std::vector<u64>& row = rows_[output][power];
                row.resize(wave.points());
                for (std::size_t k = 0; k < row.size(); ++k)
                    row[k] = power ? field.mul(rows_[output][power - 1][k], rows_[output][0][k])
                                   : field.from_residue(output % 2 ? field.neg(values[output][k]) : values[output][k]);
            }
    }

    const u64* reciprocal(u32 factor, int power) const {
        return rows_[2 * factor + (power > 0)][std::abs(power) - 1].data();
    }

private:
    std::optional<Sampler> sampler_;
    std::vector<std::vector<std::vector<u64>>> rows_;
};

}  // namespace

void Prober::prepare(const Round& round, const std::vector<u32>& active, std::size_t points_left) {
    std::vector<bool> is_needed(whole_->outputs);
    for (u32 reading : active)
        for (u32 output : round.readings[reading].outputs) is_needed.at(output) = true;
    std::vector<u32> needed;
    for (u32 output = 0; output < whole_->outputs; ++output)
        if (is_needed[output]) needed.push_back(output);
    if (!part_ || std::any_of(needed.begin(), needed.end(), [&](u32 output) { return rows_[output] == none; })) {
        sampler_.reset(), part_ = whole_, rows_.resize(whole_->outputs);
        std::iota(rows_.begin(), rows_.end(), 0);
    }
    if (points_left >= points_worth_a_cut && 4 * needed.size() <= 3 * std::size_t(part_->outputs)) {
        std::vector<u32> kept, rows(rows_.size(), none);
        for (u32 output : needed) rows[output] = u32(kept.size()), kept.push_back(rows_[output]);
        sampler_.reset(), part_ = std::make_shared<Program>(part_->restricted(kept)), rows_ = std::move(rows);
    }
    if (!sampler_ || sampler_->field().prime() != round.prime) sampler_.emplace(part_, round.prime, threads_, path_);
}

std::vector<u64> Prober::run(const Round& round, std::size_t first, std::size_t last) {
    if (round.variables != whole_->variables || first > last || last > round.fibres())
        throw std::invalid_argument("the round does not fit the program");
    const Residues residues(round.prime);
    const std::size_t count = round.readings.size();
    std::vector<u64> piece(count);
    std::vector<std::size_t> next(count);
    parallel_for(count, threads_, [&](unsigned, std::size_t k) {
        const Shape& shape = round.readings[k].shape;
        for (std::size_t fibre = first; fibre < last && round.degrees[fibre] <= shape.reach(); ++fibre)
            piece[k] += kept_length(round, shape, fibre);
    });
    std::exclusive_scan(piece.begin(), piece.end(), next.begin(), count);
    piece.resize(std::accumulate(piece.begin(), piece.end(), count));

    Divisors divisors(round, path_);
    std::vector<u32> active(count);
    std::iota(active.begin(), active.end(), 0);
    std::vector<std::vector<u32>> kept_by_thread(threads_);
    for (std::size_t points_left = round.points(first, round.fibres()), prepared = 0; first < last;) {
        const auto done = [&](u32 k) { return round.readings[k].shape.reach() < round.degrees[first]; };
        active.erase(std::remove_if(active.begin(), active.end(), done), active.end());
        if (std::exchange(prepared, active.size()) != active.size()) prepare(round, active, points_left);
        if (active.empty()) break;

        // Whole blocks of lanes, for each thread.
        const std::size_t blocks = std::clamp<std::size_t>(samples_at_once / 32 / threads_ / part_->outputs, 1, 16);
        const std::size_t end = round.end_of(first, 32 * blocks * threads_ + 1);
        const bool fits = round.points(first, end) <= 32 * blocks * threads_ || end == first + 1;
        const Wave wave(round, first, std::min(last, fits ? end : end - 1));
        const Table& samples = sampler_->run_regular(wave.variables(residues));
        divisors.move_to(wave);

        parallel_for(active.size(), threads_, [&](unsigned thread, std::size_t number) {
            const Reading& reading = round.readings[active[number]];
            const Residues field = residues;
            std::vector<u32>& kept = kept_by_thread[thread];
            kept.clear();
            for (std::size_t fibre = wave.first; fibre < wave.last; ++fibre)
                for (u32 k = 0, length = kept_length(round, reading.shape, fibre); k < length; ++k)
                    kept.push_back(wave.offsets[fibre - wave.first] + k);
            u64* const values = piece.data() + std::exchange(next[active[number]], next[active[number]] + kept.size());
            const std::size_t size = kept.size();
            if (reading.outputs.size() == 1) {
                const u64* row = samples[rows_[reading.outputs[0]]];
                for (std::size_t k = 0; k < size; ++k) values[k] = row[kept[k]];
            } else {
                std::vector<u128> sums(size);
                for (u32 output : reading.outputs) {
                    const u64 *row = samples[rows_[output]], weight = scrambled(round.prime + output) >> 20;
                    for (std::size_t k = 0; k < size; ++k) sums[k] += u128(row[kept[k]]) * weight;
                }
                for (std::size_t k = 0; k < size; ++k) values[k] = field.of_wide(sums[k]);
            }
            for (const auto& [factor, power] : reading.powers) {
                const u64* row = divisors.reciprocal(factor, power);
                for (std::size_t k = 0; k < size; ++k) values[k] = field.mul(values[k], row[kept[k]]);
            }
        });
        points_left -= wave.points(), first = wave.last;
    }
    return piece;
}

}  // namespace gfreduce
