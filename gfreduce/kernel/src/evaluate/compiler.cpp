// From a graph to a program. Ordering the nodes takes one thread, and the passes after that take all.
#include "evaluate/program.hpp"

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// Inversions are batched within stretches of this many nodes: longer ones save inversions but leave the cache.
constexpr std::size_t stretch = 2048;

bool is_input(const Graph::Node& node) { return node.kind == Graph::integer_kind || node.kind == Graph::variable_kind; }

// Whether each node is an output, or an operand on the way to one.
std::vector<bool> needed_nodes(const Graph& graph, const std::vector<u32>& outputs) {
    std::vector<bool> needed(graph.size());
    for (u32 output : outputs) needed.at(output) = true;
    for (u32 value = graph.size(); value-- > 0;)
        if (needed[value])
            for (auto [operand, last] = graph.operands(graph.node(value)); operand != last; ++operand)
                needed[*operand] = true;
    return needed;
}

std::vector<u32> schedule(const Graph& graph, const std::vector<u32>& outputs) {
    const std::vector<bool> needed = needed_nodes(graph, outputs);
    std::vector<u32> order;
    std::vector<bool> seen(graph.size());
    std::vector<std::pair<u32, u32>> path;
    std::size_t walks = 0;
    const auto enter = [&](u32 value) { seen[value] = true, path.emplace_back(value, 0); };
    for (const std::vector<u32>* roots : {&graph.marked(), &outputs})
        for (u32 root : *roots) {
            if (!needed[root] || seen[root]) continue;
            if (++walks % 1024 == 0) check_interrupt();
            enter(root);
            while (!path.empty()) {
                const auto [value, next] = path.back();
                const auto [first, last] = graph.operands(graph.node(value));
                const u32* operand = std::find_if(first + next, last, [&](u32 each) { return !seen[each]; });
                if (operand == last) {
                    order.push_back(value);
                    path.pop_back();
                } else {
                    path.back().second = u32(operand + 1 - first);
                    enter(*operand);
                }
            }
        }
    return order;
}

// Sorts each stretch by the inversions that must come first, so that those of one level stand together. The sums
// between them are sorted by their depth and then their length: neighbours are then independent, and the processor
// can guess where each ends. Returns for each place whether its node joins the batch of inversions before it.
std::vector<bool> sort_stretches(const Graph& graph, std::vector<u32>& order) {
    struct Height {
        u32 level, depth;  // The level of an inversion is odd.
    };
    std::vector<Height> heights(graph.size());
    std::vector<bool> joins(order.size() + 1);
    std::vector<u64> keys;
    std::vector<u32> values;
    Height floor{0, 0};
    for (std::size_t start = 0; start < order.size(); start += stretch) {
        values.assign(order.begin() + start, order.begin() + std::min(start + stretch, order.size()));
        keys.clear();
        Height top = floor;
        for (u32 value : values) {
            const Graph::Node& node = graph.node(value);
            Height own = floor;
            for (auto [operand, last] = graph.operands(node); operand != last; ++operand) {
                own.level = std::max(own.level, (heights[*operand].level + 1) & ~u32(1));
                own.depth = std::max(own.depth, heights[*operand].depth + 1);
            }
            own.level += node.kind == Graph::minus_inverse_kind;
            heights[value] = own, top = {std::max(top.level, own.level), std::max(top.depth, own.depth)};
            const u64 within = own.level % 2 ? 0 : u64(own.depth - floor.depth) << 16 | node.length;
            keys.push_back(u64(own.level - floor.level) << 48 | within << 16 | keys.size());
        }
        std::sort(keys.begin(), keys.end());
        for (std::size_t k = 0; k < keys.size(); ++k) {
            order[start + k] = values[keys[k] & 0xffff];
            joins[start + k] = k > 0 && (keys[k] >> 48) % 2 && keys[k] >> 48 == keys[k - 1] >> 48;
        }
        floor = {(top.level + 1) & ~u32(1), top.depth + 1};
    }
    return joins;
}

// The nodes in their order, as instructions: each is one node, or the inversions of one level.
class Compiler {
public:
    Compiler(const Graph& graph, const std::vector<u32>& outputs, unsigned threads)
        : graph_(graph),
          threads_(threads),
          order_(schedule(graph, outputs)),
          joins_(sort_stretches(graph, order_)),
          is_output_(graph.size()) {
        for (u32 output = 0; output < outputs.size(); ++output)
            outputs_.emplace_back(outputs[output], output), is_output_[outputs[output]] = true;
        std::sort(outputs_.begin(), outputs_.end());
        for (u32 place = 0; place < order_.size(); place = end_of(place))
            if (place >= parts_.back() + nodes_per_part) parts_.push_back(place);
        parts_.push_back(u32(order_.size()));
    }

    void assign_slots(Program& program) {
        slot_.resize(graph_.size());
        for (u32 value : order_)
            if (const Graph::Node& node = graph_.node(value); node.kind == Graph::integer_kind)
                slot_[value] = u32(program.integers.size()), program.integers.push_back(graph_.integer_of(node));
        program.slots = program.inputs();

        // The values whose slots are free from some place on form a list, which runs through `last_uses`.
        std::vector<std::atomic<u32>> next = last_uses();
        std::vector<u32> first_free(order_.size() + 1, none), free_slots;
        for (u32 place = 0; place < order_.size(); ++place) {
            for (u32 dead = first_free[place]; dead != none; dead = next[dead].load(std::memory_order_relaxed))
                free_slots.push_back(slot_[dead]);
            const u32 value = order_[place];
            const Graph::Node& node = graph_.node(value);
            if (node.kind == Graph::variable_kind) slot_[value] = u32(program.integers.size()) + node.first;
            if (is_input(node)) continue;
            if (free_slots.empty()) free_slots.push_back(program.slots++);
            slot_[value] = free_slots.back(), free_slots.pop_back();
            u32& list = first_free[next[value].load(std::memory_order_relaxed)];
            next[value].store(std::exchange(list, value), std::memory_order_relaxed);
        }
    }

