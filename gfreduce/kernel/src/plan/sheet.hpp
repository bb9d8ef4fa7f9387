// One sector's part of a plan. A sheet refers to no other, so sectors with equally many lines are planned side by side.
#pragma once

#include "plan/plan.hpp"
#include "plan/propagation.hpp"

namespace gfreduce {

// The rules that add no dots lead down in another order than the general ones. So an integral has a vertex in each of
// two layers, and steps lead from the dotless layer to the general one but never back.
enum Layer : u32 { dotless_layer, general_layer };

// Where a vertex stands in its sheet. Steps lead to later stages, or down within one.
struct Stage {
    Layer layer;
    u32 link;  // 0 for the sector's integrals, k for those that wait for link k of its map, or `leaving`.

    static constexpr u32 leaving = max_indices + 1;  // An integral of another sheet.
    static constexpr u32 count = 2 * (leaving + 1);

    u32 number() const { return layer * (leaving + 1) + link; }
    static Stage of(u32 number) { return {Layer(number / (leaving + 1)), number % (leaving + 1)}; }
};

// A vertex of a sheet.
struct Address {
    u32 sheet = none, vertex = none;
};

template <class Value>
class Sheet {
public:
    enum class State : std::uint8_t { unplanned, irreducible, ruled, defined };
    struct Vertex {
        u32 point;
        std::uint8_t stage;
        State state = State::unplanned;
        bool queued = false;
        u32 first = 0, length = 0;  // Of its step. For a leaving vertex that is ruled, its address in the other sheet.
        u64 share = 0;              // In a random combination of the sums that are being reduced.
    };

    Sheet(u32 family, Sector sector) : family(family), sector(sector), exit_family(family) {}

    u32 vertex(Stage stage, const Point& indices) {
        std::unique_ptr<Table>& table = tables_[stage.number()];
        if (!table) table = std::make_unique<Table>();
        const u32 point = table->points.number(indices);
        if (point == table->vertices.size()) {
            table->vertices.push_back(u32(vertices.size()));
            vertices.push_back({point, std::uint8_t(stage.number())});
        }
        return table->vertices[point];
    }
    // A vertex that `vertex` never returns.
    u32 twin(u32 original) {
        vertices.push_back({vertices[original].point, vertices[original].stage, State::irreducible});
        return u32(vertices.size() - 1);
    }

    Stage stage(u32 vertex) const { return Stage::of(vertices[vertex].stage); }
    const Point& indices(u32 vertex) const { return tables_[vertices[vertex].stage]->points[vertices[vertex].point]; }

    bool has_open_terms() const { return terms.size() > closed_; }
    // The terms that were added since the last step become that of the vertex.
    void close_step(u32 vertex, State state = State::ruled) {
        if (terms.indices.size() >= none) throw PlanTooLarge("has a sector with too many terms");
        Vertex& closed = vertices[vertex];
        closed.state = state, closed.first = closed_, closed.length = terms.size() - closed_;
        closed_ = terms.size();
    }
    typename Network<Value>::Edges step(u32 vertex, const u32* places = nullptr) const {
        const Vertex& of = vertices[vertex];
        return {terms.indices.data() + of.first, terms.values.data() + of.first, places, of.length};
    }

    const u32 family;
    const Sector sector;
    u32 exit_family;  // Of the integrals that leave.
    std::vector<Vertex> vertices;
    SparseVector<Value> terms;

private:
    struct Table {
        PointTable points{8};
        std::vector<u32> vertices;
    };

    std::array<std::unique_ptr<Table>, Stage::count> tables_;
    u32 closed_ = 0;
};

}  // namespace gfreduce
