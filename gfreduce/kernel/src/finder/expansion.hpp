// The expanded form of a rule: its derivation's rows with exact coefficients, combined.
#pragma once

#include <map>

#include "core/derivation.hpp"
#include "finder/multipliers.hpp"

namespace gfreduce {

// A combination of a derivation's rows. Each polynomial comes with the offset of its row or of its term.
struct Expanded {
    std::vector<std::pair<Point, Polynomial>> multipliers;
    std::vector<std::pair<Point, Polynomial>> terms;  // The target, the terms below it, and then the boundary terms.
    Polynomial content;                               // Of the terms.
};

// Serves all faces with the same ties, in all sectors, since few different zero-index operators ever occur.
class Expander {
public:
    // `thetas` are the free indices on such a face. They and `unit`, which stands for 1, may share a constant factor.
    Expander(std::shared_ptr<const SeedEquations> equations, std::shared_ptr<const SectorSet> nonzero_sectors,
             std::vector<nanobind::object> constants, std::vector<nanobind::object> thetas, nanobind::object unit);

    int size() const { return equations_->size; }

    // Nothing if that would compute more terms than the budget allows.
    std::optional<Expanded> expand(const Derivation& derivation, const Face& face, i64 terms);

private:
    // A summand of a zero-index operator: one of the family's constants times (sign theta[position] + number).
    struct Summand {
        u32 constant;
        int sign, position, number;

        bool operator<(const Summand& other) const {
            return std::tie(constant, sign, position, number) <
                   std::tie(other.constant, other.sign, other.position, other.number);
        }
    };
    struct Split {
        std::vector<ExactColumn> conditions;  // The columns above the target.
        std::vector<u32> terms;               // The others that are not zero, in the order of `Expanded::terms`.
    };

    const Polynomial& zero_index(const SeedTerm& term, const Site& indices, const Point& shift, u32 free,
                                 Sector sector);
    void fill_columns(const Derivation& derivation, const Face& face);
    Split split_columns(const Derivation& derivation, const Face& face);

    std::shared_ptr<const SeedEquations> equations_;
    std::shared_ptr<const SectorSet> nonzero_sectors_;
    std::vector<nanobind::object> constants_, thetas_;
    nanobind::object unit_;
    Polynomial one_;
    std::vector<Summand> summands_;
    std::map<std::vector<Summand>, Polynomial> zero_indices_;
    // Of the derivation in hand. They are kept because allocating them would cost as much as a small expansion.
    std::vector<Point> offsets_;
    std::vector<ExactColumn> columns_;
};

}  // namespace gfreduce
