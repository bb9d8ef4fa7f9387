#include "critical/finiteness.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <unordered_map>

#include "core/threads.hpp"
#include "critical/monomial.hpp"

namespace gfreduce::critical {
namespace {

struct Polynomial {
    std::vector<Monomial> monomials;  // From the highest down, in those of the basis.
    std::vector<u64> coefficients;

    const Monomial& lead() const { return monomials.front(); }
};

struct Multiple {
    const Polynomial* polynomial;
    Monomial factor;
};

// One round's multiples as rows over their monomials, with a row of the basis for every monomial that has one.
class Matrix {
public:
    Matrix(const Field& field, const std::vector<Multiple>& multiples, const std::vector<Polynomial>& basis,
           const std::vector<u32>& reducers)
        : field_(field) {
        for (const Multiple& multiple : multiples) waiting_.push_back(row_of(multiple));
        for (u32 column = 0; column < monomials_.size(); ++column) {
            const Monomial monomial = monomials_[column];
            const auto divides = [&](u32 k) { return basis[k].lead().divides(monomial); };
            const auto found = std::find_if(reducers.begin(), reducers.end(), divides);
            pivots_.push_back(found == reducers.end() ? Row{}
                                                      : row_of({&basis[*found], monomial / basis[*found].lead()}));
        }
    }

    // What is left of the multiples, monic and with different leading monomials. Stops when the work passes the budget.
    std::vector<Polynomial> remainders(u64& work, u64 budget) {
        std::vector<u32> order(monomials_.size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(), [&](u32 a, u32 b) { return monomials_[b] < monomials_[a]; });
        std::vector<u64> dense(order.size());
        std::vector<Polynomial> found;
        found.reserve(waiting_.size());
        for (const Row& row : waiting_) {
            if ((work += order.size() / 4) > budget) break;
            for (std::size_t k = 0; k < row.columns.size(); ++k)
                dense[row.columns[k]] = field_.add(dense[row.columns[k]], row.coefficients[k]);
            Polynomial left;
            std::vector<u32> columns;
            for (u32 column : order) {
                const u64 value = dense[column];
                if (value == 0) continue;
                const Row& pivot = pivots_[column];
                for (std::size_t k = 1; k < pivot.columns.size(); ++k)
                    dense[pivot.columns[k]] =
                        field_.sub(dense[pivot.columns[k]], field_.mul(value, pivot.coefficients[k]));
                work += pivot.columns.size(), dense[column] = 0;
                if (!pivot.columns.empty()) continue;
                columns.push_back(column), left.monomials.push_back(monomials_[column]);
                left.coefficients.push_back(value);
            }
            if (columns.empty()) continue;
            const u64 scale = field_.inv(left.coefficients[0]);
            for (u64& coefficient : left.coefficients) coefficient = field_.mul(coefficient, scale);
            const u32 leading = columns[0];
            pivots_[leading] = {std::move(columns), found.emplace_back(std::move(left)).coefficients.data()};
        }
        return found;
    }

private:
    struct Row {
        std::vector<u32> columns;
        const u64* coefficients = nullptr;
    };

    Row row_of(const Multiple& multiple) {
        Row row{{}, multiple.polynomial->coefficients.data()};
        row.columns.reserve(multiple.polynomial->monomials.size());
        for (const Monomial& monomial : multiple.polynomial->monomials) {
            const auto [entry, is_new] = columns_.try_emplace(monomial * multiple.factor, u32(monomials_.size()));
            if (is_new) monomials_.push_back(entry->first);
            row.columns.push_back(entry->second);
        }
        return row;
    }

    const Field& field_;
    std::unordered_map<Monomial, u32, Monomial::Hash> columns_;
    std::vector<Monomial> monomials_;
    std::vector<Row> waiting_, pivots_;
};

// A growing basis, with the pairs that the criteria of Gebauer and Moeller leave.
class Basis {
public:
    std::vector<Polynomial> polynomials;
    std::vector<u32> minimal;  // Those whose leading monomial no other divides.

