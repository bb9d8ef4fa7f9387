// The walk through one sector.
#pragma once

#include <atomic>

#include "plan/dotless_steps.hpp"
#include "core/combination.hpp"
#include "plan/sheet.hpp"
#include "plan/substitution.hpp"

namespace gfreduce {

// What one thread plans with.
template <class Base>
struct Worker {
    using Arithmetic = FamilyArithmetic<Base>;

    Worker(Graph& graph, const std::vector<PlanFamily>& families) : arithmetic(graph) {
        for (const PlanFamily& family : families) arithmetic.add_family(family.constants);
    }

    Arithmetic arithmetic;
    Combination<Arithmetic> combination{arithmetic};
    Conditions<Arithmetic> conditions{arithmetic};
};

// What all sectors of a plan share.
struct PlanContext {
    std::shared_ptr<Graph> graph;
    std::vector<PlanFamily> families;
    PlanOptions options;
    std::atomic<std::size_t> steps{0}, terms{0};
};

template <class Base>
class SectorPlan : public Sheet<typename Base::Value> {
public:
    using Arithmetic = FamilyArithmetic<Base>;
    using Value = typename Base::Value;
    using State = typename Sheet<Value>::State;
    using Sheet<Value>::family, Sheet<Value>::sector, Sheet<Value>::exit_family, Sheet<Value>::vertices,
        Sheet<Value>::terms, Sheet<Value>::vertex, Sheet<Value>::indices, Sheet<Value>::stage;

    SectorPlan(PlanContext& context, u32 family, Sector sector) : Sheet<Value>(family, sector), context_(context) {}

    // Asks for the sector's rules or its map. That calls Python, so the workers' threads leave it to the first.
    void load(Worker<Base>& worker) {
        if (std::exchange(loaded_, true)) return;
        auto found = context_.options.source(family, sector);
        if (const MappedSector* map = std::get_if<MappedSector>(&found)) return load_map(worker.arithmetic, *map);
        solved_ = std::move(std::get<SolvedSector>(found));
        if (!solved_.rules.empty()) order_ = solved_.rules.front()->derivation->order();
        for (Waiting& each : queue_) each = waiting(each.vertex);
        std::make_heap(queue_.begin(), queue_.end(), later());
        const PlanFamily& of = context_.families[family];
        if (!solved_.dotless) return;
        const dotless::Setting setting{of.seeds, of.nonzero, sector};
        const Field& field = context_.graph->generic_field();
        std::vector<u64> constants;
        for (Graph::Value node : of.constants) constants.push_back(field.residue(context_.graph->generic_value(node)));
        dotless_.emplace(setting, solved_.dotless, solved_.irreducible.size(), [=](dotless::Rules& rules) {
            return std::make_unique<dotless::Search>(setting, field.prime(), constants, rules);
        });
    }
    bool is_mapped() const { return map_.has_value(); }

    void add_weight(u32 to, u64 weight) {
        auto& target = vertices[to];
        target.weight = context_.graph->generic_field().add(target.weight, weight);
        if (std::exchange(target.queued, true)) return;
        if (stage(to).link == Stage::leaving) return leaving.push_back(to);
        queue_.push_back(waiting(to));
        std::push_heap(queue_.begin(), queue_.end(), later());
    }
    bool is_waiting() const { return !queue_.empty(); }

    // Walks down in the order, carrying the weight of each integral. Much of what one step brings in is cancelled by
    // others, and an integral without weight needs no step.
    void descend(Worker<Base>& worker) {
        const Field& field = context_.graph->generic_field();
        worker.arithmetic.enter(family);
        while (!queue_.empty()) {
            std::pop_heap(queue_.begin(), queue_.end(), later());
            const u32 next = queue_.back().vertex;
            queue_.pop_back();
            const u64 weight = std::exchange(vertices[next].weight, 0);
            vertices[next].queued = false;
            if (weight == 0 || vertices[next].state == State::defined) continue;
            reached.push_back(next);
            if (reached.size() % 16 == 0) check_interrupt();
            if (vertices[next].state == State::unplanned) plan_step(worker, next);
            this->step(next).for_each([&](u32 to, const Value& value) {
                add_weight(to, field.mul(weight, worker.arithmetic.generic_value(value)));
            });
        }
        if (dotless_) dotless_->rest();
        terms.indices.shrink_to_fit(), terms.values.shrink_to_fit();
    }

    std::vector<u32> reached, leaving;  // Of the last walk. The first are in the order of the walk.

private:
    // Far enough from the end of a Point's range that no offset of a derivation passes it.
    static constexpr int largest_index = 16000;

    struct Waiting {
        u64 rank;
        u32 stage, vertex;
    };

