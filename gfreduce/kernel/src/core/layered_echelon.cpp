#include "core/layered_echelon.hpp"

namespace gfreduce {
namespace {

// A product of an elimination takes as long as about this many stored terms take to renew the solution.
constexpr u64 terms_per_wasted_product = 16;

}  // namespace

LayeredEchelon::LayeredEchelon(Numeric& arithmetic)
    : arithmetic_(arithmetic), field_(arithmetic.field()), equation_(field_), multipliers_(field_) {
    if (field_.prime() >> 63) throw std::invalid_argument("the prime of an elimination must be below 2^63");
}

void LayeredEchelon::renumber(const std::vector<u32>& moved, std::vector<u32> layer_starts) {
    layer_starts_ = std::move(layer_starts);
    std::vector<u32> row_of(layer_starts_.size(), none);
    for (std::size_t column = 0; column < row_of_.size(); ++column) row_of[moved[column]] = row_of_[column];
    row_of_ = std::move(row_of);
    for (const Row& row : rows_)
        for (std::size_t at = row.first_term; at < row.end; ++at) terms_[at].column = moved[terms_[at].column];
    equation_.resize(row_of_.size());
    solved_ = 0, renew_solution();
}

template <class Visit>
void LayeredEchelon::unfold(const SparseTerm* first, const SparseTerm* last, Visit visit) {
    multipliers_.resize(rows_.size());
    multipliers_.add(first, last, field_.one());
    u32 top = u32(rows_.size());
    for (SparseTerm step; (step = multipliers_.take_highest(top, 0)).column != none;) {
        const Row& row = rows_[step.column];
        const u64 multiplier = field_.mul(step.value, row.scale);
        multipliers_.add(terms_.data() + row.first_step, terms_.data() + row.first_term, multiplier);
        products_ += row.first_term - row.first_step + 1;
        visit(row, multiplier);
    }
}

u32 LayeredEchelon::add(const SparseTerm* first, const SparseTerm* last, u32 source) {
    if (first == last) return none;
    equation_.add(first, last, field_.one());
    const u64 before = std::exchange(products_, products_ + (last - first));
    const std::size_t first_step = terms_.size();
    u32 top = last[-1].column;
    for (SparseTerm highest; (highest = equation_.take_highest(top, 0)).column != none;) {
        const u32 layer = layer_starts_[highest.column];
        const std::size_t layer_steps = terms_.size();
        while (highest.column != none && row_of_[highest.column] != none) {
            const Row& row = rows_[row_of_[highest.column]];
            equation_.add(terms_.data() + row.first_term, terms_.data() + row.first_given, highest.value);
            products_ += row.first_given - row.first_term + 1;
            terms_.push_back({row_of_[highest.column], highest.value});
            highest = equation_.take_highest(top, layer);
        }
        if (highest.column != none) {
            const u64 scale = arithmetic_.minus_inverse(highest.value);
            const std::size_t first_term = terms_.size();
            for (SparseTerm term; (term = equation_.take_highest(top, layer)).column != none;)
                terms_.push_back({term.column, field_.mul(term.value, scale)});
            equation_.clear(top);
            const std::size_t first_given = terms_.size();
            for (; first != last && first->column < layer; ++first) terms_.push_back(*first);
            row_of_[highest.column] = u32(rows_.size());
            rows_.push_back({source, scale, first_step, first_term, first_given, terms_.size()});
            lowest_new_ = std::min(lowest_new_, highest.column);
            return highest.column;
        }
        if (layer == 0) break;
        unfold(terms_.data() + layer_steps, terms_.data() + terms_.size(), [&](const Row& row, u64 multiplier) {
            const SparseTerm *const given = terms_.data() + row.first_given, *end = terms_.data() + row.end;
            while (end != given && end[-1].column >= layer) --end;
            equation_.add(given, end, multiplier);
            products_ += end - given;
        });
    }
    terms_.resize(first_step);
    wasted_ += products_ - before;
    return none;
}

bool LayeredEchelon::is_implied(const SparseTerm* first, const SparseTerm* last) {
    if (wasted_ * terms_per_wasted_product > terms_.size()) renew_solution();
    const auto value = [&](const SparseTerm* term, const SparseTerm* end) {
        u128 sum = 0;
        u64 carries = 0;
        for (; term != end; ++term) {
            const u128 product = u128(term->value) * solution_[term->column];
            sum += product, carries += sum < product;
        }
        return field_.reduce(u128(u64((u128(carries) << 64 | sum >> 64) % field_.prime())) << 64 | u64(sum));
    };
    u32 needed = 0;
    for (const SparseTerm* term = first; term != last; ++term) needed = std::max(needed, term->column + 1);
    for (solution_.resize(row_of_.size()); solved_ < needed; ++solved_) {
        const u32 row = row_of_[solved_];
        solution_[solved_] = row == none
                                 ? scrambled(solved_ + 1) % field_.prime()
                                 : value(terms_.data() + rows_[row].first_term, terms_.data() + rows_[row].first_given);
    }
    return value(first, last) == 0;
}

std::vector<std::pair<u32, u64>> LayeredEchelon::combination(u32 column) {
    std::vector<std::pair<u32, u64>> found;
    if (row_of_[column] == none) return found;
    const SparseTerm whole{row_of_[column], field_.one()};
    unfold(&whole, &whole + 1, [&](const Row& row, u64 multiplier) { found.emplace_back(row.source, multiplier); });
    return found;
}

std::vector<u32> LayeredEchelon::sources(u32 column) {
    std::vector<u32> found;
    for (const auto& each : combination(column)) found.push_back(each.first);
    return found;
}

void LayeredEchelon::take_back(u32 column) {
    row_of_[column] = none, solved_ = std::min(solved_, column);
    terms_.resize(rows_.back().first_step);
    rows_.pop_back();
}

}  // namespace gfreduce
