#include "evaluate/program.hpp"

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// Inversions are batched within stretches of this many nodes: longer ones save inversions but leave the cache.
constexpr std::size_t stretch = 2048;

bool is_input(const Graph::Node& node) { return node.kind == Graph::integer_kind || node.kind == Graph::variable_kind; }

// How often each node is an output, or an operand on the way to one.
std::vector<u32> count_uses(const Graph& graph, const std::vector<u32>& outputs) {
    std::vector<u32> uses(graph.size());
    for (u32 output : outputs) ++uses.at(output);
    for (u32 value = graph.size(); value-- > 0;)
        if (uses[value])
            for (auto [operand, last] = graph.operands(graph.node(value)); operand != last; ++operand) ++uses[*operand];
    return uses;
}

std::vector<u32> schedule(const Graph& graph, const std::vector<u32>& outputs, const std::vector<u32>& uses) {
    std::vector<u32> order;
    std::vector<bool> seen(graph.size());
    std::vector<std::pair<u32, u32>> path;
    const auto enter = [&](u32 value) { seen[value] = true, path.emplace_back(value, 0); };
    for (const std::vector<u32>* roots : {&graph.marked(), &outputs})
        for (u32 root : *roots) {
            if (uses[root] && !seen[root]) enter(root), check_interrupt();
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

// Sorts each stretch by the inversions that must come first, so that those of one level stand together.
void group_inversions(const Graph& graph, std::vector<u32>& order, std::vector<u32>& level) {
    u32 floor = 0;
    for (auto start = order.begin(); start != order.end();) {
        const auto end = start + std::min<std::size_t>(stretch, order.end() - start);
        u32 top = floor;
        for (auto value = start; value != end; ++value) {
            const Graph::Node& node = graph.node(*value);
            u32 latest = floor;
            for (auto [operand, last] = graph.operands(node); operand != last; ++operand)
                latest = std::max(latest, (level[*operand] + 1) & ~u32(1));
            top = std::max(top, level[*value] = latest + (node.kind == Graph::minus_inverse_kind));
        }
        if (top != floor) std::stable_sort(start, end, [&](u32 a, u32 b) { return level[a] < level[b]; });
        floor = (top + 1) & ~u32(1);
        start = end;
    }
}

}  // namespace

Program::Program(const Graph& graph, const std::vector<Graph::Value>& wanted)
    : variables(graph.variables()), outputs(u32(wanted.size())) {
    if (!graph.recording()) throw std::invalid_argument("the graph holds values only");
    std::vector<u32> uses = count_uses(graph, wanted), level(graph.size()), slot(graph.size()), free_slots;
    std::vector<u32> order = schedule(graph, wanted, uses);
    group_inversions(graph, order, level);

    for (u32 value : order)
        if (graph.node(value).kind == Graph::integer_kind) {
            slot[value] = slots++;
            integers.push_back(graph.integer_of(graph.node(value)));
        }
    for (u32 value : order)
        if (graph.node(value).kind == Graph::variable_kind) slot[value] = slots + graph.node(value).first;
    slots += variables;

    std::vector<std::pair<u32, u32>> outputs_of;
    std::vector<bool> is_output(graph.size());
    for (u32 output = 0; output < outputs; ++output)
        outputs_of.emplace_back(wanted[output], output), is_output[wanted[output]] = true;
    std::sort(outputs_of.begin(), outputs_of.end());

    const auto allocate = [&](u32 value) {
        if (free_slots.empty()) return slot[value] = slots++;
        slot[value] = free_slots.back();
        free_slots.pop_back();
        return slot[value];
    };
    const auto release = [&](u32 value) {
        if (--uses[value] == 0 && !is_input(graph.node(value))) free_slots.push_back(slot[value]);
    };
    const auto write_outputs = [&](u32 value) {
        if (!is_output[value]) return;
        auto at = std::lower_bound(outputs_of.begin(), outputs_of.end(), std::pair<u32, u32>(value, 0));
        for (; at != outputs_of.end() && at->first == value; ++at) {
            code.insert(code.end(), {instruction(Opcode::output, 0), at->second, slot[value]});
            release(value);
        }
    };

    for (auto value = order.begin(); value != order.end();) {
        const Graph::Node& node = graph.node(*value);
        auto end = value + 1;
        if (node.kind == Graph::dot_kind) {
            const std::size_t head = code.size();
            code.insert(code.end(), {instruction(Opcode::dot, node.length), 0});
            for (auto [operand, last] = graph.operands(node); operand != last; ++operand)
                code.push_back(slot[*operand]), release(*operand);
            code[head + 1] = allocate(*value);
            products += node.length;
        } else if (node.kind == Graph::minus_inverse_kind) {
            while (end != order.end() && level[*end] == level[*value]) ++end;
            code.push_back(instruction(Opcode::invert, u32(end - value)));
            for (auto each = value; each != end; ++each) {
                const u32 operand = graph.node(*each).first;
                code.insert(code.end(), {allocate(*each), slot[operand], operand});
            }
            for (auto each = value; each != end; ++each) release(graph.node(*each).first);
            ++inversions;
        }
        for (; value != end; ++value) write_outputs(*value);
    }
    code.insert(code.end(), most_words_ahead, instruction(Opcode::stop, 0));
}

void Program::share_slots() {
    std::vector<u32> uses(slots), slot(slots), free_slots;
    for (std::size_t at = 0; at < code.size(); at += words_of(code[at]))
        for_operands(&code[at], [&](u32 value) { ++uses[value]; });
    for (slots = 0; slots < inputs(); ++slots) slot[slots] = slots, ++uses[slots];
    const auto release = [&](u32& operand) {
        if (--uses[operand] == 0) free_slots.push_back(slot[operand]);
        operand = slot[operand];
    };
    std::vector<u32> unused;
    const auto allocate = [&](u32& result) {
        if (free_slots.empty()) free_slots.push_back(slots++);
        if (uses[result] == 0) unused.push_back(free_slots.back());
        result = slot[result] = free_slots.back();
        free_slots.pop_back();
    };
    for (std::size_t at = 0; at < code.size(); at += words_of(code[at])) {
        // A sum may overwrite its operands, but a batch of inversions reads them again after writing.
        if (opcode_of(code[at]) == Opcode::invert) for_results(&code[at], allocate), ++inversions;
        for_operands(&code[at], release);
        if (opcode_of(code[at]) == Opcode::dot) for_results(&code[at], allocate), products += length_of(code[at]);
        for (; !unused.empty(); unused.pop_back()) free_slots.push_back(unused.back());
    }
    code.insert(code.end(), most_words_ahead, instruction(Opcode::stop, 0));
}

Program Program::restricted(const std::vector<u32>& kept) const {
    std::vector<u32> numbers(outputs, none);
    std::vector<std::size_t> starts;
    for (u32 number = 0; number < kept.size(); ++number)
        if (std::exchange(numbers.at(kept[number]), number) != none)
            throw std::invalid_argument("an output is repeated");
    for (std::size_t at = 0; opcode_of(code[at]) != Opcode::stop; at += words_of(code[at])) starts.push_back(at);

    // Going backwards, a slot is live if a kept instruction reads it before any writes it.
    Program result = *this;
    result.outputs = u32(kept.size()), result.products = result.inversions = 0;
    std::vector<char> live(slots);
    auto front = result.code.end() - most_words_ahead;
    for (auto start = starts.rbegin(); start != starts.rend(); ++start) {
        const u32 head = code[*start], *words = &code[*start + 1], *end = &code[*start + words_of(head)];
        const auto keep = [&](const u32* first, const u32* last) { front = std::copy_backward(first, last, front); };
        if (opcode_of(head) == Opcode::dot) {
            if (!std::exchange(live[words[0]], false)) continue;
            for (const u32* operand = words + 1; operand != end; ++operand) live[*operand] = true;
            keep(words - 1, end);
            result.products += length_of(head);
        } else if (opcode_of(head) == Opcode::invert) {
            u32 length = 0;
            for (; end != words; end -= 3)
                if (std::exchange(live[end[-3]], false)) live[end[-2]] = true, keep(end - 3, end), ++length;
            if (length) *--front = instruction(Opcode::invert, length), ++result.inversions;
        } else if (numbers[words[0]] != none) {
            live[words[1]] = true;
            keep(words - 1, end);
            front[1] = numbers[words[0]];
        }
    }
    result.code.erase(result.code.begin(), front);
    result.code.shrink_to_fit();

    std::vector<u32> renamed(slots, none);
    for (result.slots = 0; result.slots < inputs(); ++result.slots) renamed[result.slots] = result.slots;
    const auto rename = [&](u32& slot) {
        slot = renamed[slot] != none ? renamed[slot] : renamed[slot] = result.slots++;
    };
    for (u32* head = result.code.data(); opcode_of(*head) != Opcode::stop; head += words_of(*head))
        for_operands(head, rename), for_results(head, rename);
    return result;
}

}  // namespace gfreduce
