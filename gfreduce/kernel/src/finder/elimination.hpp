// Elimination by degree on a face: the linear algebra of Modules I and II.
#pragma once

#include "core/combination.hpp"
#include "core/layered_echelon.hpp"
#include "finder/columns.hpp"
#include "finder/offsets.hpp"

namespace gfreduce {

// A sector's seed equations at one value of the dimension and the invariants. Threads may share it.
struct SectorEquations {
    SectorEquations(std::shared_ptr<const SeedEquations> equations, u64 prime, std::vector<u64> constants,
                    const Order& order);

    struct Move {
        Point offset;
        u64 key;      // As `Columns::key_of`.
        u32 lowered;  // The bits of its negative entries.
        int degree;
    };
    struct Term {
        u32 move;
        const SeedTerm* term;
    };

    std::shared_ptr<const SeedEquations> equations;
    u64 prime;
    std::vector<u64> constants;
    Order order;
    int degree = 0;                        // The highest of any term.
    std::vector<Move> moves;               // The distinct offsets of the equations' terms.
    std::vector<std::vector<Term>> terms;  // Of each equation, in the sector's order.
};

// Equations at offsets from one generic point of a face. They are queued, and eliminated only until one solves for a
// point of the face. More can be queued at any time, and what has been eliminated is kept.
//
// Boundary terms play no part in the choice of a rule, so they are left out here. So are terms of negative degree.
class Elimination {
public:
    // A point of the face, as an offset from the generic one, and the rows that solve for it.
    using Solved = std::pair<Point, std::shared_ptr<Derivation>>;

    Elimination(std::shared_ptr<const SectorEquations> sector, Face face, const Site& base);

    // Queues the first `count` seed equations at each of the offsets.
    void queue_equations(const std::vector<Point>& offsets, u32 count);
    // Queues all equations at the offsets that cost up to `price` and are not queued yet, unless that makes more than
    // `most` offsets in all. The prices must stay the same.
    bool queue_priced(const Prices& prices, int price, std::size_t most);
    // Queues a descendant of a rule.
    void queue_rule(std::shared_ptr<const Rule> rule, const Point& offset);
    // Each term of the queued equations that descends from the operator of a mother is simplified by it.
    void simplify_by(const Rules& mothers);

    // Eliminates queued equations until one solves for a point of the face, and then `patience` times as long again
    // for a choice. Returns the `most` shortest derivations, or none if the queue is empty or the stored terms have
    // passed `most_terms`.
    std::vector<Solved> solve(double patience, std::size_t most, std::size_t most_terms);

    std::size_t rows() const { return sources_.size(); }
    u64 products() const { return echelon_.products(); }
    std::size_t stored_terms() const { return echelon_.stored_terms(); }

private:
    struct Source {
        const Rule* rule;      // If null, the row is a seed equation.
        u32 offset, equation;  // The number in `offsets_`.
    };
    struct QueuedEquations {
        u32 offset, first_equation, end_equation;
        std::size_t first_column;  // In `move_columns_`.
    };
    struct QueuedRule {
        std::shared_ptr<const Rule> rule;
        u32 offset;
        std::vector<SparseTerm> terms;  // By the numbers of their columns.
    };

    u32 column_at(const Point& offset, u64 key);
    void queue_range(const Point& offset, u32 first_equation, u32 end_equation);
    std::optional<QueuedRule> descendant(std::shared_ptr<const Rule> rule, const Point& offset);
    void place_columns();
    u32 eliminate(Source source);
    u32 eliminate_rule(const QueuedRule& queued);
    void eliminate_equations(const QueuedEquations& queued, std::vector<u32>& solved);
    void note(u32 place, std::vector<u32>& solved) const;
    std::vector<Descendant> derivation(u32 column);

    std::shared_ptr<const SectorEquations> sector_;
    Face face_;
    Site base_, indices_;
    Point floor_;  // The lowest offset that stays on the lattice.
    Numeric arithmetic_;
    Combination<Numeric> combination_;
    Columns columns_;
    LayeredEchelon echelon_;
    int price_ = -1;
    std::vector<Point> offsets_;
    std::vector<u32> move_columns_;  // For each queued offset, the column that each move leads to, or none.
    std::vector<QueuedEquations> queued_equations_;
    std::vector<QueuedRule> queued_rules_;
    std::size_t next_equations_ = 0, next_rule_ = 0;
    std::vector<std::shared_ptr<const Rule>> mothers_;
    std::vector<Source> sources_;
    std::vector<SparseTerm> equation_;
};

}  // namespace gfreduce
