// Interpolation at the equidistant nodes start, start + 1, ..., in two triangular steps that work in place.
#pragma once

#include <vector>

#include "core/field.hpp"

namespace gfreduce {

// Both steps take `count` rows of plain residues, and treat each column alone. Row k starts at row(k) and is width(k)
// long; widths may not grow.
class Newton {
public:
    Newton(const Field& field, u64 start, std::size_t size)
        : field_(field), nodes_(size), reciprocals_(size + 1, field.one()) {
        for (std::size_t k = 0; k < size; ++k) nodes_[k] = field.add(field.from_residue(start), field.from_residue(k));
        for (std::size_t k = 1; k <= size; ++k)
            reciprocals_[size] = field.mul(reciprocals_[size], field.from_residue(k));
        reciprocals_[size] = field.inv(reciprocals_[size]);
        for (std::size_t k = size; k > 1; --k) reciprocals_[k - 1] = field.mul(reciprocals_[k], field.from_residue(k));
    }

    // From values to divided differences.
    template <class Row, class Width>
    void differences(std::size_t count, Row row, Width width) const {
        const Field field = field_;
        for (std::size_t order = 1; order < count; ++order) {
            for (std::size_t k = count - 1; k >= order; --k) {
                u64 *mine = row(k), *before = row(k - 1);
                for (std::size_t column = 0, end = width(k); column < end; ++column)
                    mine[column] = field.sub(mine[column], before[column]);
            }
        }
        for (std::size_t k = 2; k < count; ++k) {
            u64* mine = row(k);
            for (std::size_t column = 0, end = width(k); column < end; ++column)
                mine[column] = field.mul(mine[column], reciprocals_[k]);
        }
    }

    // From divided differences to the coefficients of powers.
    template <class Row, class Width>
    void monomials(std::size_t count, Row row, Width width) const {
        const Field field = field_;
        for (std::size_t order = count; order-- > 1;) {
            const u64 node = nodes_[order - 1];
            for (std::size_t k = order; k < count; ++k) {
                u64 *mine = row(k - 1), *after = row(k);
                for (std::size_t column = 0, end = width(k); column < end; ++column)
                    mine[column] = field.sub(mine[column], field.mul(node, after[column]));
            }
        }
    }

    void differences(u64* values, std::size_t count) const {
        differences(
            count, [=](std::size_t k) { return values + k; }, [](std::size_t) { return std::size_t(1); });
    }
    void monomials(u64* values, std::size_t count) const {
        monomials(
            count, [=](std::size_t k) { return values + k; }, [](std::size_t) { return std::size_t(1); });
    }

private:
    Field field_;
    std::vector<u64> nodes_, reciprocals_;  // The second holds 1/k!.
};

}  // namespace gfreduce
