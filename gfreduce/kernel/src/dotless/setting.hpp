// What the code in this folder knows of a sector. All of it is in terms of the indices and their shifts.
#pragma once

#include <memory>

#include "core/seed_equations.hpp"

namespace gfreduce::dotless {

struct Setting {
    std::shared_ptr<const SeedEquations> equations;
    std::shared_ptr<const SectorSet> nonzero;
    Sector sector;
    bool is_massive;  // Whether every line seems to have a mass. It only guides the choice of equations.

    // As at three loops with four legs, and beyond.
    bool is_large() const { return equations->size > 12; }

    Point corner() const {
        Point indices = numerator_mask(sector);
        for (auto& index : indices) ++index;
        return indices;
    }
    // What a shift adds.
    int dots(const Point& shift) const { return shift.degree() - numerator_degree(shift, sector); }
    int rank(const Point& shift) const { return -numerator_degree(shift, sector); }

    // What a shift does to an integral without dots: keep its lines, make it zero, or give it a dot.
    bool is_on_cut(const Point& shift) const { return !((sector_of(shift) | sector_of(Point{} - shift)) & sector); }
    bool annihilates(const Point& shift) const {
        const Sector pinched = sector_of(Point{} - shift) & sector;
        return pinched && !nonzero->contains(sector ^ pinched);
    }
    bool adds_dot(const Point& shift) const { return (sector_of(shift) & sector) && !annihilates(shift); }

    // The shifts by the monomials of one degree in the denominators whose bits are set, in an order that products keep.
    std::vector<Point> monomials(u32 bits, int degree) const {
        std::vector<Point> found;
        const auto extend = [&](const auto& self, Point monomial, int end, int left) -> void {
            if (left == 0) return found.push_back(monomial);
            for (int i = 0; i < end; ++i)
                if (bits >> i & 1) --monomial[i], self(self, monomial, i + 1, left - 1), ++monomial[i];
        };
        extend(extend, Point{}, equations->size, degree);
        return found;
    }
};

// The finder's arithmetic at one random point, with what the templates of this folder need beyond it.
class Sampled : public Numeric {
public:
    using Numeric::Numeric;
    Value integer(i64 n) const { return field().from_integer(n); }
    Value commit(Value value) const { return value; }
};

}  // namespace gfreduce::dotless
