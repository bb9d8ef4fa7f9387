// Carries coefficients along a plan: master vectors up through the low sectors, and targets' prefactors down through
// the high ones, with the cut between them where the fewest products are needed.
#pragma once

#include <deque>
#include <optional>

#include "plan/bypass.hpp"

namespace gfreduce {

namespace propagation {

// The vectors of one pass hold about this many entries at most. Larger plans are split by master.
constexpr double entries_per_pass = 5e7;
constexpr u32 least_bypassed_width = 4;

// For each vertex, about how many sources lie below it and how many sinks above, from at most 64 of each.
struct Widths {
    template <class Value>
    explicit Widths(const Network<Value>& network)
        : below(network.size()),
          above(network.size()),
          source_stride((network.sources + 63) / 64),
          sink_stride((network.sinks + 63) / 64) {
        for (u32 k = 0; k < network.sources; k += source_stride) below[k] = u64(1) << k / source_stride;
        for (u32 k = 0; k < network.sinks; k += sink_stride) above[network.size() - 1 - k] = u64(1) << k / sink_stride;
        for (u32 vertex = 0; vertex < network.size(); ++vertex)
            network.vertices[vertex].for_each([&](u32 origin, const Value&) { below[vertex] |= below[origin]; });
        for (u32 vertex = network.size(); vertex-- > 0;)
            network.vertices[vertex].for_each([&](u32 origin, const Value&) { above[origin] |= above[vertex]; });
    }
    double sources(u32 vertex) const { return double(source_stride) * __builtin_popcountll(below[vertex]); }
    double sinks(u32 vertex) const { return double(sink_stride) * __builtin_popcountll(above[vertex]); }

