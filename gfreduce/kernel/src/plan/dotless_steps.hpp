// The steps of a sheet's dotless layer. They come from one small system for all that the walk brings to the sector.
#pragma once

#include "dotless/selection.hpp"
#include "plan/factorisation.hpp"
#include "plan/sheet.hpp"

namespace gfreduce {

template <class Arithmetic>
class DotlessSteps {
public:
    using Value = typename Arithmetic::Value;

    DotlessSteps(Arithmetic& arithmetic, Sheet<Value>& sheet, const dotless::Setting& setting,
                 const dotless::Selection& selection, const std::vector<Point>& irreducible)
        : arithmetic_(arithmetic), sheet_(sheet), setting_(setting), selection_(selection), system_(arithmetic) {
        for (const Point& indices : irreducible) integrals_.number(indices);
        known_ = integrals_.size();
    }

    // Gives steps to the integrals that the equations are solved for, and returns their vertices in an order that the
    // steps lead down in. Any other integral of the sector cancels in the request. Nothing at a singular point.
    std::optional<std::vector<u32>> make(Conditions<Arithmetic>& conditions) {
        std::map<u32, dotless::Operator<Value>> known;
        for (const auto& [seed, number] : selection_.equations) {
            if (known[number].terms.empty())
                known[number] = operator_of(arithmetic_, conditions, setting_, selection_.syzygies.at(number));
            add_equation(known[number], seed);
            arithmetic_.discard_drafts();
            if (known[number].terms.empty()) return std::nullopt;
        }
        const std::optional<std::vector<u32>> order = system_.solve();
        arithmetic_.discard_drafts();
        if (!order) return std::nullopt;
        solved_.assign(integrals_.size(), none), sums_.assign(rests_.size(), none);
        std::vector<u32> vertices;
        for (u32 row : *order)
            vertices.push_back(solved_[system_[row].unknown] =
                                   sheet_.vertex({dotless_layer, 0}, integrals_[system_[row].unknown]));
        for (u32 row : *order) add_steps(row);
        for (auto row = order->rbegin(); row != order->rend(); ++row)
            if (sums_[*row] != none) vertices.push_back(sums_[*row]);
        return vertices;
    }

private:
    using Entries = typename Factorisation<Arithmetic>::Entries;

    void add_equation(const dotless::Operator<Value>& of, const Point& seed) {
        Entries unknowns, &rest = rests_.emplace_back();
        for (const auto& term : of.terms) {
            const Point indices = seed + term.shift;
            const Sector sector = sector_of(indices);
            if (sector != setting_.sector && ((sector & ~setting_.sector) || !setting_.nonzero->contains(sector)))
                continue;
            const Value value = arithmetic_.commit(of.coefficient(arithmetic_, term, seed));
            if (arithmetic_.is_zero(value)) continue;
            if (sector != setting_.sector) {
                rest.emplace_back(sheet_.vertex({dotless_layer, Stage::leaving}, indices), value);
            } else if (const u32 integral = integrals_.number(indices); integral < known_) {
                rest.emplace_back(sheet_.vertex({general_layer, 0}, indices), value);
            } else {
                unknowns.emplace_back(integral, value);
            }
        }
        system_.add(std::move(unknowns));
    }

    // What an equation holds beside unknowns is a vertex of its own if later equations take it in.
    void add_steps(u32 row) {
        const auto& equation = system_[row];
        const auto add = [&](u32 to, Value value, Value scale) {
            if (to != none) sheet_.terms.add(to, arithmetic_.commit(product(arithmetic_, value, scale)));
        };
        const Value scale = equation.is_used ? arithmetic_.one() : equation.scale;
        for (const auto& [to, value] : std::exchange(rests_[row], {})) add(to, value, scale);
        for (const auto& [other, value] : equation.earlier) add(sums_[other], value, scale);
        if (equation.is_used && sheet_.has_open_terms()) {
            sheet_.close_step(sums_[row] = sheet_.twin(solved_[equation.unknown]));
            sheet_.terms.add(sums_[row], equation.scale);
        }
        for (const auto& [unknown, value] : equation.later) add(solved_[unknown], value, equation.scale);
        sheet_.close_step(solved_[equation.unknown]);
        arithmetic_.discard_drafts();
    }

    Arithmetic& arithmetic_;
    Sheet<Value>& sheet_;
    const dotless::Setting setting_;
    const dotless::Selection& selection_;
    PointTable integrals_;  // Of the sector. Up to `known_` they are irreducible, and no unknowns.
    u32 known_;
    Factorisation<Arithmetic> system_;
    std::vector<Entries> rests_;      // By equation, over vertices.
    std::vector<u32> solved_, sums_;  // The vertices of the unknowns, and of the equations' rests.
};

}  // namespace gfreduce