    Waiting waiting(u32 of) const {
        const bool general = vertices[of].stage == Stage{general_layer, 0}.number();
        return {general ? order_.rank_of(point_of(indices(of))) : 0, vertices[of].stage, of};
    }
    auto later() const {
        return [this](const Waiting& a, const Waiting& b) {
            if (a.stage != b.stage) return a.stage > b.stage;
            if (a.rank != b.rank) return a.rank < b.rank;
            if (Stage::of(a.stage).link) return a.vertex < b.vertex;
            const Point &x = indices(a.vertex), &y = indices(b.vertex);
            return a.stage ? order_.precedes(reflected(x, sector), reflected(y, sector))
                           : dotless::precedes(x, y, sector);
        };
    }

    void load_map(Arithmetic& arithmetic, const MappedSector& map) {
        exit_family = map.family;
        const std::size_t width = context_.families.at(exit_family).seeds->size + 1;
        std::vector<std::vector<Value>> images;
        for (const auto& row : map.images) {
            if (row.size() != width) throw std::invalid_argument("a map does not fit its target's family");
            images.emplace_back();
            for (Graph::Value node : row) images.back().push_back(arithmetic.of_node(node));
        }
        if (int(images.size()) != context_.families[family].seeds->size)
            throw std::invalid_argument("a map is cut short");
        map_ = Substitutions<Arithmetic>::of(arithmetic, std::move(images), sector);
        arithmetic.discard_drafts();
        if (!map_) throw SingularStep("a map is singular at the special point");
    }

    void add_term(Arithmetic& arithmetic, Stage to, const Point& image, Value coefficient) {
        terms.add(vertex(to, image), arithmetic.commit(coefficient));
    }
    void add_integral(Arithmetic& arithmetic, Layer layer, const Point& image, Value coefficient) {
        add_term(arithmetic, {layer, sector_of(image) == sector ? 0 : Stage::leaving}, image, coefficient);
    }
    void close_step(Arithmetic& arithmetic, u32 of) {
        Sheet<Value>::close_step(of);
        arithmetic.discard_drafts();
        ++context_.steps;
        if ((context_.terms += vertices[of].length) > context_.options.max_terms)
            throw PlanTooLarge("has too many terms");
    }
    bool is_irreducible(const Point& point) const {
        return std::find(solved_.irreducible.begin(), solved_.irreducible.end(), point) != solved_.irreducible.end();
    }

    void plan_step(Worker<Base>& worker, u32 of) {
        const Point point = indices(of);
        if (std::any_of(point.begin(), point.end(), [](int index) { return std::abs(index) > largest_index; }))
            throw PlanTooLarge("has an index that grows without bound");
        if (map_) return map_step(worker.arithmetic, of, point);
        if (stage(of).layer == general_layer) return general_step(worker, of, point);
        if (dotless_ && !is_irreducible(point)) {
            if (dotless_step(worker, of)) return;
            if (!std::exchange(bridged_, true)) build_bridge(worker);
            if (vertices[of].state != State::unplanned) return;
        }
        add_integral(worker.arithmetic, general_layer, point, worker.arithmetic.one());
        close_step(worker.arithmetic, of);
    }

    void map_step(Arithmetic& arithmetic, u32 of, const Point& point) {
        const auto [layer, link] = stage(of);
        const SectorSet& nonzero = *context_.families[exit_family].nonzero;
        const auto add = [&, layer = layer, link = link](const Point& image, Value coefficient) {
            if (arithmetic.is_zero(coefficient) || !nonzero.contains(sector_of(image))) return;
            const u32 next = map_->next_link(image, link);
            add_term(arithmetic, {layer, next == map_->links() ? Stage::leaving : next + 1}, image, coefficient);
        };
        if (link)
            map_->expand(arithmetic, link - 1, point, add);
        else
            std::apply(add, map_->relabelled(arithmetic, point));
        close_step(arithmetic, of);
    }

    void general_step(Worker<Base>& worker, u32 of, const Point& point) {
        const SectorSet& nonzero = *context_.families[family].nonzero;
        const Site site = Site{} + point_of(point);
        bool singular = false;
        const auto solves = [&](const Derivation& derivation) {
            const Outcome outcome = worker.combination.solve(derivation, site);
            singular |= outcome == Outcome::singular;
            if (outcome != Outcome::solved) return worker.arithmetic.discard_drafts(), false;
            for (const auto& term : worker.combination.tail([&](Sector lower) { return nonzero.contains(lower); }))
                add_integral(worker.arithmetic, general_layer, point + derivation.matrix().column_shifts[term.column],
                             term.coefficient);
            close_step(worker.arithmetic, of);
            return true;
        };
        if (!is_irreducible(point)) {
            for (const auto& rule : solved_.rules)
                if (rule->applies(site) && solves(*rule->derivation)) return;
            if (!singular)
                if (const auto derivation = context_.options.safety_net({family, point});
                    derivation && solves(*derivation))
                    return;
            if (singular) throw SingularStep("a pivot vanishes at the special point");
        }
        vertices[of].state = State::irreducible;
    }

