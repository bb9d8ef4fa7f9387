#include "plan/plan.hpp"

#include <map>
#include <unordered_map>

#include "plan/sector_plan.hpp"

namespace gfreduce {
namespace {

template <class Base>
class PlanIn : public Plan {
public:
    using Value = typename Base::Value;
    using State = typename Sheet<Value>::State;

    PlanIn(std::shared_ptr<Graph> graph, std::vector<PlanFamily> families, PlanOptions options)
        : context_{std::move(graph), std::move(families), std::move(options)} {
        for (unsigned k = Base::is_thread_safe ? std::max(context_.options.threads, 1u) : 1; k > 0; --k)
            workers_.emplace_back(*context_.graph, context_.families);
    }

    u32 number(const Integral& integral) override {
        const Sector sector = sector_of(integral.indices);
        if (!context_.families.at(integral.family).nonzero->contains(sector)) return none;
        return number(address(integral, dotless_layer));
    }

    Integral integral(u32 number) const override {
        const auto [sheet, vertex] = addresses_.at(number);
        return {sheets_[sheet].family, sheets_[sheet].indices(vertex)};
    }

    int indices_of(u32 family) const override { return context_.families.at(family).equations->size; }

    Sum seed_identity(u32 place, const Integral& at) override {
        const SeedEquation& equation = context_.families.at(at.family).equations->list.at(place);
        arithmetic().enter(at.family);
        Sum sum;
        for (const SeedTerm& term : equation) {
            const Value value = arithmetic().commit(coefficient(arithmetic(), term, Site{}, at.indices));
            const u32 shifted = arithmetic().is_zero(value) ? none : number({at.family, at.indices + term.shift});
            if (shifted != none) sum.emplace_back(shifted, arithmetic().node_of(value));
        }
        arithmetic().discard_drafts();
        return sum;
    }

    void define(u32 number, const Sum& sum) override {
        const auto [sheet, vertex] = addresses_.at(number);
        sheets_[sheet].vertices[vertex].state = State::defined;
        defined_.emplace_back(number, vector_of(sum));
    }

    u32 twin(u32 original) override {
        const u32 sheet = addresses_.at(original).sheet;
        const u32 general = address(integral(original), general_layer).vertex;
        return number(Address{sheet, sheets_[sheet].twin(general)});
    }

    std::vector<Sum> reduce(const std::vector<Sum>& sums) override {
        if (std::exchange(broken_, true)) throw std::logic_error("a plan cannot go on after it has failed");
        std::vector<SparseVector<Value>> vectors;
        for (const Sum& sum : sums) vectors.push_back(vector_of(sum));
        const std::vector<u32> walked = walk(vectors);
        broken_ = false;
        return carried(walked, vectors);
    }

    std::size_t steps() const override { return context_.steps; }
    std::size_t terms() const override { return context_.terms; }

private:
    // The number of lines, the family and the sector. The walk goes from the highest down.
    using Key = std::tuple<int, u32, Sector>;

    typename Worker<Base>::Arithmetic& arithmetic() { return workers_[0].arithmetic; }
    Key key_of(u32 sheet) const {
        return {__builtin_popcount(sheets_[sheet].sector), sheets_[sheet].family, sheets_[sheet].sector};
    }

    Address address(const Integral& integral, Layer layer) {
        const Sector sector = sector_of(integral.indices);
        const auto [entry, is_new] =
            sheet_numbers_.try_emplace(u64(integral.family) << 32 | sector, u32(sheets_.size()));
        if (is_new) sheets_.emplace_back(context_, integral.family, sector);
        return {entry->second, sheets_[entry->second].vertex({layer, 0}, integral.indices)};
    }

    u32 number(Address address) {
        const auto [entry, is_new] =
            numbers_.try_emplace(u64(address.sheet) << 32 | address.vertex, u32(addresses_.size()));
        if (is_new) addresses_.push_back(address);
        return entry->second;
    }

    SparseVector<Value> vector_of(const Sum& sum) {
        SparseVector<Value> vector;
        for (const auto& [number, node] : sum) {
            if (number >= addresses_.size() || node >= context_.graph->size())
                throw std::out_of_range("no such integral or node");
            vector.add(number, arithmetic().of_node(node));
        }
        return vector;
    }

    void add_share(Address to, u64 share) {
        if (!sheets_[to.sheet].is_waiting()) waiting_[key_of(to.sheet)] = to.sheet;
        sheets_[to.sheet].add_share(to.vertex, share);
    }

