#include "dotless/search.hpp"

#include <cmath>

#include "core/threads.hpp"

namespace gfreduce::dotless {
namespace {

double env(const char* name, double otherwise) { return getenv(name) ? atof(getenv(name)) : otherwise; }

constexpr u32 most_columns = 1 << 14;

int dimension(const Box& face) { return __builtin_popcount(face.free); }

Box fixing(Box face, int position, int index) {
    face.indices[position] = std::int16_t(index), face.free &= ~(u32(1) << position);
    return face;
}

bool contains(const Box& box, const Box& other) { return !(other.free & ~box.free) && box.holds(other.indices); }

bool lies_in(const Box& face, const std::vector<Box>& boxes) {
    return std::any_of(boxes.begin(), boxes.end(), [&](const Box& box) { return contains(box, face); });
}

// Large faces first, and of those the ones of high rank: the lowest points should be the ones that are left.
bool comes_first(const Box& a, const Box& b) {
    return std::tuple(-dimension(a), a.indices.degree(), a.indices, a.free) <
           std::tuple(-dimension(b), b.indices.degree(), b.indices, b.free);
}

}  // namespace

const std::vector<Search::Stage>& Search::stages() {
    static const std::vector<Stage> all = [] {
        std::vector<Stage> stages;
        const char* text = getenv("STAGES") ? getenv("STAGES") : "10202122303233";
        for (; *text; text += 2) stages.push_back({text[0] - '0', text[1] - '0', std::size_t(env("ROWS", 3000))});
        return stages;
    }();
    return all;
}

Search::Search(Setting setting, u64 prime, const std::vector<u64>& constants, Rules& rules)
    : setting_(std::move(setting)), arithmetic_(prime, constants), rules_(rules) {
    for (u32 seed = 0; seed < setting_.seeds->equations.size(); ++seed) {
        Found found{{{Point{}, seed}}, {}};
        combine(arithmetic_, setting_, found.syzygy, found.combined);
        add_source(std::move(found), 1);
    }
}

void Search::add_source(Found found, int dots) {
    static const double growth = env("GROW", 2);
    Source& source = sources_.emplace_back();
    static_cast<Found&>(source) = std::move(found);
    source.dots = dots;
    for (u32 k = 0; k < source.combined.terms.size(); ++k) {
        const Point& shift = source.combined.terms[k].shift;
        if (setting_.dots(shift) == dots) source.top.push_back(k);
        if (!dots && setting_.annihilates(shift)) continue;
        source.degree = std::max(source.degree, -shift.degree());
        source.length += std::pow(growth, -shift.degree());
    }
}

void Search::raise_degree(int degree) {
    if (degree <= degree_) return;
    for (Found& found : find_syzygies(arithmetic_, setting_, degree))
        if (-found.syzygy.back().shift.degree() > degree_) add_source(std::move(found), 0);
    degree_ = degree;
}

const Operator<u64>& Search::operator_of(u32 syzygy) {
    const auto [entry, is_new] = operators_.try_emplace(syzygy);
    if (is_new) combine(arithmetic_, setting_, rules_.syzygies.at(syzygy), entry->second);
    return entry->second;
}

bool Search::solves(const Rule& rule, const Point& lines, const Site& indices) {
    const Recurrence<Sampled> recurrence(
        arithmetic_, setting_, lines, rule.rows, [&](u32 syzygy) -> auto& { return operator_of(syzygy); }, true);
    return recurrence.solve(arithmetic_, conditions_, indices) == Outcome::solved;
}

// Starts with the rows that hold the target, and goes on with those that hold a term above it which these bring in.
// A term that appears for the first time is a pivot at no cost, and the target is the last, so the first row that
// reaches it ends the search.
std::optional<std::vector<Row>> Search::eliminate(const Box& face, const Stage& stage) {
    static const double growth = env("GROW", 2), per_high = env("HIGH", 0.5);
    const Site site = face.generic();
    const bool dotted = setting_.dots(face.indices - setting_.corner()) > 0;
    // The shifts that keep an integral in the sector lie between these.
    Point lowest, highest;
    for (int i = 0; i < max_indices; ++i) {
        const bool line = has_line(setting_.sector, i);
        lowest[i] = std::int16_t(line ? 1 - site[i] : -1000);
        highest[i] = std::int16_t(line ? 1000 : std::min<i64>(-site[i], 1000));
    }
    const auto inside = [&](const Point& shift) {
        std::int16_t outside = 0;
        for (int i = 0; i < max_indices; ++i) outside |= -(shift[i] < lowest[i]) | -(shift[i] > highest[i]);
        return !outside;
    };

    struct Trial {
        Row row;
        double cost;
        std::size_t first, end;
    };
    std::vector<Trial> trials;
    std::vector<std::pair<Point, u64>> entries;
    std::vector<SparseTerm> terms;
    std::vector<PointTable> tried(sources_.size(), PointTable(8));
    PointTable columns;
    columns.number(Point{});
    SparseEchelon echelon(arithmetic_, most_columns);
    for (u32 column = 0, number = 0; column < columns.size() && trials.size() < stage.most_rows;) {
        check_interrupt();
        entries.clear();
        for (const u32 end = columns.size(); column < end && trials.size() < stage.most_rows; ++column)
            for (u32 k = 0; k < sources_.size(); ++k) {
                const Source& source = sources_[k];
                if ((source.dots && !dotted) || -source.syzygy.back().shift.degree() > stage.degree) continue;
                for (u32 term : source.top) {
                    const Point shift = columns[column] - source.combined.terms[term].shift;
                    const int degree = -shift.degree() - source.dots;
                    if (degree + source.degree > stage.rise || !inside(shift)) continue;
                    if (const u32 before = tried[k].size(); tried[k].number(shift) < before) continue;
                    const std::size_t first = entries.size();
                    for (u32 other : source.top) {
                        const auto& each = source.combined.terms[other];
                        const Point place = shift + each.shift;
                        if (!inside(place) || setting_.precedes(place, Point{})) continue;
                        u64 value = each.constant;
                        for (const auto& [i, slope] : each.slopes)
                            value = arithmetic_.mul_add(value, slope, arithmetic_.integer(site[i] + shift[i]));
                        if (value) entries.emplace_back(place, value);
                    }
                    if (entries.size() == first) continue;
                    const double cost =
                        source.length * std::pow(growth, degree) * std::pow(entries.size() - first, per_high);
                    trials.push_back({{shift, k}, cost, first, entries.size()});
                }
            }
        std::stable_sort(trials.begin() + number, trials.end(),
                         [](const Trial& a, const Trial& b) { return a.cost < b.cost; });
        for (; number < trials.size(); ++number) {
            terms.clear();
            for (std::size_t at = trials[number].first; at < trials[number].end; ++at)
                terms.push_back({columns.number(entries[at].first), entries[at].second});
            if (columns.size() > most_columns) return std::nullopt;
            if (echelon.add(terms.data(), terms.data() + terms.size(), number) != 0) continue;
            std::vector<Row> rows;
            for (u32 source : echelon.sources(0)) rows.push_back(trials[source].row);
            return rows;
        }
    }
    return std::nullopt;
}

const Rule* Search::known_rule(const Box& face) {
    for (const Rule& rule : rules_.rules) {
        Box far = face;
        for (int i = 0; i < max_indices; ++i)
            if (face.free >> i & 1) far.indices[i] = rule.box.indices[i];
        if (contains(rule.box, far) && solves(rule, face.indices, face.generic())) return &rule;
    }
    return nullptr;
}

const Rule* Search::new_rule(const Box& face, const Stage& stage) {
    raise_degree(stage.degree);
    std::optional<std::vector<Row>> rows = eliminate(face, stage);
    if (!rows) return nullptr;
    Rule rule{face, std::move(*rows), stage.rise, 0};
    Point reach{};
    for (Row& row : rule.rows) {
        Source& source = sources_[row.syzygy];
        if (source.number == none) {
            source.number =
                u32(std::find(rules_.syzygies.begin(), rules_.syzygies.end(), source.syzygy) - rules_.syzygies.begin());
            if (source.number == rules_.syzygies.size()) rules_.syzygies.push_back(source.syzygy);
            operators_.try_emplace(source.number, source.combined);
        }
        row.syzygy = source.number;
        rule.weight += u32(source.combined.terms.size());
        for (int i = 0; i < max_indices; ++i) reach[i] = std::max(reach[i], row.shift[i]);
    }
    // Each free index is tried small, with the others generic, from beyond the rows' reach up to zero.
    const Recurrence<Sampled> recurrence(
        arithmetic_, setting_, face.indices, rule.rows, [&](u32 syzygy) -> auto& { return operator_of(syzygy); }, true);
    for (int i = 0; i < max_indices; ++i) {
        if (!(face.free >> i & 1)) continue;
        Site site = face.generic();
        for (site[i] = -reach[i] - 1; site[i] <= 0; ++site[i])
            if (recurrence.solve(arithmetic_, conditions_, site) != Outcome::solved) break;
        rule.box.indices[i] = std::int16_t(site[i] - 1);
    }
    return &rules_.rules.emplace_back(std::move(rule));
}

void Search::cover(std::size_t masters) {
    const u32 numerators = ~setting_.sector & u32((u64(1) << setting_.seeds->size) - 1);
    std::vector<Box> left{{setting_.corner(), numerators}};
    for (const Stage& stage : stages()) {
        std::vector<Box> pending = std::exchange(left, {}), covered;
        while (!pending.empty()) {
            const auto next = std::min_element(pending.begin(), pending.end(), comes_first);
            const Box face = *next;
            pending.erase(next);
            const auto same = [&](const Box& other) {
                return other.free == face.free && other.indices == face.indices;
            };
            if (lies_in(face, left) || std::any_of(covered.begin(), covered.end(), same) || lies_in(face, pending))
                continue;
            const Rule* rule = known_rule(face);
            const bool all_masters = !face.free && left.size() + pending.size() < masters &&
                                     std::none_of(left.begin(), left.end(), dimension);
            if (!rule && !all_masters) rule = new_rule(face, stage);
            (rule ? covered : left).push_back(face);
            for (int i = 0; rule && i < max_indices; ++i)
                for (int index = 0; face.free >> i & 1 && index > rule->box.indices[i]; --index)
                    pending.push_back(fixing(face, i, index));
        }
        if (left.size() <= masters && std::none_of(left.begin(), left.end(), dimension)) break;
    }
    if (getenv("SHOW")) {
        std::size_t rows = 0, rises[5] = {}, faces = 0, ops = 0;
        for (auto& rule : rules_.rules) rows += rule.rows.size(), ++rises[rule.rise];
        for (auto& face : left) faces += face.free != 0;
        for (auto& s : sources_) ops += s.dots ? 0 : s.combined.terms.size();
        fprintf(stderr,
                "sector %5u lines %2d degree %d ops %zu (%zu terms) used %zu rules %zu (%zu %zu %zu %zu) rows %zu left "
                "%zu faces %zu masters %zu\n",
                setting_.sector, __builtin_popcount(setting_.sector), degree_,
                sources_.size() - setting_.seeds->equations.size(), ops, rules_.syzygies.size(), rules_.rules.size(),
                rises[0], rises[1], rises[2], rises[3], rows, left.size(), faces, masters);
    }
    rules_.left = std::move(left);
}

// Follows the faces that hold the integral down from the largest, as `cover` follows all.
bool Search::reach(const Point& indices) {
    const u32 numerators = ~setting_.sector & u32((u64(1) << setting_.seeds->size) - 1);
    Box face{indices, numerators};
    for (int i = 0; i < max_indices; ++i)
        if (numerators >> i & 1) face.indices[i] = 0;
    while (true) {
        const Rule* rule = known_rule(face);
        if (!rule && !lies_in(face, exhausted_)) {
            for (auto stage = stages().begin();
                 !rule && stage != stages().end() && stage->degree <= std::max(degree_, 2); ++stage)
                rule = new_rule(face, *stage);
            if (!rule) exhausted_.push_back(face);
        }
        if (!rule) break;
        if (rule->box.holds(indices) && solves(*rule, indices, Site{} + indices)) return true;
        // The index that is furthest from the rule's box, or least above its edge.
        int smallest = -1;
        for (int i = 0; i < max_indices; ++i)
            if (face.free >> i & 1 &&
                (smallest < 0 || indices[i] - rule->box.indices[i] > indices[smallest] - rule->box.indices[smallest]))
                smallest = i;
        face = fixing(face, smallest, indices[smallest]);
    }
    rules_.left.push_back({indices, 0});
    return false;
}

}  // namespace gfreduce::dotless
