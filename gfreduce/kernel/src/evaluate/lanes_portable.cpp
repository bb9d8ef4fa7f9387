// The path for any processor and any odd prime below 2^64.
#include "core/field.hpp"
#include "evaluate/interpreter.hpp"

namespace gfreduce {
namespace {

struct Portable {
    using Vector = u64;
    using Sum = u128;  // Kept below prime 2^64.
    static constexpr unsigned width = 1, together = 4, reduced_together = 0, most_terms = 0;

    explicit Portable(u64 prime) : field(prime) {}

    Vector load(const u64* residue) const { return field.from_residue(*residue); }
    void store(Vector value, u64* residue) const { *residue = field.residue(value); }
    Vector times(Vector a, Vector b) const { return field.mul(a, b); }
    Sum start() const { return 0; }
    Vector finish(Sum sum) const { return field.reduce(sum); }

    void add(Sum& sum, Vector a, Vector b) const {
        const u128 product = u128(a) * b + u64(sum);
        sum = u128(field.add(u64(sum >> 64), u64(product >> 64))) << 64 | u64(product);
    }

    Field field;
};

}  // namespace

void run_portable(const Block& block, unsigned lanes) { interpret<Portable>(block, lanes); }

bool minus_invert(u64* residues, unsigned count, u64 prime) {
    const Field field(prime);
    u64 values[32], before[32], running = field.one();
    bool any_zero = false;
    for (unsigned lane = 0; lane < count; ++lane) {
        any_zero |= residues[lane] == 0;
        values[lane] = residues[lane] ? field.from_residue(residues[lane]) : field.one();
        before[lane] = running;
        running = field.mul(running, values[lane]);
    }
    running = field.residue(field.neg(field.inv(running)));
    for (unsigned lane = count; lane-- > 0;) {
        if (residues[lane]) residues[lane] = field.mul(running, before[lane]);
        running = field.mul(running, values[lane]);
    }
    return any_zero;
}

}  // namespace gfreduce