    // Hands the shares of the integrals that leave a sheet to the sheets that they belong to.
    void pass_on(u32 from) {
        SectorPlan<Base>& sheet = sheets_[from];
        std::size_t kept = 0;
        for (u32 leaving : sheet.leaving) {
            auto& vertex = sheet.vertices[leaving];
            vertex.queued = false;
            if (vertex.share == 0) continue;
            if (std::exchange(vertex.state, State::ruled) == State::unplanned) {
                const Address to = address({sheet.exit_family, sheet.indices(leaving)}, sheet.stage(leaving).layer);
                if (key_of(to.sheet) >= key_of(from)) throw std::invalid_argument("a map does not lead downwards");
                vertex.first = to.sheet, vertex.length = to.vertex;
            }
            add_share({vertex.first, vertex.length}, std::exchange(vertex.share, 0));
            sheet.leaving[kept++] = leaving;
        }
        sheet.leaving.resize(kept);
    }

    // Returns the sheets in the order of the walk. Of those with equally many lines the mapped ones come first, since
    // they feed the others.
    std::vector<u32> descend(const std::vector<SparseVector<Value>>& sums) {
        const Field& field = context_.graph->generic_field();
        for (std::size_t k = 0; k < sums.size(); ++k)
            sums[k].edges().for_each([&](u32 number, Value value) {
                add_share(addresses_[number],
                          field.mul(field.from_residue(scrambled(k + 1)), arithmetic().generic_value(value)));
            });
        std::vector<u32> walked, level;
        while (!waiting_.empty()) {
            const int lines = std::get<0>(waiting_.begin()->first);
            while (!waiting_.empty() && std::get<0>(waiting_.begin()->first) == lines) {
                const u32 sheet = waiting_.extract(waiting_.begin()).mapped();
                sheets_[sheet].load(workers_[0]);
                sheets_[sheet].reached.clear(), sheets_[sheet].leaving.clear();
                if (!sheets_[sheet].is_mapped()) {
                    level.push_back(sheet);
                    continue;
                }
                sheets_[sheet].descend(workers_[0]), pass_on(sheet), walked.push_back(sheet);
            }
            parallel_for(level.size(), context_.patience_ends ? 1 : context_.options.threads,
                         [&](unsigned, std::size_t k) { sheets_[level[k]].select_equations(); });
            parallel_for(level.size(), unsigned(workers_.size()),
                         [&](unsigned thread, std::size_t k) { sheets_[level[k]].descend(workers_[thread]); });
            for (u32 sheet : std::exchange(level, {})) pass_on(sheet), walked.push_back(sheet);
        }
        return walked;
    }

    // The walk by the general rules alone, unless that takes more terms than it may. Those are then not counted.
    std::optional<std::vector<u32>> descend_within(const std::vector<SparseVector<Value>>& sums, std::size_t patience) {
        const std::size_t steps = context_.steps, terms = context_.terms;
        context_.patience_ends = std::min(terms + patience, context_.options.max_terms);
        try {
            if (context_.patience_ends > terms) return descend(sums);
        } catch (const OutOfPatience&) {
            for (SectorPlan<Base>& sheet : sheets_) sheet.forget_shares();
            waiting_.clear();
            context_.steps = steps, context_.terms = terms;
        }
        return std::nullopt;
    }

    // Whether the general rules run out of patience even when the integral's numerators are cut down.
    bool is_long_at_low_rank(Integral probe) {
        const DotlessPolicy& policy = context_.options.dotless;
        while (rank_of_indices(probe.indices) > policy.probed_rank)
            ++*std::min_element(probe.indices.begin(), probe.indices.end());
        SparseVector<Value> sum;
        sum.add(number(probe), arithmetic().one());
        return !descend_within({sum}, policy.patience);
    }

    static int rank_of_indices(const Point& indices) { return -numerator_degree(indices, sector_of(indices)); }

    // The general rules are at hand, and have short steps. But in large families each level of subsectors adds dots.
    std::vector<u32> walk(const std::vector<SparseVector<Value>>& sums) {
        const DotlessPolicy& policy = context_.options.dotless;
        std::vector<char> seen(addresses_.size());
        std::size_t patience = policy.patience;
        int dots = 0, rank = 0;
        std::pair<Key, u32> highest;
        for (const SparseVector<Value>& sum : sums)
            for (u32 number : sum.indices) {
                if (std::exchange(seen[number], true)) continue;
                const Point indices = integral(number).indices;
                rank = std::max(rank, rank_of_indices(indices));
                dots = std::max(dots, point_of(indices).degree() - rank_of_indices(indices));
                highest = std::max(highest, {key_of(addresses_[number].sheet), number});
                patience += policy.per_integral;
            }
        bool is_dotless = dots <= policy.most_dots && rank <= policy.most_rank;
        if (is_dotless && rank > policy.most_unprobed_rank)
            is_dotless = is_long_at_low_rank(integral(highest.second));
        else if (is_dotless)
            if (std::optional<std::vector<u32>> walked = descend_within(sums, patience)) return std::move(*walked);
        context_.patience_ends = is_dotless ? 0 : SIZE_MAX;
        return descend(sums);
    }

