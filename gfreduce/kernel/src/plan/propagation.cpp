#include "plan/propagation.hpp"

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// With every edge turned round, and the vertices numbered from the other end.
Network reversed(const Network& network) {
    const u32 last = network.size() - 1;
    Network turned{network.sinks, network.sources, std::vector<std::size_t>(network.size() + 1),
                   Sum(network.edges.size())};
    for (const auto& edge : network.edges) ++turned.first_edge[last - edge.first + 1];
    for (u32 vertex = 0; vertex <= last; ++vertex) turned.first_edge[vertex + 1] += turned.first_edge[vertex];
    std::vector<std::size_t> next = turned.first_edge;
    for (u32 vertex = 0; vertex <= last; ++vertex)
        for (std::size_t at = network.first_edge[vertex]; at < network.first_edge[vertex + 1]; ++at)
            turned.edges[next[last - network.edges[at].first]++] = {last - vertex, network.edges[at].second};
    return turned;
}

// The products that `carry` needs if nothing cancels, estimated from at most 64 of the sources.
double cost_of(const Network& network) {
    const u32 stride = (network.sources + 63) / 64;
    std::vector<u64> reached(network.size());
    for (u32 source = 0; source < network.sources; source += stride) reached[source] = u64(1) << (source / stride);
    double products = 0;
    for (u32 vertex = network.sources; vertex < network.size(); ++vertex)
        for (std::size_t at = network.first_edge[vertex]; at < network.first_edge[vertex + 1]; ++at) {
            const u64 before = reached[network.edges[at].first];
            reached[vertex] |= before;
            products += __builtin_popcountll(before);
        }
    return products * stride;
}

std::vector<Sum> carry(Graph& graph, const Network& network) {
    std::vector<Sum> vectors(network.size());
    std::vector<Graph::Value> sums(network.sources, graph.zero());
    std::vector<u32> touched;
    for (u32 source = 0; source < network.sources; ++source) vectors[source] = {{source, graph.one()}};
    for (u32 vertex = network.sources; vertex < network.size(); ++vertex) {
        check_interrupt();
        for (std::size_t at = network.first_edge[vertex]; at < network.first_edge[vertex + 1]; ++at) {
            const auto [before, weight] = network.edges[at];
            for (const auto& [source, value] : vectors[before]) {
                if (graph.is_zero(sums[source])) touched.push_back(source);
                sums[source] = graph.mul_add(sums[source], weight, value);
            }
        }
        std::sort(touched.begin(), touched.end());
        for (u32 source : touched)
            if (const Graph::Value sum = std::exchange(sums[source], graph.zero()); !graph.is_zero(sum))
                graph.mark(vectors[vertex].emplace_back(source, graph.commit(sum)).second);
        touched.clear();
        graph.discard_drafts();
    }
    vectors.erase(vectors.begin(), vectors.end() - network.sinks);
    return vectors;
}

}  // namespace

std::vector<Sum> path_sums(Graph& graph, const Network& network) {
    if (network.sources == 0) return std::vector<Sum>(network.sinks);
    const Network turned = reversed(network);
    if (cost_of(network) <= cost_of(turned)) return carry(graph, network);
    const std::vector<Sum> weights = carry(graph, turned);
    std::vector<Sum> sums(network.sinks);
    for (u32 source = 0; source < network.sources; ++source)
        for (const auto& [sink, weight] : weights[network.sources - 1 - source])
            sums[network.sinks - 1 - sink].emplace_back(source, weight);
    return sums;
}

}  // namespace gfreduce
