// Carries coefficients along a plan: master vectors up, or target weights down, whichever is narrower.
#pragma once

#include "plan/plan.hpp"

namespace gfreduce {

// A weighted graph without cycles. The first vertices are its sources, the last its sinks, and edges come from earlier
// vertices.
struct Network {
    u32 sources = 0, sinks = 0;
    std::vector<std::size_t> first_edge{0};
    Sum edges;

    u32 size() const { return u32(first_edge.size() - 1); }
    u32 add_source() { return ++sources, close_vertex(); }
    u32 close_vertex() { return first_edge.push_back(edges.size()), size() - 1; }
};

// For each sink and source, the sum over the paths between them of the products of their weights.
std::vector<Sum> path_sums(Graph& graph, const Network& network);

}  // namespace gfreduce
