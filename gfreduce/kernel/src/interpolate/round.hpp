// A round is a set of probes of a program, with what to keep of each. Every method of interpolation asks for its
// probes so, which lets one caller spread them over threads or machines and save them as they come.
#pragma once

#include <optional>
#include <string_view>

#include "evaluate/sampler.hpp"
#include "interpolate/shape.hpp"

namespace gfreduce {

// Pairs of a known factor's number and its exponent.
using Powers = std::vector<std::pair<u32, int>>;

// One function that a round measures: an output, or a fixed random sum of several, divided by powers of the factors.
struct Reading {
    std::vector<u32> outputs;
    Powers powers;
    Shape shape;  // It is kept at as many first points of each fibre as the shape has terms there.
};

// The points come in fibres, along which one variable rises in steps of one. The fibres' degrees never fall.
struct Round {
    u64 prime;
    u32 variables, position;                 // The second is the variable that rises.
    std::shared_ptr<const Program> factors;  // Its outputs are each known factor and minus its inverse, in turn.
    std::vector<Reading> readings;
    u32 axes = 0;  // The exponents of one fibre, which the shapes are asked about.
    std::vector<u32> lengths;
    std::vector<int> degrees, exponents;
    std::vector<u64> starts;

    Round(u64 prime, u32 variables, u32 position, std::shared_ptr<const Program> factors)
        : prime(prime), variables(variables), position(position), factors(std::move(factors)) {}

    void add_fibre(const std::vector<u64>& start, u32 length = 1, int degree = 0, const int* its_exponents = nullptr);

    std::size_t fibres() const { return lengths.size(); }
    std::size_t points(std::size_t first, std::size_t last) const;
    // The end of the shortest run of fibres from `first` on that has so many points, or of all.
    std::size_t end_of(std::size_t first, std::size_t points) const;

    // Some of the fibres, for another process of the same version.
    std::string to_bytes(std::size_t first, std::size_t last) const;
    explicit Round(std::string_view bytes);
};

// For each reading, its values in the order of the points.
struct Values {
    // With room for all of a round.
    explicit Values(const Round& round);

    // Takes what `Prober::run` gave for the next fibres.
    void append(std::string_view piece);

    std::vector<std::vector<u64>> rows;
};

// Runs rounds of one program. Where that pays, it cuts the program down to the outputs that are still read, and hoists
// what does not change along a fibre.
class Prober {
public:
    Prober(std::shared_ptr<const Program> program, unsigned threads, std::string path);

    // The number of values of each reading, and then those values. Throws UnluckyPoint.
    std::vector<u64> run(const Round& round, std::size_t first, std::size_t last);

private:
    // The code that some outputs need.
    struct Part {
        bool has(const std::vector<u32>& outputs) const;
        Part cut_to(const std::vector<u32>& outputs) const;

        std::shared_ptr<const Program> program;
        std::vector<u32> rows;   // The number here of each output of the whole, or `none`.
        double saving;           // The share of the products that the last cut took away.
        std::size_t points = 0;  // That it has run.
    };

    void hoist_for(const Round& round);
    void prepare(const Round& round, const std::vector<u32>& active, std::size_t points_left);

    std::shared_ptr<const Program> original_;
    Part whole_, of_round_{}, part_{};
    u32 moving_ = none;      // The variable for which hoisting was tried.
    std::size_t steps_ = 0;  // Along fibres, until then.
    unsigned threads_;
    std::string path_;
    std::optional<Sampler> sampler_;
};

}  // namespace gfreduce
