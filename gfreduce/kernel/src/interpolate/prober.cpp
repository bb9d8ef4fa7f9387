#include <numeric>

#include "core/threads.hpp"
#include "evaluate/hoisting.hpp"
#include "interpolate/residues.hpp"
#include "interpolate/wave.hpp"

namespace gfreduce {
namespace {

// Cutting a program down takes as long as so many probes of it, with the fresh memory that they then need.
constexpr double probes_per_cut = 32, least_expected_saving = 0.05, most_expected_saving = 0.5;
// Hoisting is tried once the rounds have so many points beyond the first of their fibres, and kept if the prelude has
// this share of the code.
constexpr std::size_t least_steps_to_hoist = 400;
constexpr double least_hoisted_share = 0.1;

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
                row.resize(values.points());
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

bool Prober::Part::has(const std::vector<u32>& outputs) const {
    return program && std::none_of(outputs.begin(), outputs.end(), [&](u32 output) { return rows[output] == none; });
}

Prober::Part Prober::Part::cut_to(const std::vector<u32>& outputs) const {
    std::vector<u32> kept, new_rows(rows.size(), none);
    for (u32 output : outputs) new_rows[output] = u32(kept.size()), kept.push_back(rows[output]);
    auto cut = std::make_shared<Program>(program->restricted(kept));
    const double saving = 1 - double(cut->products) / double(program->products + 1);
    return {std::move(cut), std::move(new_rows), saving};
}

Prober::Prober(std::shared_ptr<const Program> program, unsigned threads, std::string path)
    : original_(program),
      whole_{program, std::vector<u32>(program->outputs), 1},
      threads_(threads),
      path_(std::move(path)) {
    std::iota(whole_.rows.begin(), whole_.rows.end(), 0);
}

void Prober::hoist_for(const Round& round) {
    const std::size_t steps = round.points(0, round.fibres()) - round.fibres();
    if (steps == 0 || round.position == moving_) return;
    if (moving_ == none && (steps_ += steps) < least_steps_to_hoist) return;
    sampler_.reset(), of_round_ = part_ = {};
    whole_.program = original_;
    auto program = std::make_shared<Program>(hoisted(*original_, moving_ = round.position));
    if (program->prelude_words >= least_hoisted_share * program->code.size()) whole_.program = std::move(program);
}

void Prober::prepare(const Round& round, const std::vector<u32>& active, std::size_t points_left) {
    std::vector<bool> is_needed(whole_.rows.size());
    for (u32 reading : active)
        for (u32 output : round.readings[reading].outputs) is_needed.at(output) = true;
    std::vector<u32> needed;
    for (u32 output = 0; output < is_needed.size(); ++output)
        if (is_needed[output]) needed.push_back(output);
    if (!of_round_.has(needed)) of_round_ = whole_;
    if (!part_.has(needed)) part_ = of_round_;
    // The cut for a whole round tends to serve the next ones too, so short rounds add up. Any other must pay for
    // itself, if it saves what the last one did.
    const bool is_start = active.size() == round.readings.size();
    const double saved = is_start ? most_expected_saving * (points_left + part_.points)
                                  : std::clamp(part_.saving, least_expected_saving, most_expected_saving) * points_left;
    if (saved >= probes_per_cut && 4 * needed.size() <= 3 * std::size_t(part_.program->outputs)) {
        sampler_.reset(), part_ = part_.cut_to(needed);
        if (is_start) of_round_ = part_;
    }
    if (!sampler_ || &sampler_->program() != part_.program.get() || sampler_->field().prime() != round.prime)
        sampler_.emplace(part_.program, round.prime, threads_, path_);
}

std::vector<u64> Prober::run(const Round& round, std::size_t first, std::size_t last) {
    if (round.variables != whole_.program->variables || first > last || last > round.fibres())
        throw std::invalid_argument("the round does not fit the program");
    hoist_for(round);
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
    Place place{first, 0};
    for (std::size_t points_left = round.points(first, round.fibres()), prepared = 0; place.fibre < last;) {
        const auto done = [&](u32 k) { return round.readings[k].shape.reach() < round.degrees[place.fibre]; };
        active.erase(std::remove_if(active.begin(), active.end(), done), active.end());
        if (std::exchange(prepared, active.size()) != active.size()) prepare(round, active, points_left);
        if (active.empty()) break;

        const Wave wave(round, place, last, *sampler_);
        const Table& samples = sampler_->run_regular(wave.variables(residues), wave.steps);
        divisors.move_to(wave);

        parallel_for(active.size(), threads_, [&](unsigned thread, std::size_t number) {
            const Reading& reading = round.readings[active[number]];
            const Residues field = residues;
            std::vector<u32>& kept = kept_by_thread[thread];
            kept.clear();
            for (const Wave::Run& run : wave.runs) {
                const u32 end = std::min(run.last, kept_length(round, reading.shape, run.fibre));
                for (u32 k = run.first; k < end; ++k) kept.push_back(wave.columns[run.offset + k - run.first]);
            }
            u64* const values = piece.data() + std::exchange(next[active[number]], next[active[number]] + kept.size());
            const std::size_t size = kept.size();
            if (reading.outputs.size() == 1) {
                const u64* row = samples[part_.rows[reading.outputs[0]]];
                for (std::size_t k = 0; k < size; ++k) values[k] = row[kept[k]];
            } else {
                std::vector<u128> sums(size);
                for (u32 output : reading.outputs) {
                    const u64 *row = samples[part_.rows[output]], multiplier = scrambled(round.prime + output) >> 20;
                    for (std::size_t k = 0; k < size; ++k) sums[k] += u128(row[kept[k]]) * multiplier;
                }
                for (std::size_t k = 0; k < size; ++k) values[k] = field.of_wide(sums[k]);
            }
            for (const auto& [factor, power] : reading.powers) {
                const u64* row = divisors.reciprocal(factor, power);
                for (std::size_t k = 0; k < size; ++k) values[k] = field.mul(values[k], row[kept[k]]);
            }
        });
        points_left -= wave.columns.size(), part_.points += wave.columns.size();
    }
    return piece;
}

}  // namespace gfreduce
