// Elimination by degree on a face: the linear algebra of Modules I and II.
#pragma once

#include <optional>

#include "core/combination.hpp"
#include "core/sparse_echelon.hpp"

namespace gfreduce {

// Equations at offsets from one generic point of a face.
// Boundary terms play no part in the choice of a rule, so they are left out here. So are terms of negative degree.
class Elimination {
public:
    Elimination(const Seeds& seeds, Numeric& arithmetic, Combination<Numeric>& combination, Sector sector,
                const Site& base);

    void add_seed(const Descendant& descendant);
    void add_rule(const Rule& rule, const Point& offset);

    // Simplifies the equations by the mothers and by each other. `free` has the bits of the generic indices.
    // Returns the highest terms that the equations solve for and the mothers do not, in the order of the equations.
    std::vector<Point> solve(const Rules& mothers, u32 free);

    // After `solve`: the seed descendants that solve for a highest term, as offsets from it.
    std::vector<Descendant> derivation(const Point& highest) const;

private:
    struct Equation {
        const Rule* rule;  // If null, the source is a seed.
        Descendant source;
        std::size_t first_term, end;
    };

    bool on_lattice(const Point& offset) const;
    void add_term(const Point& offset, u64 value);
    void add_mother(const Point& offset, const Rules& mothers, u32 free);

    const Seeds& seeds_;
    Numeric& arithmetic_;
    Combination<Numeric>& combination_;
    Sector sector_;
    Site base_, indices_;
    Point lowest_offset_;
    PointTable offsets_;
    std::vector<Equation> equations_;
    std::vector<SparseTerm> terms_;  // Until `solve`, a column is the number of an offset.
    std::vector<u32> column_of_;     // The place of each offset in the order.
    std::optional<SparseEchelon> echelon_;
};

}  // namespace gfreduce
