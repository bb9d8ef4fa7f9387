// A record of field operations on the dimension and the invariants, in which no function is computed twice.
#pragma once

#include "core/lattice.hpp"
#include "core/memory.hpp"

namespace gfreduce {

// A rational function, known by its values at two points modulo two primes.
// The first point is always random. The second is the user's if there is one, and random otherwise.
struct Fingerprint {
    u64 generic, special;

    bool operator==(const Fingerprint& other) const { return generic == other.generic && special == other.special; }
};

// Most pivots are the same few functions, and an inversion costs as much as fifty products.
class InverseCache {
public:
    Fingerprint minus_inverse(const Fingerprint& x, const Field& generic, const Field& special) {
        auto& [known, inverse] = entries_[scrambled(x.generic) % entries_.size()];
        if (!(known == x))
            known = x, inverse = {generic.neg(generic.inv(x.generic)), special.neg(special.inv(x.special))};
        return inverse;
    }

private:
    std::vector<std::pair<Fingerprint, Fingerprint>> entries_{1 << 12};
};

// A value is a node, or a draft of one. Drafts are cheap, and become nodes only when `commit` reaches them.
//
// The first variable is the dimension. A function that was reached through it gets a second node if it is then reached
// without, since what does not read the dimension needs no series in it, and is computed once for a fibre.
class Graph {
public:
    using Value = u32;
    enum Kind { integer_kind, variable_kind, dot_kind, minus_inverse_kind };
    static constexpr u32 longest_dot = 512;  // The vector paths add this many products without reducing.

    struct Node {
        Fingerprint fingerprint;
        u32 first;  // The number of an integer or a variable, an operand, or the start of a dot's operands.
        u32 length : 29, kind : 2, reads_dimension : 1;
    };

    // A graph that does not record holds values only, and cannot be compiled.
    Graph(u64 generic_prime, u64 special_prime, bool recording);

    Value variable(u64 generic, u64 special);
    Value integer(i64 n);
    // In a graph that does not record, the node with these values.
    Value known_by(const Fingerprint& fingerprint);

    Value zero() const { return 0; }
    Value one() const { return 1; }
    bool is_zero(Value a) const { return a == 0; }
    bool is_pivot(Value a) const { return fingerprint(a).generic != 0 && fingerprint(a).special != 0; }
    Value add(Value a, Value b) { return a == 0 ? b : mul_add(a, b, one()); }
    Value minus_inverse(Value a) {
        return draft(inverses_.minus_inverse(fingerprint(a), generic_, special_), 0, a, none);
    }

    Value mul_add(Value sum, Value a, Value b) {
        if (a == 0 || b == 0) return sum;
        const Fingerprint s = fingerprint(sum), x = fingerprint(a), y = fingerprint(b);
        return draft({generic_.add(s.generic, generic_.mul(x.generic, y.generic)),
                      special_.add(s.special, special_.mul(x.special, y.special))},
                     sum, a, b);
    }

    Value commit(Value value);
    // Programs compute the marked nodes in this order, and any other just before its first use.
    void mark(Value node) {
        if (recording_) marked_.push_back(node);
    }
    const std::vector<Value>& marked() const { return marked_; }
    void discard_drafts() { drafts_.clear(); }

    bool recording() const { return recording_; }
    u32 size() const { return u32(nodes_.size()); }
    u32 variables() const { return variables_; }
    const Node& node(Value value) const { return nodes_[value]; }
    i64 integer_of(const Node& node) const { return integers_[node.first]; }
    const Field& generic_field() const { return generic_; }
    const Field& special_field() const { return special_; }
    u64 generic_value(Value value) const { return nodes_[value].fingerprint.generic; }
    u64 special_value(Value value) const { return special_.residue(nodes_[value].fingerprint.special); }

    // The operands of a node, as a range. A dot's come in pairs.
    std::pair<const u32*, const u32*> operands(const Node& node) const {
        if (node.kind == minus_inverse_kind) return {&node.first, &node.first + 1};
        const u32* first = operands_.data() + (node.kind == dot_kind ? 2 * std::size_t(node.first) : 0);
        return {first, first + 2 * node.length};
    }

private:
    // sum + a b, or -1/a if b is none.
    struct Draft {
        Fingerprint fingerprint;
        Value sum, a, b, node;
    };
    // The second is set in a draft that reads the dimension.
    static constexpr u32 draft_bit = u32(1) << 31, dimension_bit = u32(1) << 30;

    static u32 draft_number(Value a) { return a & (dimension_bit - 1); }
    bool reads_dimension(Value a) const { return a & draft_bit ? a & dimension_bit : nodes_[a].reads_dimension; }
    const Fingerprint& fingerprint(Value a) const {
        return a & draft_bit ? drafts_[draft_number(a)].fingerprint : nodes_[a].fingerprint;
    }
    Value draft(Fingerprint fingerprint, Value sum, Value a, Value b) {
        if ((fingerprint.generic | fingerprint.special) == 0) return 0;
        drafts_.push_back({fingerprint, sum, a, b, none});
        if (drafts_.size() == dimension_bit) throw std::bad_alloc();
        const bool reads = reads_dimension(sum) | reads_dimension(a) | (b != none && reads_dimension(b));
        return u32(drafts_.size() - 1) | draft_bit | (reads ? dimension_bit : 0);
    }
    u64& slot_of(const Fingerprint& fingerprint);
    Value find(const Fingerprint& fingerprint, bool may_read_dimension) {
        const Value known = Value(slot_of(fingerprint));
        return known == none || may_read_dimension || !nodes_[known].reads_dimension ? known : none;
    }
    Value insert(const Node& node);
    Value commit_dot(Value value);

    Field generic_, special_;
    bool recording_;
    u32 variables_ = 0;
    Buffer<Node> nodes_;
    Buffer<u32> operands_;
    std::vector<u32> pending_;
    std::vector<i64> integers_;
    Buffer<Draft> drafts_;
    std::vector<u64> slots_;  // A hash table of nodes: part of the hash above, the node below.
    std::vector<Value> marked_;
    InverseCache inverses_;
};

}  // namespace gfreduce
