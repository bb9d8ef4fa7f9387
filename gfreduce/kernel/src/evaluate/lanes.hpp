// The code of a program, and the paths that run it with one point in each vector lane.
//
// Files built for AVX2 or AVX-512 include this header. It has no inline code that they could emit, since the linker
// might then pick their copy for a processor that lacks those instructions.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gfreduce {

// An instruction is a word with the opcode and a length, followed by:
//   dot      the result's slot, then `length` pairs of slots to multiply and add
//   invert   `length` times: the slot of -1/x, the slot of x, and the node of x
//   output   the output's number and its slot
enum class Opcode : std::uint32_t { dot, invert, output, stop };

static constexpr std::uint32_t instruction(Opcode opcode, std::uint32_t length) {
    return length << 2 | std::uint32_t(opcode);
}
static constexpr Opcode opcode_of(std::uint32_t head) { return Opcode(head & 3); }
static constexpr std::uint32_t length_of(std::uint32_t head) { return head >> 2; }

// The size of the instruction that starts with this word.
static constexpr std::size_t words_of(std::uint32_t head) {
    const std::size_t length = length_of(head);
    return opcode_of(head) == Opcode::dot ? 2 + 2 * length : opcode_of(head) == Opcode::invert ? 1 + 3 * length : 3;
}

// The inverse of an odd number modulo 2^64, by Newton's method. It starts right to three bits.
static constexpr std::uint64_t inverse_modulo_word(std::uint64_t odd) {
    std::uint64_t inverse = odd;
    for (int step = 0; step < 5; ++step) inverse *= 2 - odd * inverse;
    return inverse;
}

// The paths look this many words ahead in the code, at most, so as many stops end it.
constexpr std::size_t most_words_ahead = 96;

// One run of a program, on as many points as the path has lanes. All numbers here are plain residues.
struct Block {
    const std::uint32_t* code;
    std::uint64_t prime;
    void* slots;                    // Aligned to 64 bytes, with 8 bytes for each slot and lane.
    const std::uint64_t* integers;  // Null if the slots hold them already.
    std::uint32_t integer_count, variable_count;
    const std::uint64_t* variables;  // Those of one variable stand together, `stride` from the next; outputs likewise.
    std::uint64_t* outputs;
    std::size_t stride;
    std::uint32_t* vanished;  // For each lane, the first node that was zero when inverted. Others are left alone.
};

// Replaces each residue by minus its inverse, and leaves zeros. Returns whether there were any.
bool minus_invert(std::uint64_t* residues, unsigned count, std::uint64_t prime);

// `lanes` is 8, 16 or 32.
void run_portable(const Block& block, unsigned lanes);
void run_avx2(const Block& block, unsigned lanes);       // For primes below 2^50.
void run_wide_avx2(const Block& block, unsigned lanes);  // For primes below 2^63.
void run_ifma(const Block& block, unsigned lanes);       // For primes below 2^51.
void run_wide_ifma(const Block& block, unsigned lanes);  // For primes below 2^63.

}  // namespace gfreduce
