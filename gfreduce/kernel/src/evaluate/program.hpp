// The part of a graph that some outputs need, as straight-line code over numbered slots.
#pragma once

#include <string>

#include "plan/graph.hpp"
#include "evaluate/lanes.hpp"

namespace gfreduce {

struct Program {
    Program(const Graph& graph, const std::vector<Graph::Value>& outputs);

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
};

}  // namespace gfreduce
