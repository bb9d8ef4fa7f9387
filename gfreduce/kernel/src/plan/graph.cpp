#include "plan/graph.hpp"

namespace gfreduce {
namespace {

constexpr u64 empty_slot = ~u64(0);

u64 hash_of(const Fingerprint& fingerprint) { return scrambled(fingerprint.generic); }

}  // namespace

Graph::Graph(u64 generic_prime, u64 special_prime, bool recording)
    : generic_(generic_prime), special_(special_prime), recording_(recording), slots_(1 << 12, empty_slot) {
    integer(0);
    integer(1);
}

u64& Graph::slot_of(const Fingerprint& fingerprint) {
    const u64 hash = hash_of(fingerprint);
    for (std::size_t at = hash;; ++at) {
        u64& slot = slots_[at & (slots_.size() - 1)];
        if (slot == empty_slot || (slot >> 32 == hash >> 32 && nodes_[u32(slot)].fingerprint == fingerprint))
            return slot;
    }
}

Graph::Value Graph::insert(const Node& node) {
    if (size() == draft_bit - 1 || operands_.size() / 2 >= none) throw std::bad_alloc();
    const auto enter = [&](Value value) {
        const Fingerprint& key = nodes_[value].fingerprint;
        slot_of(key) = (hash_of(key) >> 32 << 32) | value;
    };
    nodes_.push_back(node);
    if (3 * nodes_.size() > 2 * slots_.size()) {
        const std::size_t doubled = 2 * std::exchange(slots_, {}).size();
        slots_.assign(doubled, empty_slot);
        for (Value value = 0; value < size(); ++value) enter(value);
    } else {
        enter(size() - 1);
    }
    return size() - 1;
}

Graph::Value Graph::variable(u64 generic, u64 special) {
    const Fingerprint fingerprint{generic_.from_residue(generic), special_.from_residue(special)};
    const u32 number = variables_++;
    return insert({fingerprint, number, 0, variable_kind, recording_ && number == 0});
}

Graph::Value Graph::integer(i64 n) {
    const Fingerprint fingerprint{generic_.from_integer(n), special_.from_integer(n)};
    if (const Value known = find(fingerprint, false); known != none) return known;
    integers_.push_back(n);
    return insert({fingerprint, u32(integers_.size() - 1), 0, integer_kind, false});
}

Graph::Value Graph::known_by(const Fingerprint& fingerprint) {
    const Value known = find(fingerprint, true);
    return known != none ? known : insert({fingerprint, 0, 0, dot_kind, false});
}

Graph::Value Graph::commit(Value value) {
    if (!(value & draft_bit)) return value;
    Draft& draft = drafts_[draft_number(value)];
    if (draft.node == none) draft.node = find(draft.fingerprint, reads_dimension(value));
    if (draft.node != none) return draft.node;
    if (!recording_) return draft.node = insert({draft.fingerprint, 0, 0, dot_kind, false});
    if (draft.b != none) return draft.node = commit_dot(value);
    const Value operand = commit(draft.a), known = find(draft.fingerprint, reads_dimension(operand));
    if (known != none) return draft.node = known;
    return draft.node = insert({draft.fingerprint, operand, 0, minus_inverse_kind, reads_dimension(operand)});
}

// A chain of drafts becomes one sum of products.
Graph::Value Graph::commit_dot(Value value) {
    const Fingerprint sum = fingerprint(value);
    const std::size_t start = pending_.size();
    bool reads = false;
    for (u32 length = 1; value != 0; ++length) {
        const Draft* link = value & draft_bit ? &drafts_[draft_number(value)] : nullptr;
        const bool chained = link && link->node == none && link->b != none && length < longest_dot;
        const Value a = commit(chained ? link->a : value), b = chained ? commit(link->b) : one();
        pending_.insert(pending_.end(), {a, b});
        reads |= reads_dimension(a) | reads_dimension(b);
        value = chained ? link->sum : 0;
    }
    Value node = find(sum, reads);
    if (node == none) {
        node = insert({sum, u32(operands_.size() / 2), u32((pending_.size() - start) / 2), dot_kind, reads});
        operands_.append(pending_.data() + start, pending_.size() - start);
    }
    pending_.resize(start);
    return node;
}

}  // namespace gfreduce
