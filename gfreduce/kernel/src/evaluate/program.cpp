#include "evaluate/program.hpp"

namespace gfreduce {

void Program::share_slots() {
    std::vector<u32> uses(slots), slot(slots, none), free_slots;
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
        // What the prelude leaves must last for every run of the body.
        if (at == prelude_words)
            for (u32 value = 0; value < uses.size(); ++value) uses[value] += slot[value] != none;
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
    for (std::size_t at = 0; at < code.size() - most_words_ahead; at += words_of(code[at])) starts.push_back(at);

    // Going backwards, a slot is live if a kept instruction reads it before any writes it.
    Program result = *this;
    result.outputs = u32(kept.size()), result.products = result.inversions = 0;
    std::vector<char> live(slots);
    auto front = result.code.end() - most_words_ahead, body = front;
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
        } else if (opcode_of(head) == Opcode::stop) {
            body = front, keep(words - 1, end);
        } else if (numbers[words[0]] != none) {
            live[words[1]] = true;
            keep(words - 1, end);
            front[1] = numbers[words[0]];
        }
    }
    if (prelude_words) result.prelude_words = body - front;
    result.code.erase(result.code.begin(), front);
    result.code.shrink_to_fit();
    result.close_up_slots();
    return result;
}

// The body's own slots come first. Those that it takes from the prelude follow as it first reads them, since they
// outgrow the cache, and memory is fastest in order.
void Program::close_up_slots() {
    std::vector<u32> renamed(slots, none);
    for (slots = 0; slots < inputs(); ++slots) renamed[slots] = slots;
    const auto place = [&](u32 slot) { return renamed[slot] != none ? renamed[slot] : renamed[slot] = slots++; };
    const auto rename = [&](u32& slot) { slot = place(slot); };
    const auto from = [&](std::size_t word, auto visit) {
        for (u32* head = &code[word]; opcode_of(*head) != Opcode::stop; head += words_of(*head)) visit(head);
    };
    const auto rename_all = [&](u32* head) { for_operands(head, rename), for_results(head, rename); };
    if (prelude_words) from(prelude_words, [&](u32* head) { for_results(head, place); });
    from(prelude_words, rename_all);
    if (prelude_words) from(0, rename_all);
}

}  // namespace gfreduce
