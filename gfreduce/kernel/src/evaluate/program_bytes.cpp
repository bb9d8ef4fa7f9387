// Programs as bytes, for files and for other processes.
#include "evaluate/program.hpp"

namespace gfreduce {
namespace {

// Names the layout of the code. A machine with the other byte order does not recognise it.
constexpr u64 layout_mark = 0x3130676f72706667;

struct Header {
    u64 mark, variables, outputs, slots, words, integers;
};

void require(bool condition, const char* fault) {
    if (!condition) throw std::invalid_argument(std::string("not a program: ") + fault);
}

// Follows the code as the interpreter would, and counts its work.
void check_code(Program& program) {
    const std::vector<u32>& code = program.code;
    const std::size_t inputs = program.integers.size() + program.variables, end = code.size() - most_words_ahead;
    std::vector<bool> filled(program.slots), given(program.outputs);
    std::fill_n(filled.begin(), inputs, true);
    const auto read = [&](u32 slot) { require(slot < program.slots && filled[slot], "it reads an empty slot"); };
    const auto write = [&](u32 slot) {
        require(slot >= inputs && slot < program.slots, "it writes outside its slots");
        filled[slot] = true;
    };
    for (std::size_t at = 0; at < end; at += words_of(code[at])) {
        const Opcode opcode = opcode_of(code[at]);
        const u32 length = length_of(code[at]), *words = &code[at + 1];
        require(opcode != Opcode::stop && words_of(code[at]) <= end - at, "an instruction is cut short");
        if (opcode == Opcode::dot) {
            require(length <= Graph::longest_dot, "a sum is too long");
            std::for_each(words + 1, words + 1 + 2 * length, read);
            write(words[0]);
            program.products += length;
        } else if (opcode == Opcode::invert) {
            require(length > 0, "a batch of inversions is empty");
            for (std::size_t k = 0; k < length; ++k) read(words[3 * k + 1]);
            for (std::size_t k = 0; k < length; ++k) write(words[3 * k]);
            ++program.inversions;
        } else {
            require(length == 0 && words[0] < program.outputs, "it gives an output that it does not have");
            read(words[1]);
            given[words[0]] = true;
        }
    }
    const auto stops = [](u32 word) { return word == instruction(Opcode::stop, 0); };
    require(std::all_of(code.begin() + end, code.end(), stops), "its end is missing");
    require(std::find(given.begin(), given.end(), false) == given.end(), "an output is missing");
}

}  // namespace

Program::Program(std::string_view bytes) {
    const auto take = [&](void* data, std::size_t size) {
        bytes.remove_prefix(bytes.copy(static_cast<char*>(data), size));
    };
    Header header{};
    take(&header, sizeof header);
    require(header.mark == layout_mark, "it has another layout");
    require(header.words <= bytes.size() && header.integers <= bytes.size() && header.words >= most_words_ahead &&
                bytes.size() == header.words * sizeof(u32) + header.integers * sizeof(i64),
            "its size is wrong");
    // These bound the memory of a run by a multiple of the size.
    require(header.variables <= 1 << 16 && header.outputs <= std::min<u64>(header.words, none) &&
                header.slots >= header.integers + header.variables &&
                header.slots <= std::min<u64>(header.integers + header.variables + header.words, none),
            "its counts are wrong");
    variables = u32(header.variables), outputs = u32(header.outputs), slots = u32(header.slots);
    code.resize(header.words), integers.resize(header.integers);
    take(code.data(), code.size() * sizeof(u32));
    take(integers.data(), integers.size() * sizeof(i64));
    check_code(*this);
}

std::string Program::to_bytes() const {
    const Header header{layout_mark, variables, outputs, slots, code.size(), integers.size()};
    std::string bytes(reinterpret_cast<const char*>(&header), sizeof header);
    bytes.reserve(sizeof header + code.size() * sizeof(u32) + integers.size() * sizeof(i64));
    bytes.append(reinterpret_cast<const char*>(code.data()), code.size() * sizeof(u32));
    return bytes.append(reinterpret_cast<const char*>(integers.data()), integers.size() * sizeof(i64));
}

}  // namespace gfreduce
