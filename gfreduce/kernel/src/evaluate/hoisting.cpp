#include "evaluate/hoisting.hpp"

#include <algorithm>
#include <numeric>

namespace gfreduce {
namespace {

// Gives each value a number of its own, and each instruction, or a part of it, to the prelude or to the body.
class Hoister {
public:
    Hoister(const Program& program, u32 moving)
        : result_(program.variables, program.integers), held_(program.slots), moves_(program.inputs()) {
        std::iota(held_.begin(), held_.begin() + program.inputs(), 0);
        moves_.at(program.integers.size() + moving) = true;
        const auto one = std::find(program.integers.begin(), program.integers.end(), 1);
        if (one != program.integers.end()) one_ = u32(one - program.integers.begin());
        result_.outputs = program.outputs;
    }

    void add(const u32* head) {
        const u32* const end = head + words_of(*head);
        parts_[0].clear(), parts_[1].clear();
        if (opcode_of(*head) == Opcode::dot) return add_dot(head[1], head + 2, end);
        if (opcode_of(*head) == Opcode::invert) return add_inversions(head + 1, end);
        body_.insert(body_.end(), {head[0], head[1], held_[head[2]]});
    }

    Program finish() {
        std::vector<u32>& code = result_.code;
        code.reserve(code.size() + words_of(stop) + body_.size() + most_words_ahead);
        code.insert(code.end(), words_of(stop), stop);
        result_.prelude_words = code.size();
        code.insert(code.end(), body_.begin(), body_.end());
        body_ = std::vector<u32>();
        result_.slots = u32(moves_.size());
        result_.share_slots(), result_.close_up_slots();
        return std::move(result_);
    }

private:
    static constexpr u32 stop = instruction(Opcode::stop, 0);

    u32 new_value(bool moves) {
        if (moves_.size() == none) throw std::bad_alloc();
        return moves_.push_back(moves), u32(moves_.size() - 1);
    }

    std::vector<u32>& code_of(bool moves) { return moves ? body_ : result_.code; }

    u32 sum(bool moves) {
        const std::vector<u32>& pairs = parts_[moves];
        std::vector<u32>& code = code_of(moves);
        const u32 value = new_value(moves);
        code.push_back(instruction(Opcode::dot, u32(pairs.size() / 2))), code.push_back(value);
        code.insert(code.end(), pairs.begin(), pairs.end());
        return value;
    }

    // The products that do not move are summed in the prelude, if there are several.
    void add_dot(u32 slot, const u32* pair, const u32* end) {
        auto& [fixed, moving] = parts_;
        for (; pair != end; pair += 2) {
            const u32 a = held_[pair[0]], b = held_[pair[1]];
            std::vector<u32>& part = parts_[moves_[a] || moves_[b]];
            part.push_back(a), part.push_back(b);
        }
        const bool moves = !moving.empty();
        if (moves && fixed.size() > 2 && one_ != none) fixed = {sum(false), one_};
        if (moves) moving.insert(moving.end(), fixed.begin(), fixed.end());
        held_[slot] = sum(moves);
    }

    void add_inversions(const u32* entry, const u32* end) {
        for (; entry != end; entry += 3) {
            const u32 operand = held_[entry[1]];
            const bool moves = moves_[operand];
            parts_[moves].insert(parts_[moves].end(), {held_[entry[0]] = new_value(moves), operand, entry[2]});
        }
        for (bool moves : {false, true}) {
            if (parts_[moves].empty()) continue;
            std::vector<u32>& code = code_of(moves);
            code.push_back(instruction(Opcode::invert, u32(parts_[moves].size() / 3)));
            code.insert(code.end(), parts_[moves].begin(), parts_[moves].end());
        }
    }

    Program result_;  // Its code is the prelude, until it is finished.
    std::vector<u32> body_;
    std::vector<u32> held_;      // The value in each slot of the original.
    std::vector<char> moves_;    // By value.
    std::vector<u32> parts_[2];  // The words of the instruction in hand that do not move, and those that do.
    u32 one_ = none;
};

}  // namespace

Program hoisted(const Program& program, u32 moving) {
    if (program.prelude_words) throw std::invalid_argument("the program has a prelude already");
    Hoister hoister(program, moving);
    for (const u32* head = program.code.data(); opcode_of(*head) != Opcode::stop; head += words_of(*head))
        hoister.add(head);
    return hoister.finish();
}

}  // namespace gfreduce
