#include "core/sparse_echelon.hpp"

namespace gfreduce {

SparseEchelon::SparseEchelon(Numeric& arithmetic, u32 columns)
    : arithmetic_(arithmetic),
      field_(arithmetic.field()),
      row_of_(columns, none),
      sums_(columns),
      touched_(columns / 64 + 1) {
    if (field_.prime() >> 63) throw std::invalid_argument("the prime of an elimination must be below 2^63");
}

inline void SparseEchelon::accumulate(const SparseTerm* first, const SparseTerm* last, u64 factor) {
    const u64 prime = field_.prime();
    u128* const sums = sums_.data();
    u64* const touched = touched_.data();
    for (; first != last; ++first) {
        const u32 column = first->column;
        const u128 sum = sums[column] + u128(factor) * first->value;
        const u64 high = u64(sum >> 64);
        sums[column] = u128(std::min(high, high - prime)) << 64 | u64(sum);
        touched[column / 64] |= u64(1) << column % 64;
    }
}

inline SparseTerm SparseEchelon::take_highest(std::size_t& word) {
    while (true) {
        for (; touched_[word] == 0; --word)
            if (word == 0) return {none, 0};
        const int bit = 63 - __builtin_clzll(touched_[word]);
        touched_[word] ^= u64(1) << bit;
        const u32 column = u32(64 * word + bit);
        if (const u64 value = field_.reduce(std::exchange(sums_[column], 0))) return {column, value};
    }
}

void SparseEchelon::renumber(const std::vector<u32>& moved, u32 columns) {
    const std::vector<u32> before = std::exchange(row_of_, std::vector<u32>(columns, none));
    for (std::size_t column = 0; column < before.size(); ++column) row_of_[moved[column]] = before[column];
    for (const Row& row : rows_)
        for (std::size_t at = row.first_term; at < row.end; ++at) terms_[at].column = moved[terms_[at].column];
    sums_.resize(columns), touched_.resize(columns / 64 + 1);
}

u32 SparseEchelon::add(const SparseTerm* first, const SparseTerm* last, u32 source) {
    std::size_t word = 0;
    for (const SparseTerm* term = first; term != last; ++term) word = std::max<std::size_t>(word, term->column / 64);
    accumulate(first, last, field_.one());
    const std::size_t first_step = terms_.size();
    SparseTerm highest;
    while ((highest = take_highest(word)).column != none && row_of_[highest.column] != none) {
        const Row& row = rows_[row_of_[highest.column]];
        accumulate(terms_.data() + row.first_term, terms_.data() + row.end, highest.value);
        terms_.push_back({row_of_[highest.column], highest.value});
    }
    if (highest.column == none) {
        terms_.resize(first_step);
        return none;
    }
    const u64 scale = arithmetic_.minus_inverse(highest.value);
    const std::size_t first_term = terms_.size();
    for (SparseTerm term; (term = take_highest(word)).column != none;)
        terms_.push_back({term.column, field_.mul(term.value, scale)});
    row_of_[highest.column] = u32(rows_.size());
    rows_.push_back({source, scale, first_step, first_term, terms_.size()});
    return highest.column;
}

std::vector<std::pair<u32, u64>> SparseEchelon::combination(u32 column) const {
    if (row_of_[column] == none) return {};
    std::vector<u64> weights(row_of_[column] + 1);
    weights.back() = field_.one();
    return unfolded(std::move(weights));
}

std::optional<std::vector<u32>> SparseEchelon::sources_of(const std::vector<SparseTerm>& terms) {
    std::vector<u64> weights(rows_.size());
    std::size_t word = touched_.size() - 1;
    accumulate(terms.data(), terms.data() + terms.size(), field_.one());
    for (SparseTerm highest; (highest = take_highest(word)).column != none;) {
        const u32 number = row_of_[highest.column];
        if (number == none) {
            while (take_highest(word).column != none) {
            }
            return std::nullopt;
        }
        accumulate(terms_.data() + rows_[number].first_term, terms_.data() + rows_[number].end,
                   weights[number] = highest.value);
    }
    std::vector<u32> sources;
    for (const auto& each : unfolded(std::move(weights))) sources.push_back(each.first);
    return sources;
}

// From weights of rows to those of the equations.
std::vector<std::pair<u32, u64>> SparseEchelon::unfolded(std::vector<u64> weights) const {
    std::vector<std::pair<u32, u64>> found;
    for (std::size_t number = weights.size(); number-- > 0;) {
        if (weights[number] == 0) continue;
        const Row& row = rows_[number];
        const u64 weight = field_.mul(weights[number], row.scale);
        for (std::size_t at = row.first_step; at < row.first_term; ++at) {
            const auto [earlier, value] = terms_[at];
            weights[earlier] = field_.add(weights[earlier], field_.mul(weight, value));
        }
        found.emplace_back(row.source, weight);
    }
    return found;
}

}  // namespace gfreduce
