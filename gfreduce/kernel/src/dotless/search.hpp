// The search for a sector's rules that add no dots: the paper's Modules I and II on the faces whose lines are fixed.
#pragma once

#include <optional>

#include "dotless/rule.hpp"
#include "dotless/syzygies.hpp"

namespace gfreduce::dotless {

// It works at one random point modulo a prime, and adds what it finds to `rules`.
class Search {
public:
    Search(Setting setting, u64 prime, const std::vector<u64>& constants, Rules& rules);

    // Finds rules for all integrals without dots, until no more than `masters` points are left or the stages end.
    void cover(std::size_t masters);

    // Finds a rule that solves at an integral. If there is none, the integral joins those that are left.
    bool reach(const Point& indices);

private:
    // An operator, with what decides where its rows are tried.
    struct Source : Found {
        int dots = 0;     // One for a seed equation as it stands.
        int degree = -1;  // In the denominators, of its highest term.
        double length = 0;
        std::vector<u32> top;  // Its terms with the most dots.
        u32 number = none;     // In `rules_`, once a rule uses it.
    };
    struct Stage {
        int degree, rise;
        std::size_t most_rows;
    };
    static const std::vector<Stage>& stages();

    void add_source(Found found, int dots);
    void raise_degree(int degree);
    const Operator<u64>& operator_of(u32 syzygy);
    bool solves(const Rule& rule, const Point& lines, const Site& indices);
    const Rule* known_rule(const Box& face);
    const Rule* new_rule(const Box& face, const Stage& stage);
    std::optional<std::vector<Row>> eliminate(const Box& face, const Stage& stage);

    Setting setting_;
    Sampled arithmetic_;
    Conditions<Sampled> conditions_{arithmetic_};
    Rules& rules_;
    int degree_ = -1;
    std::vector<Source> sources_;
    std::map<u32, Operator<u64>> operators_;
    std::vector<Box> exhausted_;
};

}  // namespace gfreduce::dotless