    template <class Visit>
    bool visit_dotless_step(Worker<Base>& worker, const Point& point, Visit visit) {
        const auto shifted = [&](const Point& shift, Value value) { visit(point + shift, value); };
        return dotless_->step(worker.arithmetic, worker.conditions, point, shifted) == Outcome::solved;
    }

    bool dotless_step(Worker<Base>& worker, u32 of) {
        const bool solved = visit_dotless_step(worker, Point(indices(of)), [&](const Point& image, Value value) {
            add_integral(worker.arithmetic, dotless_layer, image, value);
        });
        solved ? close_step(worker.arithmetic, of) : worker.arithmetic.discard_drafts();
        return solved;
    }

    using Equation = std::map<u32, Value>;

    // An irreducible integral's step, less itself, with the steps of the sector's other integrals put in.
    Equation bridge_equation(Worker<Base>& worker, const Point& irreducible) {
        Arithmetic& arithmetic = worker.arithmetic;
        Equation equation;
        std::vector<Waiting> open;
        const auto add = [&](u32 to, Value a, Value b) {
            const auto [entry, is_new] = products_.try_emplace(to);
            entry->second.emplace_back(a, b);
            if (is_new && vertices[to].stage == 0)
                open.push_back(waiting(to)), std::push_heap(open.begin(), open.end(), later());
        };
        const auto total = [&](u32 of) {
            Value sum = arithmetic.zero();
            for (const auto& [a, b] : products_[of]) sum = arithmetic.mul_add(sum, a, b);
            return products_.erase(of), arithmetic.commit(sum);
        };
        const bool solved = visit_dotless_step(worker, irreducible, [&](const Point& image, Value value) {
            const Stage to{dotless_layer, sector_of(image) == sector ? 0 : Stage::leaving};
            add(vertex(to, image), arithmetic.commit(value), arithmetic.one());
        });
        if (!solved) return equation;
        equation[vertex({general_layer, 0}, irreducible)] = arithmetic.integer(-1);
        while (!open.empty()) {
            std::pop_heap(open.begin(), open.end(), later());
            const u32 next = open.back().vertex;
            open.pop_back();
            const Value weight = total(next);
            if (arithmetic.is_zero(weight)) continue;
            if (const Point point = indices(next); is_irreducible(point))
                equation[vertex({general_layer, 0}, point)] = weight;
            else if (vertices[next].state == State::ruled || dotless_step(worker, next))
                this->step(next).for_each([&](u32 to, Value value) { add(to, weight, value); });
            else
                equation[next] = weight;
        }
        while (!products_.empty()) {
            const u32 to = products_.begin()->first;
            equation[to] = total(to);
        }
        return equation;
    }

    // The dotless rules leave integrals with numerators where the general ones leave integrals with dots, which are the
    // masters. Lowering the dots of those gives equations, and these are solved for the others.
    void build_bridge(Worker<Base>& worker) {
        Arithmetic& arithmetic = worker.arithmetic;
        std::vector<std::pair<u32, Equation>> solutions;
        const auto substitute = [&](Equation& equation, u32 unknown, const Equation& solution) {
            const auto found = equation.find(unknown);
            if (found == equation.end()) return;
            const Value factor = found->second;
            equation.erase(found);
            for (const auto& [other, value] : solution) {
                Value& sum = equation.try_emplace(other, arithmetic.zero()).first->second;
                sum = arithmetic.commit(arithmetic.mul_add(sum, factor, value));
            }
        };
        for (const Point& irreducible : solved_.irreducible) {
            Equation equation = bridge_equation(worker, irreducible);
            for (const auto& [unknown, solution] : solutions) substitute(equation, unknown, solution);
            const auto pivot = std::find_if(equation.begin(), equation.end(), [&](const auto& term) {
                return vertices[term.first].stage == 0 && arithmetic.is_pivot(term.second);
            });
            if (pivot == equation.end()) continue;
            const u32 unknown = pivot->first;
            const Value scale = arithmetic.commit(arithmetic.minus_inverse(pivot->second));
            equation.erase(pivot);
            for (auto& term : equation) term.second = arithmetic.commit(product(arithmetic, term.second, scale));
            for (auto& earlier : solutions) substitute(earlier.second, unknown, equation);
            solutions.emplace_back(unknown, std::move(equation));
        }
        for (const auto& [unknown, solution] : solutions) {
            for (const auto& [other, value] : solution)
                if (!arithmetic.is_zero(value))
                    terms.add(vertices[other].stage ? other : vertex({general_layer, 0}, Point(indices(other))), value);
            close_step(arithmetic, unknown);
        }
        arithmetic.discard_drafts();
    }

    PlanContext& context_;
    bool loaded_ = false, bridged_ = false;
    SolvedSector solved_;
    Order order_{this->sector};
    std::optional<DotlessSteps<Arithmetic>> dotless_;
    std::optional<Substitutions<Arithmetic>> map_;
    std::vector<Waiting> queue_;
    std::map<u32, std::vector<std::pair<Value, Value>>> products_;
};

}  // namespace gfreduce
