// Elimination by degree on a face: the linear algebra of Modules I and II.
#pragma once

#include "combination.hpp"

namespace gfreduce {

// Equations at offsets from one generic point of a face, brought to echelon form one by one.
// Boundary terms play no part in the choice of a rule, so they are left out here.
class Elimination {
public:
    // Terms of negative degree are left out too. `free` has the bits of the generic indices.
    Elimination(std::shared_ptr<const Seeds> seeds, Numeric& arithmetic, Sector sector, const Site& base, u32 free,
                Rules mothers);

    void add_seed(const Descendant& descendant);
    void add_rule(const Rule& rule, const Point& offset);

    // The highest terms that the equations solve for and the mothers do not, in the order in which they were found.
    std::vector<Point> solved() const;

    // The seed descendants that solve for a highest term, as offsets from it.
    std::vector<Descendant> derivation(const Point& highest) const;

private:
    struct Term {
        u32 column;
        u64 value;
    };
    struct Row {
        u32 column;
        bool is_mother;
        const Rule* rule;  // If null, the source is a seed.
        Descendant source;
        u64 scale;                // The row is scale (source + sum of steps), and its highest term is -1.
        std::vector<Term> steps;  // Here `column` is the number of an earlier row.
        std::vector<Term> tail;
    };
    struct Column {
        u64 rank;  // Agrees with the order, but may tie.
        u64 value = 0;
        u32 row = none;
        bool queued = false, searched = false;
    };
    using Queued = std::pair<u64, u32>;

    u32 column_of(const Point& offset);
    bool lower(const Queued& a, const Queued& b) const;
    void accumulate(u32 column, u64 value);
    u32 pop_highest();
    bool rule_tail(const Rule& rule, const Point& offset, std::vector<Term>& tail);
    void find_mother(u32 column);
    void reduce(const Rule* rule, const Descendant& source);

    std::shared_ptr<const Seeds> seeds_;
    Numeric& arithmetic_;
    const Field field_;
    Combination<Numeric> combination_;
    Sector sector_;
    Site base_, indices_;
    u32 free_;
    Rules mothers_;
    std::vector<std::vector<Point>> seed_offsets_;
    PointTable offsets_;
    std::vector<Column> columns_;
    std::vector<Queued> heap_;
    std::vector<Row> rows_;
};

}  // namespace gfreduce
