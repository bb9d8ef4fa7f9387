// The steps of a plan as a graph whose edges have labels.
#pragma once

#include "core/threads.hpp"
#include "plan/arithmetic.hpp"

namespace gfreduce {

// A labelled graph without cycles. The first vertices are its sources, the last its sinks, and edges come from earlier
// vertices. It does not own the edges, which are most of a plan's memory.
template <class Value>
struct Network {
    struct Edges {
        const u32* origins = nullptr;
        const Value* labels = nullptr;
        const u32* places = nullptr;  // Turns an origin into a vertex, or into `none`. Null if origins are vertices.
        u32 length = 0;

        template <class Visit>
        void for_each(Visit visit) const {
            for (u32 k = 0; k < length; ++k)
                if (const u32 origin = places ? places[origins[k]] : origins[k]; origin != none)
                    visit(origin, labels[k]);
        }
    };

    u32 sources = 0, sinks = 0;
    std::vector<Edges> vertices;

    u32 size() const { return u32(vertices.size()); }
    u32 add(Edges edges) { return vertices.push_back(edges), size() - 1; }
    u32 add_source() { return ++sources, add({}); }
};

template <class Value>
struct SparseVector {
    std::vector<u32> indices;
    std::vector<Value> values;

    void add(u32 index, Value value) { indices.push_back(index), values.push_back(value); }
    u32 size() const { return u32(indices.size()); }
    typename Network<Value>::Edges edges(const u32* places = nullptr) const {
        return {indices.data(), values.data(), places, size()};
    }
};

}  // namespace gfreduce
