#include "plan.hpp"

#include "propagation.hpp"
#include "threads.hpp"

namespace gfreduce {
namespace {

// Far enough from the end of a Point's range that no offset of a derivation passes it.
constexpr int largest_index = 16000;

}  // namespace

Plan::Plan(std::shared_ptr<const Seeds> seeds, std::shared_ptr<Graph> graph, const std::vector<Sector>& sectors,
           RuleSource source, SafetyNet safety_net, std::size_t max_terms)
    : seeds_(std::move(seeds)), graph_(std::move(graph)), combination_(*graph_), source_(std::move(source)),
      safety_net_(std::move(safety_net)), max_terms_(max_terms) {
    if (graph_->constants() < seeds_->constants) throw std::invalid_argument("the graph lacks the seeds' constants");
    for (Sector sector : sectors) sectors_[sector];
}

u32 Plan::number(const Point& indices) {
    const u32 integral = integrals_.number(indices);
    if (integral == steps_.size()) steps_.emplace_back();
    return integral;
}

u32 Plan::integral(const Point& indices) { return sectors_.count(sector_of(indices)) ? number(indices) : none; }

u32 Plan::twin(u32 integral) {
    steps_.push_back({0, 0, State::irreducible});
    return integrals_.append_unlisted(indices(integral));
}

Sum Plan::seed_identity(u32 seed, const Point& indices) {
    Sum sum;
    for (const SeedTerm& term : seeds_->equations.at(seed)) {
        const Graph::Value value = graph_->commit(coefficient(*graph_, term, Site{}, indices));
        const u32 shifted = graph_->is_zero(value) ? none : integral(indices + term.shift);
        if (shifted != none) sum.emplace_back(shifted, value);
    }
    graph_->discard_drafts();
    return sum;
}

void Plan::define(u32 integral, const Sum& sum) {
    steps_.at(integral) = {terms_.size(), u32(sum.size()), State::reducible};
    terms_.insert(terms_.end(), sum.begin(), sum.end());
}

void Plan::plan_step(u32 integral) {
    const Point point = indices(integral);
    if (std::any_of(point.begin(), point.end(), [](int index) { return std::abs(index) > largest_index; }))
        throw PlanTooLarge("an index grows too large");
    const Sector sector = sector_of(point);
    SectorEntry& entry = sectors_.at(sector);
    if (!entry.loaded) std::tie(entry.rules, entry.irreducible) = source_(sector), entry.loaded = true;
    const Site site = site_of(point);
    bool singular = false;
    const auto solves = [&](const Derivation& derivation) {
        const Outcome outcome = combination_.solve(derivation, site);
        if (outcome == Outcome::solved) take_step(integral, derivation);
        singular |= outcome == Outcome::singular;
        graph_->discard_drafts();
        return outcome == Outcome::solved;
    };
    if (std::find(entry.irreducible.begin(), entry.irreducible.end(), point) == entry.irreducible.end()) {
        for (const auto& rule : entry.rules)
            if (rule->applies(site) && solves(*rule->derivation)) return;
        if (!singular)
            if (const auto derivation = safety_net_(point); derivation && solves(*derivation)) return;
        if (singular) throw SingularStep("a pivot vanishes at the special point");
    }
    steps_[integral].state = State::irreducible;
}

void Plan::take_step(u32 integral, const Derivation& derivation) {
    const Point point = indices(integral);
    const std::size_t first = terms_.size();
    for (const auto& term : combination_.tail([&](Sector sector) { return sectors_.count(sector) != 0; }))
        terms_.emplace_back(number(point + derivation.matrix().column_shifts[term.column]), graph_->commit(term.coefficient));
    steps_[integral] = {first, u32(terms_.size() - first), State::reducible};
    if (terms_.size() > max_terms_) throw PlanTooLarge("too many terms");
}

// The integrals that the sums lead to, each after all those in its own step.
std::vector<u32> Plan::walk(const std::vector<Sum>& sums) {
    std::vector<u32> order;
    std::vector<char> seen;
    std::vector<std::pair<u32, u32>> path;
    const auto enter = [&](u32 integral) {
        seen.resize(size());
        if (seen.at(integral)) return;
        seen[integral] = true;
        check_interrupt();
        if (steps_[integral].state == State::unplanned) plan_step(integral);
        path.emplace_back(integral, 0);
    };
    for (const Sum& sum : sums)
        for (const auto& term : sum)
            for (enter(term.first); !path.empty();) {
                const auto [integral, next] = path.back();
                if (next == steps_[integral].length) {
                    order.push_back(integral);
                    path.pop_back();
                } else {
                    ++path.back().second;
                    enter(terms_[steps_[integral].first + next].first);
                }
            }
    return order;
}

std::vector<Sum> Plan::reduce(const std::vector<Sum>& sums) {
    const std::vector<u32> order = walk(sums);
    Network network;
    std::vector<u32> place(size()), irreducible;
    for (u32 integral : order)
        if (steps_[integral].state == State::irreducible) irreducible.push_back(integral);
    std::sort(irreducible.begin(), irreducible.end());
    for (u32 integral : irreducible) place[integral] = network.add_source();
    const auto add = [&](Sum::const_iterator term, std::size_t length) {
        for (const auto end = term + length; term != end; ++term) network.edges.emplace_back(place[term->first], term->second);
        return network.close_vertex();
    };
    for (u32 integral : order)
        if (const Step& step = steps_[integral]; step.state == State::reducible)
            place[integral] = add(terms_.begin() + step.first, step.length);
    for (const Sum& sum : sums) add(sum.begin(), sum.size());
    network.sinks = u32(sums.size());

    std::vector<Sum> reduced = path_sums(*graph_, network);
    for (Sum& sum : reduced)
        for (auto& term : sum) term.first = irreducible[term.first];
    return reduced;
}

}  // namespace gfreduce
