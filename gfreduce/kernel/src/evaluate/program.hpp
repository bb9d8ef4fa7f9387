// The part of a graph that some outputs need, as straight-line code over numbered slots.
#pragma once

#include <string>

#include "evaluate/lanes.hpp"
#include "plan/graph.hpp"

namespace gfreduce {

// Both call visit(word) for slots of the instruction that starts at `head`.
template <class Word, class Visit>
void for_operands(Word* head, Visit visit) {
    if (opcode_of(*head) == Opcode::stop) return;
    const std::size_t step = opcode_of(*head) == Opcode::invert ? 3 : 1;
    for (std::size_t at = 2, end = words_of(*head); at < end; at += step) visit(head[at]);
}

template <class Word, class Visit>
void for_results(Word* head, Visit visit) {
    if (opcode_of(*head) == Opcode::dot) visit(head[1]);
    if (opcode_of(*head) == Opcode::invert)
        for (u32 k = 0; k < length_of(*head); ++k) visit(head[1 + 3 * k]);
}

struct Program {
    // The code is the same for any number of threads.
    Program(const Graph& graph, const std::vector<Graph::Value>& outputs, unsigned threads);

    // For code that is written by hand, with a slot of its own for each value. `share_slots` finishes it.
    Program(u32 variables, std::vector<i64> integers)
        : integers(std::move(integers)), variables(variables), outputs(0), slots(inputs()) {}
    void share_slots();
    // Numbers the slots that are in use from zero, in the order of their use.
    void close_up_slots();

    u32 inputs() const { return u32(integers.size()) + variables; }

    // The instructions that some of the outputs need. That is far quicker than compiling them anew.
    Program restricted(const std::vector<u32>& kept) const;

    // Throws std::invalid_argument unless the bytes are a program that is safe to run: every length fits, and every
    // slot exists and is written before it is read.
    explicit Program(std::string_view bytes);
    std::string to_bytes() const;

    std::vector<u32> code;      // See lanes.hpp.
    std::vector<i64> integers;  // They fill the first slots, and the variables the next.
    u32 variables, outputs, slots = 0;
    std::size_t products = 0, inversions = 0;
    // The code may start with a prelude, which ends with a stop. The body leaves its results alone, and so can run
    // again. A program with a prelude cannot be saved or expanded.
    std::size_t prelude_words = 0;
};

}  // namespace gfreduce
