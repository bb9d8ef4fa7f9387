#include "evaluate/series.hpp"

#include "evaluate/laurent.hpp"

namespace gfreduce {
namespace {

// The code with a number of its own for each value in place of its slot, and where each instruction starts.
std::pair<std::vector<u32>, std::vector<std::size_t>> numbered(const Program& program) {
    std::vector<u32> code(program.code.begin(), program.code.end() - most_words_ahead), held(program.slots);
    std::vector<std::size_t> starts;
    u32 values = 0;
    for (; values < program.inputs(); ++values) held[values] = values;
    for (std::size_t at = 0; at < code.size(); at += words_of(code[at])) {
        starts.push_back(at);
        for_operands(&code[at], [&](u32& slot) { slot = held[slot]; });
        for_results(&code[at], [&](u32& slot) { slot = held[slot] = values++; });
    }
    return {std::move(code), std::move(starts)};
}

// Lowers each span's highest power to the last that the outputs need.
void cut_spans(const std::vector<u32>& code, const std::vector<std::size_t>& starts, int order,
               std::vector<Span>& spans) {
    std::vector<int> needed(spans.size(), -infinite_power);
    const auto need = [&](u32 value, int power) { needed[value] = std::max(needed[value], power); };
    const auto settle = [&](u32 value) { return spans[value].highest = std::min(spans[value].highest, needed[value]); };
    for (auto start = starts.rbegin(); start != starts.rend(); ++start) {
        const u32* head = &code[*start];
        if (opcode_of(*head) == Opcode::output) need(head[2], order);
        if (opcode_of(*head) == Opcode::dot && settle(head[1]) >= spans[head[1]].lowest)
            for (const u32* pair = head + 2; pair != head + words_of(*head); pair += 2) {
                const int highest = spans[head[1]].highest, a = spans[pair[0]].lowest, b = spans[pair[1]].lowest;
                if (a + b <= highest) need(pair[0], highest - b), need(pair[1], highest - a);
            }
        if (opcode_of(*head) == Opcode::invert)
            for (const u32* entry = head + 1; entry != head + words_of(*head); entry += 3)
                if (settle(entry[0]) >= spans[entry[0]].lowest)
                    need(entry[1], spans[entry[0]].highest + 2 * spans[entry[1]].lowest);
    }
}

class Expander {
public:
    Expander(const Program& program, std::vector<Span> spans, const Series& outputs)
        : result_(program.variables, with_one(program.integers)),
          spans_(std::move(spans)),
          first_terms_(spans_.size()),
          outputs_(outputs),
          one_(u32(std::find(result_.integers.begin(), result_.integers.end(), 1) - result_.integers.begin())) {
        const u32 integers = u32(program.integers.size()), added = result_.inputs() - program.inputs();
        for (u32 input = 0; input < program.inputs(); ++input) {
            first_terms_[input] = input;
            terms_.push_back(input < integers ? input : input == integers ? one_ : input + added);
        }
        for (u32 count : outputs.counts) first_outputs_.push_back(result_.outputs), result_.outputs += count;
    }

    void add(const u32* head) {
        if (opcode_of(*head) == Opcode::dot) return add_dot(head[1], head + 2, head + words_of(*head));
        if (opcode_of(*head) == Opcode::invert) return add_inversions(head + 1, head + words_of(*head));
        for (u32 k = 0; k < outputs_.counts[head[1]]; ++k)
            result_.code.insert(result_.code.end(), {instruction(Opcode::output, 0), first_outputs_[head[1]] + k,
                                                     term(head[2], spans_[head[2]].lowest + k)});
    }

    Program finish() {
        result_.share_slots();
        return std::move(result_);
    }

private:
    static std::vector<i64> with_one(std::vector<i64> integers) {
        if (std::find(integers.begin(), integers.end(), 1) == integers.end()) integers.push_back(1);
        return integers;
    }

    u32 term(u32 value, int power) const { return terms_[first_terms_[value] + (power - spans_[value].lowest)]; }

