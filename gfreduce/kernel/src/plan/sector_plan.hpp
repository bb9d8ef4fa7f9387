// The walk through one sector.
#pragma once

#include <atomic>

#include "core/combination.hpp"
#include "plan/dotless_steps.hpp"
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
    std::size_t patience_ends = 0;  // At this many terms. Zero for a walk that adds no dots.
};

struct OutOfPatience {};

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
        if (!std::exchange(loaded_, true)) {
            auto found = context_.options.source(family, sector);
            if (const MappedSector* map = std::get_if<MappedSector>(&found))
                load_map(worker.arithmetic, *map);
            else
                load_rules(std::move(std::get<SolvedSector>(found)));
        }
        if (own_rules_ && context_.patience_ends == SIZE_MAX && is_high_for_map())
            if (std::optional<SolvedSector> own = std::exchange(own_rules_, nullptr)()) load_rules(std::move(*own));
    }
    bool is_mapped() const { return map_.has_value(); }

    void add_share(u32 to, u64 share) {
        auto& target = vertices[to];
        target.share = context_.graph->generic_field().add(target.share, share);
        if (std::exchange(target.queued, true)) return;
        if (stage(to).link == Stage::leaving) return leaving.push_back(to);
        queue_.push_back(waiting(to));
        std::push_heap(queue_.begin(), queue_.end(), later());
    }
    // After a walk that was given up. The steps that it made stay true.
    void forget_shares() {
        for (auto& each : vertices) each.share = 0, each.queued = false;
        queue_.clear(), requested_.clear(), selection_.reset();
    }
    bool is_waiting() const { return !queue_.empty(); }

    // Before `descend`, in a sector that is not mapped: chooses the equations for the dotless layer. That takes most of
    // the time and leaves the graph alone, so it has several threads even in a plan that records.
    void select_equations() {
        dotless::Request request;
        for (; !queue_.empty() && stage(queue_.front().vertex).layer == dotless_layer; queue_.pop_back()) {
            std::pop_heap(queue_.begin(), queue_.end(), later());
            const u32 from = queue_.back().vertex;
            vertices[from].queued = false;
            if (vertices[from].share == 0) continue;
            requested_.push_back(from);
            if (!is_irreducible(indices(from))) request.emplace_back(indices(from), vertices[from].share);
        }
        // The choices of the lines' powers, and with them the system, grow steeply with the dots.
        const dotless::Setting own = setting();
        const auto is_dotted = [&](const auto& each) {
            return own.dots(each.first - own.corner()) > context_.options.dotless.most_dots;
        };
        const PlanFamily& of = context_.families[family];
        if (std::any_of(request.begin(), request.end(), is_dotted)) return;
        if (context_.patience_ends || request.empty() || !dotless::is_supported(*of.equations)) return;
        const Field& field = context_.graph->generic_field();
        std::vector<u64> constants;
        for (Graph::Value node : of.constants) constants.push_back(field.residue(context_.graph->generic_value(node)));
        dotless::Sampled sampled(field.prime(), constants);
        selection_ = select(sampled, own, syzygies_, request, solved_.irreducible);
    }

    // Walks down in the order, carrying the share of each integral. Much of what one step brings in is cancelled by
    // others, and an integral without share needs no step.
    void descend(Worker<Base>& worker) {
        worker.arithmetic.enter(family);
        if (!map_) descend_without_dots(worker);
        while (!queue_.empty()) {
            std::pop_heap(queue_.begin(), queue_.end(), later());
            const u32 next = queue_.back().vertex;
            queue_.pop_back();
            vertices[next].queued = false;
            if (vertices[next].state == State::defined) vertices[next].share = 0;
            if (vertices[next].share == 0) continue;
            if (reached.size() % 16 == 0) check_interrupt();
            if (vertices[next].state == State::unplanned) plan_step(worker, next);
            pass_share(worker.arithmetic, next);
        }
        terms.indices.shrink_to_fit(), terms.values.shrink_to_fit();
    }

    std::vector<u32> reached, leaving;  // Of the last walk. The first are in the order of the walk.