    void write_code(Program& program) const {
        std::vector<std::size_t> starts{0};
        for (std::size_t part = 0; part + 1 < parts_.size(); ++part) {
            starts.push_back(starts.back());
            for_instructions(part, [&](u32 first, u32 end) {
                const Graph::Node& node = graph_.node(order_[first]);
                if (!is_input(node)) starts.back() += words_of(head_of(first, end));
                program.products += node.kind == Graph::dot_kind ? node.length : 0;
                program.inversions += node.kind == Graph::minus_inverse_kind;
                for_outputs(first, end, [&](u32, u32) { starts.back() += 3; });
            });
        }
        program.code.resize(starts.back() + most_words_ahead, instruction(Opcode::stop, 0));
        parallel_for(parts_.size() - 1, threads_, [&](unsigned, std::size_t part) {
            u32* word = &program.code[starts[part]];
            for_instructions(part, [&](u32 first, u32 end) {
                if (!is_input(graph_.node(order_[first]))) *word++ = head_of(first, end);
                for (u32 place = first; place < end; ++place) {
                    const Graph::Node& node = graph_.node(order_[place]);
                    if (!is_input(node)) *word++ = slot_[order_[place]];
                    for (auto [operand, last] = graph_.operands(node); operand != last; ++operand)
                        *word++ = slot_[*operand];
                    if (node.kind == Graph::minus_inverse_kind) *word++ = node.first;
                }
                for_outputs(first, end, [&](u32 value, u32 output) {
                    *word++ = instruction(Opcode::output, 0), *word++ = output, *word++ = slot_[value];
                });
            });
        });
    }

private:
    static constexpr u32 nodes_per_part = 4096;

    u32 end_of(u32 first) const {
        u32 end = first + 1;
        while (joins_[end]) ++end;
        return end;
    }

    u32 head_of(u32 first, u32 end) const {
        const Graph::Node& node = graph_.node(order_[first]);
        return node.kind == Graph::dot_kind ? instruction(Opcode::dot, node.length)
                                            : instruction(Opcode::invert, end - first);
    }

    template <class Visit>
    void for_instructions(std::size_t part, Visit visit) const {
        for (u32 first = parts_[part], end; first < parts_[part + 1]; first = end) visit(first, end = end_of(first));
    }

    template <class Visit>
    void for_outputs(u32 first, u32 end, Visit visit) const {
        for (u32 place = first; place < end; ++place) {
            if (!is_output_[order_[place]]) continue;
            auto at = std::lower_bound(outputs_.begin(), outputs_.end(), std::pair<u32, u32>(order_[place], 0));
            for (; at != outputs_.end() && at->first == order_[place]; ++at) visit(at->first, at->second);
        }
    }

    // For each value, the first place that may overwrite it. A sum may overwrite its operands, but a batch of
    // inversions reads them again after writing.
    std::vector<std::atomic<u32>> last_uses() const {
        std::vector<std::atomic<u32>> places(graph_.size());
        const auto keep_until = [&](u32 value, u32 place) {
            u32 known = places[value].load(std::memory_order_relaxed);
            while (known < place && !places[value].compare_exchange_weak(known, place, std::memory_order_relaxed)) {
            }
        };
        // Going backwards, the first use that is met is the last, and the others change nothing.
        parallel_for(parts_.size() - 1, threads_, [&](unsigned, std::size_t turn) {
            std::vector<std::pair<u32, u32>> instructions;
            for_instructions(parts_.size() - 2 - turn,
                             [&](u32 first, u32 end) { instructions.emplace_back(first, end); });
            for (auto each = instructions.rbegin(); each != instructions.rend(); ++each)
                for (u32 place = each->first, end = each->second; place < end; ++place) {
                    const Graph::Node& node = graph_.node(order_[place]);
                    keep_until(order_[place], end);
                    for (auto [operand, last] = graph_.operands(node); operand != last; ++operand)
                        keep_until(*operand, node.kind == Graph::dot_kind ? place : end);
                }
        });
        return places;
    }

    const Graph& graph_;
    const unsigned threads_;
    std::vector<u32> order_, slot_;
    std::vector<bool> joins_, is_output_;
    std::vector<std::pair<u32, u32>> outputs_;  // Each node with its number as an output.
    std::vector<u32> parts_{0};                 // The places at which threads start.
};

}  // namespace

Program::Program(const Graph& graph, const std::vector<Graph::Value>& wanted, unsigned threads)
    : variables(graph.variables()), outputs(u32(wanted.size())) {
    if (!graph.recording()) throw std::invalid_argument("the graph holds values only");
    return_free_memory(graph.size());
    Compiler compiler(graph, wanted, threads);
    compiler.assign_slots(*this);
    compiler.write_code(*this);
}

}  // namespace gfreduce
