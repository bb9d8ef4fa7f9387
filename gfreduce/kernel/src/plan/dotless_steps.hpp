// The steps that one sector's rules without new dots make, in a plan's arithmetic.
#pragma once

#include "dotless/search.hpp"
#include "plan/plan.hpp"

namespace gfreduce {

template <class Arithmetic>
class DotlessSteps {
public:
    using Value = typename Arithmetic::Value;
    using NewSearch = std::function<std::unique_ptr<dotless::Search>(dotless::Rules&)>;

    // The rules become the plan's own, which adds to them as it meets integrals that they do not cover.
    DotlessSteps(dotless::Setting setting, std::shared_ptr<dotless::Rules> rules, std::size_t masters,
                 NewSearch new_search)
        : setting_(std::move(setting)),
          rules_(std::move(rules)),
          new_search_(std::move(new_search)),
          masters_(masters) {}

    const dotless::Setting& setting() const { return setting_; }

    // Calls visit(shift, coefficient) for each term of the integral's step, unless it has none.
    template <class Visit>
    Outcome step(Arithmetic& arithmetic, Conditions<Arithmetic>& conditions, const Point& indices, Visit visit) {
        if (rules_->rules.empty() && rules_->left.empty()) search().cover(masters_);
        const Site site = Site{} + indices;
        Outcome outcome = Outcome::unsolved;
        const auto solves = [&](u32 rule) {
            if (!rules_->rules[rule].box.holds(indices)) return false;
            const dotless::Recurrence<Arithmetic>* recurrence = recurrence_of(arithmetic, rule);
            const Outcome tried = recurrence ? recurrence->solve(arithmetic, conditions, site) : Outcome::singular;
            if (tried == Outcome::solved) recurrence->step(arithmetic, conditions, site, visit);
            if (tried != Outcome::unsolved) outcome = tried;
            return tried == Outcome::solved;
        };
        const auto any_solves = [&] {
            const std::vector<u32>& candidates = rules_for(indices);
            return std::any_of(candidates.begin(), candidates.end(), solves);
        };
        const auto holds = [&](const dotless::Box& box) { return box.holds(indices); };
        if (any_solves() || outcome == Outcome::singular) return outcome;
        if (std::none_of(rules_->left.begin(), rules_->left.end(), holds) && search().reach(indices)) any_solves();
        return outcome;
    }

    // Frees what a later step can make again.
    void rest() { search_.reset(), recurrences_.clear(), operators_.clear(); }

private:
    dotless::Search& search() {
        if (!search_) search_ = new_search_(*rules_);
        return *search_;
    }

    Point lines_of(Point indices) const {
        for (auto& index : indices) index = std::max<std::int16_t>(index, 0);
        return indices;
    }

    // Those for the integral's powers of the lines, the best first.
    const std::vector<u32>& rules_for(const Point& indices) {
        for (; sorted_ < rules_->rules.size(); ++sorted_) {
            std::vector<u32>& list = by_lines_[lines_of(rules_->rules[sorted_].box.indices)];
            const auto better = [&](u32 a, u32 b) { return rules_->rules[a] < rules_->rules[b]; };
            list.insert(std::upper_bound(list.begin(), list.end(), sorted_, better), sorted_);
        }
        return by_lines_[lines_of(indices)];
    }

    // Null if the multipliers of one of its operators are singular.
    const dotless::Recurrence<Arithmetic>* recurrence_of(Arithmetic& arithmetic, u32 number) {
        if (const auto known = recurrences_.find(number); known != recurrences_.end()) return &known->second;
        const dotless::Rule& rule = rules_->rules[number];
        for (const dotless::Row& row : rule.rows) {
            const auto [entry, is_new] = operators_.try_emplace(row.syzygy);
            if (is_new) combine(arithmetic, setting_, rules_->syzygies.at(row.syzygy), entry->second);
            if (entry->second.terms.empty()) return nullptr;
        }
        const auto operator_of = [&](u32 syzygy) -> auto& { return operators_[syzygy]; };
        return &recurrences_.try_emplace(number, arithmetic, setting_, rule.box.indices, rule.rows, operator_of)
                    .first->second;
    }

    dotless::Setting setting_;
    std::shared_ptr<dotless::Rules> rules_;
    NewSearch new_search_;
    std::size_t masters_;
    std::unique_ptr<dotless::Search> search_;
    u32 sorted_ = 0;
    std::map<Point, std::vector<u32>> by_lines_;
    std::map<u32, dotless::Operator<Value>> operators_;
    std::map<u32, dotless::Recurrence<Arithmetic>> recurrences_;
};

}  // namespace gfreduce