    u32 new_value() {
        if (result_.slots == none) throw std::bad_alloc();
        return result_.slots++;
    }

    // The sum of the products in `pairs_`, which it empties.
    u32 sum() {
        if (pairs_.size() == 2 && (pairs_[0] == one_ || pairs_[1] == one_)) {
            const u32 other = pairs_[0] == one_ ? pairs_[1] : pairs_[0];
            return pairs_.clear(), other;
        }
        for (;;) {
            const u32 length = u32(std::min<std::size_t>(pairs_.size() / 2, Graph::longest_dot)), value = new_value();
            result_.code.insert(result_.code.end(), {instruction(Opcode::dot, length), value});
            result_.code.insert(result_.code.end(), pairs_.end() - 2 * length, pairs_.end());
            pairs_.resize(pairs_.size() - 2 * length);
            if (pairs_.empty()) return value;
            pairs_.insert(pairs_.end(), {value, one_});
        }
    }

    void add_dot(u32 value, const u32* first, const u32* last) {
        first_terms_[value] = terms_.size();
        for (int power = spans_[value].lowest; power <= spans_[value].highest; ++power) {
            for (const u32* pair = first; pair != last; pair += 2) {
                const Span a = spans_[pair[0]], b = spans_[pair[1]];
                for (int i = std::max(a.lowest, power - b.highest); i <= std::min(a.highest, power - b.lowest); ++i)
                    pairs_.insert(pairs_.end(), {term(pair[0], i), term(pair[1], power - i)});
            }
            terms_.push_back(sum());
        }
    }

    // With r = -1/x, the first term of r is minus the inverse of x's, and x r = -1 gives each further one.
    void add_inversions(const u32* first, const u32* last) {
        const auto is_needed = [&](const u32* entry) { return spans_[entry[0]].lowest <= spans_[entry[0]].highest; };
        std::vector<u32> batch;
        for (const u32* entry = first; entry != last; entry += 3)
            if (is_needed(entry))
                batch.insert(batch.end(), {new_value(), term(entry[1], spans_[entry[1]].lowest), entry[2]});
        if (batch.empty()) return;
        result_.code.push_back(instruction(Opcode::invert, u32(batch.size() / 3)));
        result_.code.insert(result_.code.end(), batch.begin(), batch.end());
        for (const u32 *entry = first, *leading = batch.data(); entry != last; entry += 3) {
            if (!is_needed(entry)) continue;
            const Span inverse = spans_[entry[0]], pivot = spans_[entry[1]];
            first_terms_[entry[0]] = terms_.size(), terms_.push_back(*leading);
            for (int k = 1; inverse.lowest + k <= inverse.highest; ++k) {
                for (int i = 1; i <= k && pivot.lowest + i <= pivot.highest; ++i)
                    pairs_.insert(pairs_.end(),
                                  {term(entry[1], pivot.lowest + i), term(entry[0], inverse.lowest + k - i)});
                pairs_ = {sum(), *leading};
                terms_.push_back(sum());
            }
            leading += 3;
        }
    }

    Program result_;
    const std::vector<Span> spans_;
    std::vector<std::size_t> first_terms_;
    const Series& outputs_;
    const u32 one_;
    std::vector<u32> terms_, first_outputs_, pairs_;
};

}  // namespace

Series series_at(const Program& program, int order, u64 prime, const std::vector<u64>& point) {
    return run_on_series(program, order, prime, point).outputs;
}

std::pair<Program, Series> expanded(const Program& program, int order, u64 prime, const std::vector<u64>& point) {
    LaurentRun run = run_on_series(program, order, prime, point);
    const auto [code, starts] = numbered(program);
    cut_spans(code, starts, order, run.spans);
    Expander expander(program, std::move(run.spans), run.outputs);
    for (std::size_t start : starts) expander.add(&code[start]);
    Program result = expander.finish();
    return {std::move(result), std::move(run.outputs)};
}

}  // namespace gfreduce
