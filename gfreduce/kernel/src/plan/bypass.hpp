// Shortens a network before vectors are carried along it. An edge costs a product for each entry of a vector, while
// leading the edges round a vertex costs one for each pair of them, once. This is vertex elimination, as it is used to
// accumulate Jacobians.
#pragma once

#include <bitset>

#include "plan/network.hpp"

namespace gfreduce {

template <class Arithmetic, class Value = typename Arithmetic::Value>
class Bypass {
public:
    Bypass(Arithmetic& arithmetic, const Network<Value>& network)
        : arithmetic_(arithmetic),
          sources_(network.sources),
          first_sink_(network.size() - network.sinks),
          rows_(network.size()),
          readers_(network.size()),
          places_(network.size(), none),
          widths_(network.size()) {
        for (u32 vertex = sources_; vertex < network.size(); ++vertex)
            add_to(vertex, network.vertices[vertex], arithmetic.one());
        for (int pass = 0; pass < passes; ++pass) {
            check_interrupt();
            measure();
            for (u32 vertex = first_sink_; vertex-- > sources_;)
                if (pays(vertex)) eliminate(vertex);
        }
        for (SparseVector<Value>& row : rows_)
            for (Value& label : row.values) label = arithmetic.commit(label);
        arithmetic.discard_drafts();
        decltype(readers_)().swap(readers_);
    }

    // It has the same vertices and path sums, and its edges are this object's.
    Network<Value> network() const {
        Network<Value> shorter{sources_, u32(rows_.size()) - first_sink_, {}};
        for (const SparseVector<Value>& row : rows_) shorter.add(row.edges());
        return shorter;
    }

private:
    static constexpr int passes = 3;
    // In products: what ends a sum, and a pair of edges, whose label is often one or known already.
    static constexpr double sum_cost = 1.3, pair_cost = 0.8;
    static constexpr std::size_t most_pairs = 400, set_size = 128;
    // Searching an amplitude's row once for each of its integrals would take quadratic time.
    static constexpr u32 longest_reader = 2000;

    // The length of each vertex's vector: the sources below it, unless it is shorter to carry the sinks down.
    void measure() {
        std::vector<std::bitset<set_size>> sets(rows_.size());
        for (u32 vertex = 0; vertex < rows_.size(); ++vertex) {
            if (vertex < sources_) sets[vertex].set(vertex % set_size);
            for (u32 origin : rows_[vertex].indices) sets[vertex] |= sets[origin];
            widths_[vertex] = std::min(sets[vertex].count(), rows_.size() - first_sink_);
        }
    }

    bool pays(u32 vertex) {
        std::vector<u32>& readers = readers_[vertex];
        readers.erase(std::remove_if(readers.begin(), readers.end(), [&](u32 r) { return rows_[r].size() == 0; }),
                      readers.end());
        const std::vector<u32>& origins = rows_[vertex].indices;
        const std::size_t pairs = origins.size() * readers.size();
        const auto is_long = [&](u32 reader) { return rows_[reader].size() > longest_reader; };
        if (pairs == 0 || pairs > most_pairs || std::any_of(readers.begin(), readers.end(), is_long)) return false;
        double gain = sum_cost * widths_[vertex] - pair_cost * pairs;
        for (u32 origin : origins) gain += widths_[origin], places_[origin] = 0;
        for (u32 reader : readers) {
            gain += widths_[vertex];
            for (u32 origin : origins) gain -= widths_[origin];
            for (u32 origin : rows_[reader].indices) gain += places_[origin] == none ? 0 : widths_[origin];
        }
        for (u32 origin : origins) places_[origin] = none;
        return gain > 0;
    }

    void eliminate(u32 vertex) {
        SparseVector<Value> row = std::exchange(rows_[vertex], {});
        for (Value& label : row.values) label = arithmetic_.commit(label);
        for (u32 reader : std::exchange(readers_[vertex], {})) {
            auto& [origins, labels] = rows_[reader];
            const std::size_t at = std::find(origins.begin(), origins.end(), vertex) - origins.begin();
            const Value factor = arithmetic_.commit(labels[at]);
            origins.erase(origins.begin() + at), labels.erase(labels.begin() + at);
            add_to(reader, row.edges(), factor);
        }
    }

    // Edges whose labels cancel stay, so that `readers_` need not be searched.
    void add_to(u32 reader, const typename Network<Value>::Edges& edges, Value factor) {
        SparseVector<Value>& row = rows_[reader];
        for (u32 k = 0; k < row.size(); ++k) places_[row.indices[k]] = k;
        edges.for_each([&](u32 origin, Value label) {
            if (places_[origin] == none)
                places_[origin] = row.size(), row.add(origin, arithmetic_.zero()), readers_[origin].push_back(reader);
            Value& sum = row.values[places_[origin]];
            sum = factor == arithmetic_.one() ? arithmetic_.add(sum, label) : arithmetic_.mul_add(sum, factor, label);
        });
        for (u32 origin : row.indices) places_[origin] = none;
    }

    Arithmetic& arithmetic_;
    const u32 sources_, first_sink_;
    std::vector<SparseVector<Value>> rows_;
    std::vector<std::vector<u32>> readers_;
    std::vector<u32> places_;  // Of the origins in one row, while that is in hand.
    std::vector<std::uint8_t> widths_;
};

}  // namespace gfreduce
