#include "evaluate/laurent.hpp"

#include <optional>

#include "core/threads.hpp"
#include "evaluate/sampler.hpp"

namespace gfreduce {
namespace {

constexpr int most_spare_terms = 1024;

int plus(int a, int b) { return a == infinite_power || b == infinite_power ? infinite_power : a + b; }

// `length` terms from the power `lowest` on, of which the first is not zero. The powers after them are zero, up to the
// first `unknown` one. With no terms, `lowest` is `unknown`.
struct Truncated {
    int lowest = infinite_power, length = 0, unknown = infinite_power;
};

class Runner {
public:
    Runner(const Program& program, const Field& field, int room)
        : program_(program),
          field_(field),
          room_(room),
          series_(program.slots),
          terms_(std::size_t(program.slots) * room),
          sums_(room) {}

    // Returns nothing if the series were too short.
    std::optional<LaurentRun> run(int order, const std::vector<u64>& point) {
        for (u32 slot = 0; slot < program_.inputs(); ++slot) {
            const bool is_integer = slot < program_.integers.size(), is_first = slot == program_.integers.size();
            terms(slot)[0] = is_integer ? field_.from_integer(program_.integers[slot])
                             : is_first ? field_.one()
                                        : field_.from_residue(point.at(slot - program_.integers.size()));
            finish(slot, {is_first, 1, infinite_power});
        }
        std::vector<std::vector<u64>> outputs(program_.outputs);
        Series& found = run_.outputs = {std::vector<int>(program_.outputs), {}, {}};
        std::size_t steps = 0;
        for (const u32* head = program_.code.data(); opcode_of(*head) != Opcode::stop; head += words_of(*head)) {
            if (++steps % 4096 == 0) check_interrupt();
            if (opcode_of(*head) == Opcode::dot) {
                dot(head[1], head + 2, length_of(*head));
            } else if (opcode_of(*head) == Opcode::invert) {
                for (u32 k = 0; k < length_of(*head); ++k)
                    if (!minus_invert(head[1 + 3 * k], head[2 + 3 * k])) return std::nullopt;
            } else {
                const Truncated& series = series_[head[2]];
                if (series.unknown <= order) return std::nullopt;
                found.lowest[head[1]] = std::min(series.lowest, order + 1);
                for (int k = 0; series.lowest + k <= std::min(order, span_of(series).highest); ++k)
                    outputs[head[1]].push_back(k < series.length ? field_.residue(terms(head[2])[k]) : 0);
            }
        }
        for (const std::vector<u64>& each : outputs)
            found.counts.push_back(u32(each.size())), found.values.insert(found.values.end(), each.begin(), each.end());
        return std::move(run_);
    }

private:
    u64* terms(u32 slot) { return &terms_[std::size_t(slot) * room_]; }

    static Span span_of(const Truncated& series) {
        return {series.lowest, series.unknown == infinite_power ? series.lowest + series.length - 1 : infinite_power};
    }

    void finish(u32 slot, Truncated series) {
        u64* const first = terms(slot);
        while (series.length && first[series.length - 1] == 0) --series.length;
        const int zeros = int(std::find_if(first, first + series.length, [](u64 term) { return term; }) - first);
        if (zeros) std::copy(first + zeros, first + series.length, first);
        series.length -= zeros;
        series.lowest = series.length ? series.lowest + zeros : series.unknown;
        run_.spans.push_back(span_of(series_[slot] = series));
    }

    void dot(u32 result, const u32* operands, u32 length) {
        Truncated sum;
        int end = -infinite_power;
        for (const u32* pair = operands; pair != operands + 2 * length; pair += 2) {
            const Truncated &a = series_[pair[0]], &b = series_[pair[1]];
            sum.unknown = std::min({sum.unknown, plus(a.unknown, b.lowest), plus(b.unknown, a.lowest)});
            if (a.length == 0 || b.length == 0) continue;
            sum.lowest = std::min(sum.lowest, a.lowest + b.lowest);
            end = std::max(end, a.lowest + b.lowest + a.length + b.length - 1);
        }
        if (end > sum.lowest + room_) sum.unknown = std::min(sum.unknown, sum.lowest + room_);
        sum.length = std::max(std::min(end, sum.unknown) - sum.lowest, 0);
        std::fill_n(sums_.begin(), sum.length, 0);
        const u128 bound = u128(field_.prime()) << 64;
        for (const u32* pair = operands; pair != operands + 2 * length; pair += 2) {
            const Truncated &a = series_[pair[0]], &b = series_[pair[1]];
            const u64 *left = terms(pair[0]), *right = terms(pair[1]);
            for (int i = 0, first = a.lowest + b.lowest - sum.lowest; i < a.length && first < sum.length; ++i, ++first)
                for (int j = 0, count = std::min(b.length, sum.length - first); j < count; ++j) {
                    const u128 wide = sums_[first + j] + u128(left[i]) * right[j];
                    const u64 high = u64(wide >> 64);
                    sums_[first + j] = u128(std::min(high, high - u64(bound >> 64))) << 64 | u64(wide);
                }
        }
        for (int k = 0; k < sum.length; ++k) terms(result)[k] = field_.reduce(sums_[k]);
        finish(result, sum);
    }

    bool minus_invert(u32 result, u32 operand) {
        const Truncated pivot = series_[operand];
        if (pivot.lowest == infinite_power) throw UnluckyPoint("a pivot vanishes at the point of the expansion");
        if (pivot.length == 0) return false;
        const bool monomial = pivot.length == 1 && pivot.unknown == infinite_power;
        const int length = monomial ? 1 : std::min(room_, pivot.unknown - pivot.lowest);
        const u64* known = terms(operand);
        u64* const found = terms(result);
        found[0] = field_.neg(field_.inv(known[0]));
        for (int k = 1; k < length; ++k) {
            u64 sum = 0;
            for (int i = 1; i <= k && i < pivot.length; ++i) sum = field_.add(sum, field_.mul(known[i], found[k - i]));
            found[k] = field_.mul(sum, found[0]);
        }
        finish(result, {-pivot.lowest, length, monomial ? infinite_power : length - pivot.lowest});
        return true;
    }

    const Program& program_;
    const Field field_;
    const int room_;
    std::vector<Truncated> series_;
    std::vector<u64> terms_;
    std::vector<u128> sums_;
    LaurentRun run_;
};

}  // namespace

LaurentRun run_on_series(const Program& program, int order, u64 prime, const std::vector<u64>& point) {
    if (prime >> 63 || program.variables == 0 || std::abs(order) > 1 << 16)
        throw std::invalid_argument("the program cannot be expanded so");
    for (int spare = 6; spare <= most_spare_terms; spare += spare / 2 + 1)
        if (auto run = Runner(program, Field(prime), std::max(order, 0) + spare).run(order, point))
            return std::move(*run);
    throw UnluckyPoint("a pivot vanishes to every power of the expansion");
}

}  // namespace gfreduce
