#include "plan/plan.hpp"

#include "plan/propagation.hpp"
#include "core/threads.hpp"

namespace gfreduce {
namespace {

// Far enough from the end of a Point's range that no offset of a derivation passes it.
constexpr int largest_index = 16000;

}  // namespace

Plan::Plan(std::shared_ptr<const Seeds> seeds, std::shared_ptr<Graph> graph, const std::vector<Sector>& sectors,
           RuleSource source, SafetyNet safety_net, std::size_t max_terms)
    : seeds_(std::move(seeds)),
      graph_(std::move(graph)),
      combination_(*graph_),
      source_(std::move(source)),
      safety_net_(std::move(safety_net)),
      max_terms_(max_terms) {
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
    steps_.at(integral) = {terms_.size(), u32(sum.size()), State::defined};
    defined_.push_back(integral);
    terms_.insert(terms_.end(), sum.begin(), sum.end());
}

void Plan::plan_step(u32 integral) {
    const Point point = indices(integral);
    if (std::any_of(point.begin(), point.end(), [](int index) { return std::abs(index) > largest_index; }))
        throw PlanTooLarge("has an index that grows without bound");
    const Sector sector = sector_of(point);
    SectorEntry& entry = sectors_.at(sector);
    if (!entry.loaded) std::tie(entry.rules, entry.irreducible) = source_(sector), entry.loaded = true;
    const Site site = Site{} + point_of(point);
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
        terms_.emplace_back(number(point + derivation.matrix().column_shifts[term.column]),
                            graph_->commit(term.coefficient));
    steps_[integral] = {first, u32(terms_.size() - first), State::ruled};
    if (terms_.size() > max_terms_) throw PlanTooLarge("has too many terms");
}

// Walks down in the order, carrying the weight of each integral in a random combination of the sums. Much of what
// one step brings in is cancelled by others, and an integral without weight needs no step. Returns the others, highest
// first.
std::vector<u32> Plan::descend(const std::vector<Sum>& sums) {
    struct Waiting {
        u64 sector_rank, rank;
        u32 integral;
    };
    const auto lower = [&](const Waiting& a, const Waiting& b) {
        if (a.sector_rank != b.sector_rank) return a.sector_rank < b.sector_rank;
        if (a.rank != b.rank) return a.rank < b.rank;
        const Sector sector = Sector(a.sector_rank);
        return precedes(reflected(indices(a.integral), sector), reflected(indices(b.integral), sector), sector);
    };
    std::priority_queue<Waiting, std::vector<Waiting>, decltype(lower)> queue(lower);
    const Field& field = graph_->generic_field();
    std::vector<u64> weights;
    std::vector<char> queued;
    std::vector<u32> reached;
    const auto add = [&](u32 integral, Graph::Value coefficient, u64 weight) {
        if (integral >= weights.size()) weights.resize(2 * std::size_t(size())), queued.resize(weights.size());
        weights.at(integral) = field.add(weights[integral], field.mul(weight, graph_->generic_value(coefficient)));
        if (std::exchange(queued[integral], true)) return;
        const Sector sector = sector_of(indices(integral));
        queue.push(
            {u64(__builtin_popcount(sector)) << 32 | sector, rank_of(point_of(indices(integral)), sector), integral});
    };
    for (std::size_t k = 0; k < sums.size(); ++k)
        for (const auto& [integral, coefficient] : sums[k])
            add(integral, coefficient, field.from_residue(scrambled(k + 1)));
    while (!queue.empty()) {
        const u32 integral = queue.top().integral;
        queue.pop();
        if (weights[integral] == 0 || steps_[integral].state == State::defined) continue;
        reached.push_back(integral);
        check_interrupt();
        if (steps_[integral].state == State::unplanned) plan_step(integral);
        const Step& step = steps_[integral];
        for (std::size_t at = step.first; at < step.first + step.length; ++at)
            add(terms_[at].first, terms_[at].second, weights[integral]);
    }
    return reached;
}

std::vector<Sum> Plan::reduce(const std::vector<Sum>& sums) {
    // Defined steps need not lead downwards, but each leads only to those defined after it, and so they come last.
    std::vector<u32> order = descend(sums), irreducible;
    for (u32 integral : defined_) {
        order.push_back(integral);
        const Step& step = steps_[integral];
        for (std::size_t at = step.first; at < step.first + step.length; ++at) irreducible.push_back(terms_[at].first);
    }
    irreducible.insert(irreducible.end(), order.begin(), order.end());
    const auto has_step = [&](u32 integral) { return steps_[integral].state != State::irreducible; };
    irreducible.erase(std::remove_if(irreducible.begin(), irreducible.end(), has_step), irreducible.end());
    std::sort(irreducible.begin(), irreducible.end());
    irreducible.erase(std::unique(irreducible.begin(), irreducible.end()), irreducible.end());

    Network network;
    std::vector<u32> place(size(), none);
    for (u32 integral : irreducible) place[integral] = network.add_source();
    const auto add = [&](Sum::const_iterator term, std::size_t length) {
        for (const auto end = term + length; term != end; ++term)
            if (place[term->first] != none) network.edges.emplace_back(place[term->first], term->second);
        return network.close_vertex();
    };
    for (auto integral = order.rbegin(); integral != order.rend(); ++integral)
        if (has_step(*integral))
            place[*integral] = add(terms_.begin() + steps_[*integral].first, steps_[*integral].length);
    for (const Sum& sum : sums) add(sum.begin(), sum.size());
    network.sinks = u32(sums.size());

    std::vector<Sum> reduced = path_sums(*graph_, network);
    for (Sum& sum : reduced)
        for (auto& term : sum) term.first = irreducible[term.first];
    return reduced;
}

}  // namespace gfreduce
