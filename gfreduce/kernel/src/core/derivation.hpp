// A rule's derivation, laid out as a matrix, and the rule around it.
#pragma once

#include <memory>

#include "core/order.hpp"
#include "core/seed_equations.hpp"

namespace gfreduce {

// A seed equation at an offset on the lattice.
struct Descendant {
    Point offset;
    u32 equation;

    bool operator==(const Descendant& other) const { return equation == other.equation && offset == other.offset; }
};

// Sorts descendants from the lowest offset up, and removes repeats.
void sort_descendants(std::vector<Descendant>& descendants, const Order& order);

// Offsets, stored so that it is quick to see in which directions they leave the lattice from a given point.
class Overhangs {
public:
    void assign(const std::vector<Point>& shifts, Sector sector);
    int depth() const { return depth_; }

    // `at[k]` has the bits of the positions at which the point is k.
    u32 directions(std::size_t offset, const u32* at) const {
        u32 found = 0;
        for (int k = 0; k < depth_; ++k) found |= below_[offset * depth_ + k] & at[k];
        return found;
    }

private:
    int depth_ = 0;
    std::vector<u32> below_;
};

class Derivation;

struct Matrix {
    struct Entry {
        u32 column;
        u32 term;  // Its place in the row's equation.
    };

    explicit Matrix(const Derivation& derivation);

    // Fills `at` for `Overhangs::directions`.
    void locate(const Site& site, int size, std::vector<u32>& at) const {
        at.assign(std::max(row_overhangs.depth(), column_overhangs.depth()), 0);
        for (int i = 0; i < size; ++i)
            if (u64(site[i]) < at.size()) at[site[i]] |= u32(1) << i;
    }

    // Whether a row or a high column plays no part where `at` is. In a rule that adds no dots, those of subsectors do.
    bool drops_row(u32 row, const u32* at) const { return row_overhangs.directions(row, at) & walls; }
    bool drops_column(u32 column, const u32* at) const { return column_overhangs.directions(column, at) & walls; }

    u32 walls;                                      // The positions at which they may not leave the lattice.
    std::vector<Point> row_shifts, column_shifts;   // Shifts of the indices. Column 0 is the target.
    std::vector<char> above;                        // Whether a column must cancel, unless it is dropped.
    std::vector<u32> high_columns;                  // The target, and the columns above it.
    std::vector<u32> first_entry, first_low_entry;  // Of each row. Its entries in the high columns come first.
    std::vector<Entry> entries;
    Overhangs row_overhangs, column_overhangs;
};

class Derivation {
public:
    // With `dotless_in` it is for points without dots, and the terms with a dot in those sectors must cancel too.
    Derivation(std::shared_ptr<const SeedEquations> equations, const Order& order, std::vector<Descendant> rows,
               std::shared_ptr<const SectorSet> dotless_in = nullptr);

    bool is_dotless() const { return dotless_in_ != nullptr; }
    // Whether the term at a shift of the indices must cancel.
    bool is_above(const Point& shift) const;

    const SeedEquations& equations() const { return *equations_; }
    Sector sector() const { return order_.sector(); }
    const Order& order() const { return order_; }
    const std::vector<Descendant>& rows() const { return rows_; }

    // Built at first use, since a reduction needs few of a family's rules.
    const Matrix& matrix() const {
        if (!matrix_) matrix_ = std::make_unique<Matrix>(*this);
        return *matrix_;
    }

private:
    std::shared_ptr<const SeedEquations> equations_;
    Order order_;
    std::vector<Descendant> rows_;
    std::shared_ptr<const SectorSet> dotless_in_;
    mutable std::unique_ptr<Matrix> matrix_;
};

struct Rule {
    Face face;
    std::vector<Face> guards;
    Point target_operator;
    std::shared_ptr<Derivation> derivation;

    bool applies(const Site& site) const {
        return face.holds(site) &&
               std::none_of(guards.begin(), guards.end(), [&](const Face& guard) { return guard.holds(site); });
    }
};

using Rules = std::vector<std::shared_ptr<Rule>>;  // The lightest first.

}  // namespace gfreduce
