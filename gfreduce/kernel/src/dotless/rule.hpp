// A rule that adds no dots, and the step that it makes at one integral.
#pragma once

#include "dotless/operator.hpp"

namespace gfreduce::dotless {

// An operator of the sector, by its number, at a shift from the integral that is being reduced.
struct Row {
    Point shift;
    u32 syzygy;
};

// The integrals that have these indices, except that a numerator in `free` may also have any lower one.
struct Box {
    Point indices;
    u32 free;

    bool holds(const Point& other) const {
        const u32 higher = sector_of(other - indices), lower = sector_of(indices - other);
        return !higher && !(lower & ~free);
    }
    // A point of the box at which no coefficient vanishes by accident.
    Site generic() const {
        Site site = Site{} + indices;
        for (int i = 0; i < max_indices; ++i)
            if (free >> i & 1) site[i] = -i64(scrambled(i + 1) >> 24);
        return site;
    }
};

struct Rule {
    Box box;
    std::vector<Row> rows;
    int rise;    // By how much its terms' degree in the denominators may pass the target's.
    u32 weight;  // What a step adds to a plan.

    bool operator<(const Rule& other) const { return std::pair(rise, weight) < std::pair(other.rise, other.weight); }
};

// What is known of a sector: its operators, its rules, and the integrals that have none.
struct Rules {
    std::vector<Syzygy> syzygies;
    std::vector<Rule> rules;
    std::vector<Box> left;
};

// A rule's rows as a matrix, for given powers of the lines. Its entries are linear in the numerators' indices.
template <class Arithmetic>
class Recurrence {
public:
    using Value = typename Arithmetic::Value;

    // operator_of(number) gives an operator. With `only_high`, the recurrence can say whether it solves, and no more.
    template <class OperatorOf>
    Recurrence(Arithmetic& arithmetic, const Setting& setting, const Point& indices, const std::vector<Row>& rows,
               OperatorOf operator_of, bool only_high = false)
        : sector_(setting.sector) {
        const Point numerators = numerator_mask(sector_);
        Point lines = indices;
        for (int i = 0; i < max_indices; ++i) lines[i] &= ~numerators[i];
        PointTable high, low;
        high.number(Point{});
        for (const Row& row : rows) {
            Matrix& matrix = rows_.emplace_back(Matrix{row.shift, {}, {}});
            for (const auto& term : operator_of(row.syzygy).terms) {
                const Point shift = row.shift + term.shift;
                const Sector sector = sector_of(lines + shift) & sector_;
                const bool is_high = sector == sector_ && !setting.precedes(shift, Point{});
                if (!is_high && (only_high || !setting.nonzero->contains(sector))) continue;
                Entry entry{0, u32(slopes_.size()), 0, term.constant};
                for (const auto& [position, slope] : term.slopes) {
                    if (const int index = lines[position] + row.shift[position])
                        entry.constant = arithmetic.mul_add(entry.constant, slope, arithmetic.integer(index));
                    if (!has_line(sector_, position)) slopes_.emplace_back(position, slope);
                }
                entry.end_slope = u32(slopes_.size());
                if (arithmetic.is_zero(entry.constant) && entry.first_slope == entry.end_slope) continue;
                entry.constant = arithmetic.commit(entry.constant);
                entry.column = (is_high ? high : low).number(shift);
                (is_high ? matrix.high : matrix.low).push_back(entry);
            }
        }
        high_columns_ = high.size();
        low_shifts_ = std::move(low).points();
    }

    // Finds the combination of the rows in which nothing above the integral is left.
    Outcome solve(Arithmetic& arithmetic, Conditions<Arithmetic>& conditions, const Site& indices) const {
        const Factors factors = factors_at(arithmetic, indices);
        conditions.reset(u32(rows_.size()), high_columns_);
        for (u32 row = 0; row < rows_.size(); ++row) {
            // A numerator may not become a propagator: that would leave the sector upwards.
            bool inside = true;
            for (u32 raised = sector_of(rows_[row].shift) & ~sector_; raised; raised &= raised - 1)
                inside &= indices[__builtin_ctz(raised)] + rows_[row].shift[__builtin_ctz(raised)] <= 0;
            if (!inside) continue;
            for (const Entry& entry : rows_[row].high)
                if (const Value value = at(arithmetic, entry, factors); !arithmetic.is_zero(value))
                    conditions.add(row, entry.column, value);
        }
        return conditions.solve();
    }

    // After `solve`: calls visit(shift, coefficient) for each term of the integral's step.
    template <class Visit>
    void step(Arithmetic& arithmetic, const Conditions<Arithmetic>& conditions, const Site& indices,
              Visit visit) const {
        const Factors factors = factors_at(arithmetic, indices);
        std::vector<Value> sums(low_shifts_.size(), arithmetic.zero());
        for (u32 row = 0; row < rows_.size(); ++row)
            if (const Value multiplier = conditions.multipliers()[row]; !arithmetic.is_zero(multiplier))
                for (const Entry& entry : rows_[row].low)
                    sums[entry.column] =
                        arithmetic.mul_add(sums[entry.column], multiplier, at(arithmetic, entry, factors));
        for (u32 column = 0; column < sums.size(); ++column)
            if (!arithmetic.is_zero(sums[column])) visit(low_shifts_[column], sums[column]);
    }

private:
    using Factors = std::array<Value, max_indices>;
    struct Entry {
        u32 column, first_slope, end_slope;
        Value constant;
    };
    struct Matrix {
        Point shift;
        std::vector<Entry> high, low;
    };

    Factors factors_at(Arithmetic& arithmetic, const Site& indices) const {
        Factors factors;
        for (int i = 0; i < max_indices; ++i)
            factors[i] = indices[i] < 0 ? arithmetic.integer(indices[i]) : arithmetic.zero();
        return factors;
    }

    Value at(Arithmetic& arithmetic, const Entry& entry, const Factors& factors) const {
        Value value = entry.constant;
        for (u32 k = entry.first_slope; k < entry.end_slope; ++k)
            if (const Value factor = factors[slopes_[k].first]; !arithmetic.is_zero(factor))
                value = arithmetic.mul_add(value, slopes_[k].second, factor);
        return value;
    }

    Sector sector_;
    u32 high_columns_;
    std::vector<Matrix> rows_;
    std::vector<Point> low_shifts_;
    std::vector<std::pair<int, Value>> slopes_;
};

}  // namespace gfreduce::dotless