    std::vector<Sum> carried(const std::vector<u32>& walked, const std::vector<SparseVector<Value>>& sums) {
        std::vector<u32> irreducible;
        const auto note = [&](Address at) {
            if (sheets_[at.sheet].vertices[at.vertex].state == State::irreducible) irreducible.push_back(number(at));
        };
        for (auto sheet = walked.rbegin(); sheet != walked.rend(); ++sheet)
            for (u32 vertex : sheets_[*sheet].reached) note({*sheet, vertex});
        for (const auto& definition : defined_)
            for (u32 number : definition.second.indices) note(addresses_[number]);
        std::sort(irreducible.begin(), irreducible.end());
        irreducible.erase(std::unique(irreducible.begin(), irreducible.end()), irreducible.end());

        Network<Value> network;
        std::vector<std::vector<u32>> places(sheets_.size());
        for (std::size_t sheet = 0; sheet < sheets_.size(); ++sheet)
            places[sheet].assign(sheets_[sheet].vertices.size(), none);
        std::vector<u32> numbered(addresses_.size());
        const auto place = [&](Address at) -> u32& { return places[at.sheet][at.vertex]; };
        for (u32 number : irreducible) place(addresses_[number]) = network.add_source();
        // Defined steps need not lead downwards, but each leads only to those defined after it.
        for (auto definition = defined_.rbegin(); definition != defined_.rend(); ++definition)
            place(addresses_[definition->first]) = network.add(definition->second.edges(numbered.data()));
        for (auto number = walked.rbegin(); number != walked.rend(); ++number) {
            const SectorPlan<Base>& sheet = sheets_[*number];
            std::vector<u32>& own = places[*number];
            for (u32 vertex : sheet.leaving)
                own[vertex] = place({sheet.vertices[vertex].first, sheet.vertices[vertex].length});
            for (auto vertex = sheet.reached.rbegin(); vertex != sheet.reached.rend(); ++vertex)
                if (sheet.vertices[*vertex].state == State::ruled)
                    own[*vertex] = network.add(sheet.step(*vertex, own.data()));
        }
        for (u32 number = 0; number < numbered.size(); ++number) numbered[number] = place(addresses_[number]);
        for (const SparseVector<Value>& sum : sums) network.add(sum.edges(numbered.data()));
        network.sinks = u32(sums.size());

        std::vector<Sum> reduced;
        for (const auto& vector : path_sums(arithmetic(), std::move(network), unsigned(workers_.size()))) {
            Sum& sum = reduced.emplace_back();
            vector.edges().for_each(
                [&](u32 source, Value value) { sum.emplace_back(irreducible[source], arithmetic().node_of(value)); });
            std::sort(sum.begin(), sum.end());
        }
        return reduced;
    }

    PlanContext context_;
    std::deque<Worker<Base>> workers_;
    std::deque<SectorPlan<Base>> sheets_;
    std::unordered_map<u64, u32> sheet_numbers_, numbers_;
    std::vector<Address> addresses_;  // Of the integrals that have a number: those that enter or leave the plan.
    std::vector<std::pair<u32, SparseVector<Value>>> defined_;
    std::map<Key, u32, std::greater<>> waiting_;
    bool broken_ = false;
};

}  // namespace

std::unique_ptr<Plan> Plan::make(std::shared_ptr<Graph> graph, std::vector<PlanFamily> families, PlanOptions options) {
    for (const PlanFamily& family : families) {
        const auto is_node = [&](Graph::Value node) { return node < graph->size(); };
        if (family.constants.size() < family.equations->constants ||
            !std::all_of(family.constants.begin(), family.constants.end(), is_node))
            throw std::invalid_argument("the graph lacks the equations' constants");
    }
    if (graph->recording()) return std::make_unique<PlanIn<Recording>>(graph, std::move(families), std::move(options));
    return std::make_unique<PlanIn<Evaluating>>(graph, std::move(families), std::move(options));
}

}  // namespace gfreduce