private:
    // Far enough from the end of a Point's range that no offset of a derivation passes it.
    static constexpr int largest_index = 16000;

    // Up to this degree a map costs less than the search for a sector's own rules.
    static constexpr int highest_mapped_degree = 8;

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
            if (a.stage != Stage{general_layer, 0}.number()) return a.vertex < b.vertex;
            return order_.precedes(reflected(indices(a.vertex), sector), reflected(indices(b.vertex), sector));
        };
    }

    void load_rules(SolvedSector solved) {
        solved_ = std::move(solved);
        order_ = Order(sector, solved_.tie_break);
        for (Waiting& each : queue_) each = waiting(each.vertex);
        std::make_heap(queue_.begin(), queue_.end(), later());
    }

    bool is_high_for_map() const {
        return std::any_of(queue_.begin(), queue_.end(), [&](const Waiting& each) {
            const Point& point = indices(each.vertex);
            return point_of(point).degree() > highest_mapped_degree && numerator_degree(point, sector) < 0;
        });
    }

    void load_map(Arithmetic& arithmetic, const MappedSector& map) {
        exit_family = map.family;
        // The boundary terms of rules stay in the family, and a sheet has one family for all that leaves it.
        if (exit_family == family) own_rules_ = map.own_rules;
        const std::size_t width = context_.families.at(exit_family).equations->size + 1;
        std::vector<std::vector<Value>> images;
        for (const auto& row : map.images) {
            if (row.size() != width) throw std::invalid_argument("a map does not fit its target's family");
            images.emplace_back();
            for (Graph::Value node : row) images.back().push_back(arithmetic.of_node(node));
        }
        if (int(images.size()) != context_.families[family].equations->size)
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
        count_step(of);
    }
    void count_step(u32 of) {
        ++context_.steps;
        const std::size_t total = context_.terms += vertices[of].length;
        if (context_.patience_ends && total > context_.patience_ends) throw OutOfPatience();
        if (total > context_.options.max_terms) throw PlanTooLarge("has too many terms");
    }
    bool is_irreducible(const Point& point) const {
        return std::find(solved_.irreducible.begin(), solved_.irreducible.end(), point) != solved_.irreducible.end();
    }

    void plan_step(Worker<Base>& worker, u32 of) {
        const Point point = indices(of);
        if (std::any_of(point.begin(), point.end(), [](int index) { return std::abs(index) > largest_index; }))
            throw PlanTooLarge("has an index that grows without bound");
        if (!solved_.rules || stage(of).link) return map_step(worker.arithmetic, of, point);
        if (stage(of).layer == general_layer) return general_step(worker, of, point);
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
            if (!rules_) rules_ = solved_.rules();
            for (const auto& rule : *rules_)
                if (rule->applies(site) && solves(*rule->derivation)) return;
            if (map_) return map_step(worker.arithmetic, of, point);
            if (!singular)
                if (const auto derivation = context_.options.safety_net({family, point});
                    derivation && solves(*derivation))
                    return;
            if (singular) throw SingularStep("a pivot vanishes at the special point");
        }
        if (map_) return map_step(worker.arithmetic, of, point);
        vertices[of].state = State::irreducible;
    }

    dotless::Setting setting() const {
        return {context_.families[family].equations, context_.families[family].nonzero, sector,
                context_.options.dotless.is_massive};
    }

    // Passes on the shares of the dotless layer. What gets no step there goes on in the general layer.
    void descend_without_dots(Worker<Base>& worker) {
        std::optional<std::vector<u32>> solved;
        if (const std::optional<dotless::Selection> selection = std::exchange(selection_, std::nullopt))
            solved = DotlessSteps<Arithmetic>(worker.arithmetic, *this, setting(), *selection, solved_.irreducible)
                         .make(worker.conditions);
        for (u32 from : requested_)
            if (const Point point = indices(from); !solved || is_irreducible(point)) {
                add_integral(worker.arithmetic, general_layer, point, worker.arithmetic.one());
                close_step(worker.arithmetic, from), pass_share(worker.arithmetic, from);
            }
        for (u32 from : solved.value_or(std::vector<u32>())) count_step(from), pass_share(worker.arithmetic, from);
        for (u32 from : std::exchange(requested_, {})) vertices[from].share = 0;
    }

    // The vertices of the dotless layer do not wait in the queue, since their order is known.
    void pass_share(Arithmetic& arithmetic, u32 from) {
        const Field& field = context_.graph->generic_field();
        const u64 share = std::exchange(vertices[from].share, 0);
        if (share == 0) return;
        reached.push_back(from);
        this->step(from).for_each([&](u32 to, const Value& value) {
            const u64 part = field.mul(share, arithmetic.generic_value(value));
            if (!map_ && vertices[to].stage == Stage{dotless_layer, 0}.number())
                vertices[to].share = field.add(vertices[to].share, part);
            else
                add_share(to, part);
        });
    }

    PlanContext& context_;
    bool loaded_ = false;
    SolvedSector solved_;
    std::optional<Rules> rules_;
    decltype(MappedSector::own_rules) own_rules_;
    dotless::Syzygies syzygies_;
    std::vector<u32> requested_;  // The dotless layer's vertices with share.
    std::optional<dotless::Selection> selection_;
    Order order_{this->sector};
    std::optional<Substitutions<Arithmetic>> map_;
    std::vector<Waiting> queue_;
};

}  // namespace gfreduce