    std::vector<u64> below, above;
    u32 source_stride, sink_stride;
};

// The first vertex through which prefactors go down. A vertex on the cut costs the product of its two widths.
template <class Value>
u32 cheapest_cut(const Network<Value>& network, const Widths& widths) {
    const u32 first_sink = network.size() - network.sinks;
    std::vector<double> change(network.size() + 1);
    std::vector<u32> last_use(network.size());
    double all_up = 0, cost = 0;
    for (u32 vertex = network.sources; vertex < network.size(); ++vertex) {
        double up = 0, down = 0;
        network.vertices[vertex].for_each([&](u32 origin, const Value&) {
            up += widths.sources(origin), down += widths.sinks(vertex), last_use[origin] = vertex;
        });
        all_up += up, cost += down, change[vertex + 1] += up - down;
    }
    for (u32 vertex = network.sources; vertex < first_sink; ++vertex)
        if (const double joining = widths.sources(vertex) * widths.sinks(vertex); last_use[vertex])
            change[vertex + 1] += joining, change[last_use[vertex] + 1] -= joining;
    std::pair best(all_up, first_sink);
    for (u32 cut = network.sources; cut < first_sink; ++cut) best = std::min(best, {cost += change[cut], cut});
    return best.second;
}

// For each sink, its path sums from the sources whose numbers leave the remainder `pass` modulo `passes`.
template <class Arithmetic, class Value = typename Arithmetic::Value>
std::vector<SparseVector<Value>> carry_pass(Arithmetic& arithmetic, const Network<Value>& network, u32 pass,
                                            u32 passes) {
    std::vector<std::vector<std::pair<u32, Value>>> vectors(network.size());
    std::vector<Value> sums(network.sources, arithmetic.zero());
    std::vector<u32> touched, last_use(network.size());
    for (u32 vertex = network.sources; vertex < network.size(); ++vertex)
        network.vertices[vertex].for_each([&](u32 origin, const Value&) { last_use[origin] = vertex; });
    for (u32 source = pass; source < network.sources; source += passes) vectors[source] = {{source, arithmetic.one()}};
    for (u32 vertex = network.sources; vertex < network.size(); ++vertex) {
        if (vertex % 64 == 0) check_interrupt();
        network.vertices[vertex].for_each([&](u32 origin, const Value& label) {
            for (const auto& [source, value] : vectors[origin]) {
                if (arithmetic.is_zero(sums[source])) touched.push_back(source);
                sums[source] = arithmetic.mul_add(sums[source], label, value);
            }
        });
        network.vertices[vertex].for_each([&](u32 origin, const Value&) {
            if (last_use[origin] == vertex) vectors[origin] = std::vector<std::pair<u32, Value>>();
        });
        std::sort(touched.begin(), touched.end());
        vectors[vertex].reserve(touched.size());
        for (u32 source : touched)
            if (const Value sum = std::exchange(sums[source], arithmetic.zero()); !arithmetic.is_zero(sum))
                arithmetic.mark(vectors[vertex].emplace_back(source, arithmetic.commit(sum)).second);
        touched.clear();
        arithmetic.discard_drafts();
    }
    std::vector<SparseVector<Value>> sinks(network.sinks);
    for (u32 sink = 0; sink < network.sinks; ++sink)
        for (const auto& [source, value] : vectors[network.size() - network.sinks + sink])
            sinks[sink].add(source, value);
    return sinks;
}

// `entries` is about the total length of the vectors. A sink's sources come in no particular order.
template <class Arithmetic, class Value = typename Arithmetic::Value>
std::vector<SparseVector<Value>> carry(Arithmetic& arithmetic, const Network<Value>& network, double entries,
                                       unsigned threads) {
    if (!Arithmetic::is_thread_safe || entries < entries_per_pass / 500) threads = 1;
    const u32 passes = std::min(network.sources, threads * u32(1 + entries / entries_per_pass));
    std::vector<std::vector<SparseVector<Value>>> parts(passes);
    parallel_for(passes, threads,
                 [&](unsigned, std::size_t pass) { parts[pass] = carry_pass(arithmetic, network, u32(pass), passes); });
    for (u32 pass = 1; pass < passes; ++pass)
        for (u32 sink = 0; sink < network.sinks; ++sink)
            parts[pass][sink].edges().for_each([&](u32 source, Value value) { parts[0][sink].add(source, value); });
    return std::move(parts[0]);
}

// For each sink, its path sums from the vertices before the cut, along paths that pass through no other of those.
template <class Arithmetic, class Value = typename Arithmetic::Value>
std::vector<SparseVector<Value>> sums_at_cut(Arithmetic& arithmetic, const Network<Value>& network, u32 cut,
                                             const Widths& widths, unsigned threads) {
    // With every edge turned round, and the vertices numbered from the other end.
    const u32 last = network.size() - 1;
    std::vector<std::size_t> next(network.size() + 1);
    for (u32 vertex = cut; vertex <= last; ++vertex)
        network.vertices[vertex].for_each([&](u32 origin, const Value&) { ++next[last - origin + 1]; });
    for (u32 vertex = 0; vertex <= last; ++vertex) next[vertex + 1] += next[vertex];
    std::vector<u32> origins(next.back());
    std::vector<Value> labels(next.back());
    Network<Value> turned{network.sinks, cut, {}};
    double entries = 0;
    for (u32 vertex = 0; vertex <= last; ++vertex) {
        const u32 length = u32(next[vertex + 1] - next[vertex]);
        turned.add({origins.data() + next[vertex], labels.data() + next[vertex], nullptr, length});
        if (length) entries += widths.sinks(last - vertex);
    }
    for (u32 vertex = cut; vertex <= last; ++vertex)
        network.vertices[vertex].for_each([&](u32 origin, const Value& label) {
            const std::size_t at = next[last - origin]++;
            origins[at] = last - vertex, labels[at] = label;
        });
    std::vector<SparseVector<Value>> at_cut = carry(arithmetic, turned, entries, threads), sinks(network.sinks);
    for (u32 vertex = 0; vertex < cut; ++vertex) {
        const SparseVector<Value> sums_of_vertex = std::move(at_cut[cut - 1 - vertex]);
        sums_of_vertex.edges().for_each(
            [&](u32 sink, Value value) { sinks[network.sinks - 1 - sink].add(vertex, value); });
    }
    return sinks;
}

}  // namespace propagation

// For each sink and source, the sum over the paths between them of the products of their labels.
template <class Arithmetic, class Value = typename Arithmetic::Value>
std::vector<SparseVector<Value>> path_sums(Arithmetic& arithmetic, Network<Value> network, unsigned threads) {
    using namespace propagation;
    if (network.sources == 0 || network.sinks == 0) return std::vector<SparseVector<Value>>(network.sinks);
    // It pays only in a program, which runs many times.
    constexpr bool is_recording = std::is_same_v<Value, Graph::Value>;
    std::optional<Bypass<Arithmetic>> bypass;
    if (is_recording && std::min(network.sources, network.sinks) >= least_bypassed_width)
        network = bypass.emplace(arithmetic, network).network();
    const Widths widths(network);
    const u32 cut = cheapest_cut(network, widths);
    std::vector<SparseVector<Value>> sinks;
    if (cut < network.size() - network.sinks) {
        sinks = sums_at_cut(arithmetic, network, cut, widths, threads);
        if (cut == network.sources) return sinks;
        network.vertices.resize(cut);
        for (const SparseVector<Value>& sink : sinks) network.add(sink.edges());
    }
    double entries = 0;
    for (u32 vertex = 0; vertex < cut; ++vertex) entries += widths.sources(vertex);
    return carry(arithmetic, network, entries, threads);
}

}  // namespace gfreduce