    void add(Polynomial polynomial) {
        const Monomial lead = polynomial.lead();
        const u32 number = u32(polynomials.size());
        polynomials.push_back(std::move(polynomial));
        erase_if(pairs_, [&](const Pair& pair) {
            return lead.divides(pair.lcm) && !(lead.lcm(lead_of(pair.first)) == pair.lcm) &&
                   !(lead.lcm(lead_of(pair.second)) == pair.lcm);
        });
        std::vector<Pair> offered;
        for (u32 other : minimal) offered.push_back({other, number, lead.lcm(lead_of(other))});
        const auto is_coprime = [&](const Pair& pair) {
            return pair.lcm.degree == lead.degree + lead_of(pair.first).degree;
        };
        std::stable_sort(offered.begin(), offered.end(), [&](const Pair& a, const Pair& b) {
            return std::pair(a.lcm.degree, !is_coprime(a)) < std::pair(b.lcm.degree, !is_coprime(b));
        });
        std::vector<Monomial> kept;
        for (const Pair& pair : offered) {
            if (std::any_of(kept.begin(), kept.end(), [&](const Monomial& m) { return m.divides(pair.lcm); })) continue;
            kept.push_back(pair.lcm);
            if (!is_coprime(pair)) pairs_.push_back(pair);
        }
        erase_if(minimal, [&](u32 other) { return lead.divides(lead_of(other)); });
        minimal.push_back(number);
    }

    bool bounds(int variable) const {
        return std::any_of(minimal.begin(), minimal.end(), [&](u32 k) { return lead_of(k).is_power_of(variable); });
    }

    // Takes the pairs of the least degree. None if that is too high for a monomial.
    std::vector<Multiple> next_round() {
        int degree = max_degree;
        for (const Pair& pair : pairs_) degree = std::min(degree, pair.lcm.degree);
        std::set<std::pair<Monomial, u32>> halves;
        for (const Pair& pair : pairs_)
            if (pair.lcm.degree == degree) halves.insert({{pair.lcm, pair.first}, {pair.lcm, pair.second}});
        erase_if(pairs_, [&](const Pair& pair) { return pair.lcm.degree == degree; });
        std::vector<Multiple> multiples;
        for (const auto& [lcm, number] : halves) multiples.push_back({&polynomials[number], lcm / lead_of(number)});
        return multiples;
    }

private:
    struct Pair {
        u32 first, second;
        Monomial lcm;
    };

    template <class Item, class Condition>
    static void erase_if(std::vector<Item>& items, Condition condition) {
        items.erase(std::remove_if(items.begin(), items.end(), condition), items.end());
    }

    const Monomial& lead_of(u32 number) const { return polynomials[number].lead(); }

    std::vector<Pair> pairs_;
};

Polynomial polynomial_of(const Field& field, int variables, const Equation& equation) {
    Polynomial polynomial;
    for (const auto& [factors, residue] : equation) {
        if (factors.size() > max_degree) throw std::invalid_argument("the degree of a term is too high");
        Monomial& monomial = polynomial.monomials.emplace_back();
        for (int factor : factors) {
            if (factor < 0 || factor >= variables) throw std::out_of_range("no such variable");
            monomial = monomial * Monomial::variable(factor);
        }
        polynomial.coefficients.push_back(field.from_residue(residue));
    }
    return polynomial;
}

}  // namespace

bool has_finitely_many_zeros(const Field& field, int variables, const std::vector<Equation>& equations, u64 budget) {
    if (variables > max_variables) throw std::invalid_argument("there are too many variables");
    std::vector<Polynomial> given;
    for (const Equation& equation : equations) given.push_back(polynomial_of(field, variables, equation));
    std::vector<Multiple> multiples;
    for (const Polynomial& polynomial : given) multiples.push_back({&polynomial, {}});
    Basis basis;
    for (u64 work = 0; !multiples.empty() && work <= budget; multiples = basis.next_round()) {
        check_interrupt();
        std::vector<Polynomial> found =
            Matrix(field, multiples, basis.polynomials, basis.minimal).remainders(work, budget);
        // From the highest down, so that a later one can only make an earlier one redundant.
        std::sort(found.begin(), found.end(), [](const auto& a, const auto& b) { return b.lead() < a.lead(); });
        for (Polynomial& polynomial : found) basis.add(std::move(polynomial));
        int bounded = 0;
        while (bounded < variables && basis.bounds(bounded)) ++bounded;
        if (bounded == variables) return true;
    }
    return false;
}

}  // namespace gfreduce::critical
