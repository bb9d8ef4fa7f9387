// Runs a program's code in any arithmetic on vectors. Each path instantiates this with a type of its own.
//
// The arithmetic has types Vector and Sum, a `width`, and: load and store, between residues and a Vector; times;
// start, add and finish, for a sum of products. `together` is the number of sums that fit in registers. If
// `reduced_together` is not zero, finish gives Digits, and reduce turns so many of those into Vectors. If
// `most_terms` is not zero, sums must `resume` after so many products.
#pragma once

#include "evaluate/lanes.hpp"

namespace gfreduce {

template <class Arithmetic, unsigned lanes>
class Interpreter {
public:
    explicit Interpreter(const Block& block)
        : block_(block), arithmetic_(block.prime), slots_(static_cast<Slot*>(block.slots)) {}

    void run() {
        load_inputs();
        const Arithmetic arithmetic = arithmetic_;  // A copy that stores to the slots cannot alias.
        Slot* const slots = slots_;
        for (const std::uint32_t* code = block_.code;;) {
            const std::uint32_t length = length_of(*code);
            const Opcode opcode = opcode_of(*code++);
            if (__builtin_expect(opcode == Opcode::dot, 1)) {
                dot(arithmetic, slots, slots[code[0]], code + 1, length);
                code += 1 + 2 * length;
            } else if (opcode == Opcode::invert) {
                invert(code, length);
                code += 3 * length;
            } else if (opcode == Opcode::output) {
                store(slots[code[1]], block_.outputs + code[0] * block_.stride);
                code += 2;
            } else {
                return;
            }
        }
    }

private:
    static constexpr unsigned width = Arithmetic::width, count = lanes / width;
    static constexpr unsigned together = Arithmetic::together < count ? Arithmetic::together : count;
    static constexpr unsigned words_ahead = lanes == 32 ? most_words_ahead / 2 : most_words_ahead;

    struct Slot {
        typename Arithmetic::Vector vectors[count];
    };

    void load(Slot& slot, const std::uint64_t* residues) const {
        for (unsigned k = 0; k < count; ++k) slot.vectors[k] = arithmetic_.load(residues + k * width);
    }

    void store(const Slot& slot, std::uint64_t* residues) const {
        for (unsigned k = 0; k < count; ++k) arithmetic_.store(slot.vectors[k], residues + k * width);
    }

    void load_inputs() {
        std::uint64_t copies[lanes];
        for (std::uint32_t integer = 0; block_.integers && integer < block_.integer_count; ++integer) {
            for (std::uint64_t& copy : copies) copy = block_.integers[integer];
            load(slots_[integer], copies);
        }
        for (std::uint32_t variable = 0; variable < block_.variable_count; ++variable)
            load(slots_[block_.integer_count + variable], block_.variables + variable * block_.stride);
    }

    // The slots of a large program outgrow the core's own cache, and threads compete for the shared one. Most words of
    // the code are slots, and it does no harm to take the others for slots too.
    [[gnu::always_inline]] static void prefetch(const Slot* slots, std::uint32_t word, unsigned first) {
        const std::uintptr_t address =
            reinterpret_cast<std::uintptr_t>(slots) + word * sizeof(Slot) + first * width * 8;
#pragma GCC unroll 4
        for (unsigned byte = 0; byte < together * width * 8; byte += 64)
            __builtin_prefetch(reinterpret_cast<const void*>(address + byte));
    }

    [[gnu::always_inline]] static void dot(const Arithmetic& arithmetic, const Slot* slots, Slot& result,
                                           const std::uint32_t* operands, std::uint32_t length) {
        if constexpr (Arithmetic::reduced_together == 0) {
            for (unsigned first = 0; first < count; first += together)
                sum_up(arithmetic, slots, operands, length, first, result.vectors + first);
        } else {
            constexpr unsigned group = Arithmetic::reduced_together < count ? Arithmetic::reduced_together : count;
            for (unsigned first = 0; first < count; first += group) {
                typename Arithmetic::Digits sums[group];
#pragma GCC unroll 4
                for (unsigned k = 0; k < group; k += together)
                    sum_up(arithmetic, slots, operands, length, first + k, sums + k);
                arithmetic.reduce(sums, result.vectors + first);
            }
        }
    }

    // The sums of products in some vectors of the slots, from number `first` on.
    template <class Finished>
    [[gnu::always_inline]] static void sum_up(const Arithmetic& arithmetic, const Slot* slots,
                                              const std::uint32_t* operands, std::uint32_t length, unsigned first,
                                              Finished* results) {
        typename Arithmetic::Sum sums[together];
#pragma GCC unroll 8
        for (unsigned k = 0; k < together; ++k) sums[k] = arithmetic.start();
        const auto add = [&](const std::uint32_t* pair) __attribute__((always_inline)) {
            const Slot &a = slots[pair[0]], &b = slots[pair[1]];
            prefetch(slots, pair[words_ahead], first), prefetch(slots, pair[words_ahead + 1], first);
#pragma GCC unroll 8
            for (unsigned k = 0; k < together; ++k) arithmetic.add(sums[k], a.vectors[first + k], b.vectors[first + k]);
        };
        const std::uint32_t* const end = operands + 2 * length;
        if constexpr (Arithmetic::most_terms != 0)
            for (; end - operands > 2 * Arithmetic::most_terms; arithmetic.resume(sums))
#pragma GCC unroll 1
                for (unsigned term = 0; term < Arithmetic::most_terms; ++term, operands += 2) add(operands);
        for (; operands != end; operands += 2) add(operands);
#pragma GCC unroll 8
        for (unsigned k = 0; k < together; ++k) results[k] = arithmetic.finish(sums[k]);
    }

    Slot product(const Slot& a, const Slot& b) const {
        Slot result;
        for (unsigned k = 0; k < count; ++k) result.vectors[k] = arithmetic_.times(a.vectors[k], b.vectors[k]);
        return result;
    }

    // One inversion serves the whole batch: that of the product.
    [[gnu::noinline]] void invert(const std::uint32_t* batch, std::uint32_t length) {
        Slot running = slots_[batch[1]];
        for (std::uint32_t k = 1; k < length; ++k) {
            slots_[batch[3 * k]] = running;
            running = product(running, slots_[batch[3 * k + 1]]);
        }
        std::uint64_t residues[lanes];
        store(running, residues);
        if (minus_invert(residues, lanes, block_.prime)) note_zeros(batch, length);
        load(running, residues);
        for (std::uint32_t k = length - 1; k > 0; --k) {
            slots_[batch[3 * k]] = product(running, slots_[batch[3 * k]]);
            running = product(running, slots_[batch[3 * k + 1]]);
        }
        slots_[batch[0]] = running;
    }

    void note_zeros(const std::uint32_t* batch, std::uint32_t length) {
        std::uint64_t residues[lanes];
        for (std::uint32_t k = 0; k < length; ++k) {
            store(slots_[batch[3 * k + 1]], residues);
            for (unsigned lane = 0; lane < lanes; ++lane)
                if (residues[lane] == 0 && block_.vanished[lane] == ~std::uint32_t(0))
                    block_.vanished[lane] = batch[3 * k + 2];
        }
    }

    const Block& block_;
    const Arithmetic arithmetic_;
    Slot* const slots_;
};

template <class Arithmetic>
void interpret(const Block& block, unsigned lanes) {
    if (lanes == 8) Interpreter<Arithmetic, 8>(block).run();
    if (lanes == 16) Interpreter<Arithmetic, 16>(block).run();
    if (lanes == 32) Interpreter<Arithmetic, 32>(block).run();
}

}  // namespace gfreduce
