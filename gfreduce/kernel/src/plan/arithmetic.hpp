// The two arithmetics of a plan: one records its operations in a graph, and one only computes their values.
#pragma once

#include "plan/graph.hpp"

namespace gfreduce {

// For a plan that is compiled. All its copies write to the one graph, so it takes one thread.
class Recording {
public:
    using Value = Graph::Value;
    static constexpr bool is_thread_safe = false;

    explicit Recording(Graph& graph) : graph_(graph) {}

    Value of_node(Graph::Value node) const { return node; }
    Graph::Value node_of(Value value) const { return value; }
    u64 generic_value(Value value) const { return graph_.generic_value(value); }

    Value zero() const { return graph_.zero(); }
    Value one() const { return graph_.one(); }
    Value integer(i64 n) { return graph_.integer(n); }
    bool is_zero(Value a) const { return graph_.is_zero(a); }
    bool is_pivot(Value a) const { return graph_.is_pivot(a); }
    Value add(Value a, Value b) { return graph_.add(a, b); }
    Value mul_add(Value sum, Value a, Value b) { return graph_.mul_add(sum, a, b); }
    Value minus_inverse(Value a) { return graph_.minus_inverse(a); }

    Value commit(Value value) { return graph_.commit(value); }
    void mark(Value value) { graph_.mark(value); }
    void discard_drafts() { graph_.discard_drafts(); }

private:
    Graph& graph_;
};

// For a plan at one point. A value is its fingerprint, and only what enters or leaves the plan is a node.
class Evaluating {
public:
    using Value = Fingerprint;
    static constexpr bool is_thread_safe = true;

    explicit Evaluating(Graph& graph)
        : graph_(graph), generic_(graph.generic_field()), special_(graph.special_field()) {}

    Value of_node(Graph::Value node) const { return graph_.node(node).fingerprint; }
    Graph::Value node_of(Value value) const { return graph_.known_by(value); }
    u64 generic_value(Value value) const { return value.generic; }

    Value zero() const { return {0, 0}; }
    Value one() const { return {generic_.one(), special_.one()}; }
    Value integer(i64 n) const { return {generic_.from_integer(n), special_.from_integer(n)}; }
    bool is_zero(Value a) const { return (a.generic | a.special) == 0; }
    bool is_pivot(Value a) const { return a.generic != 0 && a.special != 0; }
    Value add(Value a, Value b) const {
        return {generic_.add(a.generic, b.generic), special_.add(a.special, b.special)};
    }
    Value mul_add(Value sum, Value a, Value b) const {
        return add(sum, {generic_.mul(a.generic, b.generic), special_.mul(a.special, b.special)});
    }
    Value minus_inverse(Value a) { return inverses_.minus_inverse(a, generic_, special_); }

    Value commit(Value value) const { return value; }
    void mark(Value) const {}
    void discard_drafts() const {}

private:
    Graph& graph_;
    Field generic_, special_;
    InverseCache inverses_;
};

// The constants of one family's seed equations, and their multiples by small integers.
template <class Base>
class Constants {
public:
    using Value = typename Base::Value;

    Constants(Base& base, const std::vector<Graph::Value>& nodes) : multiples_(nodes.size() * 2 * cached_factors) {
        for (Graph::Value node : nodes) values_.push_back(base.of_node(node));
    }

    Value multiple(Base& base, u32 constant, i64 factor) {
        const auto product = [&] {
            return base.commit(base.mul_add(base.zero(), values_[constant], base.integer(factor)));
        };
        if (factor < -cached_factors || factor >= cached_factors) return product();
        Value& known = multiples_[(2 * constant + 1) * cached_factors + factor];
        return base.is_zero(known) ? known = product() : known;
    }

private:
    static constexpr i64 cached_factors = 64;

    std::vector<Value> values_, multiples_;
};

// Either arithmetic, with the constants of the family in hand.
template <class Base>
class FamilyArithmetic : public Base {
public:
    using Value = typename Base::Value;
    using Base::Base;

    void add_family(const std::vector<Graph::Value>& constants) { families_.emplace_back(*this, constants); }
    void enter(u32 family) { current_ = &families_.at(family); }
    Value multiple(u32 constant, i64 factor) { return current_->multiple(*this, constant, factor); }

private:
    std::vector<Constants<Base>> families_;
    Constants<Base>* current_ = nullptr;
};

template <class Arithmetic, class Value>
Value product(Arithmetic& arithmetic, Value a, Value b) {
    return arithmetic.mul_add(arithmetic.zero(), a, b);
}

}  // namespace gfreduce
