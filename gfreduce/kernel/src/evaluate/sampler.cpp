#include "evaluate/sampler.hpp"

#include <sys/mman.h>

#include "core/threads.hpp"

namespace gfreduce {
namespace {

// Slots are read at random. With small pages, finding a slot's page would take longer than reading it.
void* allocate_slots(std::size_t bytes) {
    constexpr std::size_t huge_page = 2 << 20;
    const std::size_t alignment = bytes < huge_page / 2 ? 64 : huge_page;
    bytes = (bytes / alignment + 1) * alignment;
    void* const slots = std::aligned_alloc(alignment, bytes);
    if (!slots) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(slots, bytes, MADV_HUGEPAGE);
#endif
    return slots;
}

}  // namespace

std::vector<std::string> available_paths() {
    std::vector<std::string> paths;
#ifdef GFREDUCE_X86_64
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512ifma")) paths.push_back("avx512-ifma");
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) paths.push_back("avx2");
#endif
    paths.push_back("portable");
    return paths;
}

Sampler::Sampler(std::shared_ptr<const Program> program, u64 prime, unsigned threads, const std::string& path)
    : program_(std::move(program)), field_(prime), workspaces_(std::max(threads, 1u)) {
    const std::vector<std::string> paths = available_paths();
    if (std::find(paths.begin(), paths.end(), path) == paths.end())
        throw std::invalid_argument("no such path: " + path);
#ifdef GFREDUCE_X86_64
    if (path == "avx512-ifma" && prime >> 63 == 0) run_ = prime >> 51 ? run_wide_ifma : run_ifma;
    if (path == "avx2" && prime >> 63 == 0) run_ = prime >> 50 ? run_wide_avx2 : run_avx2;
    if (path == "avx2") slots_for_32_lanes_ = 1 << 11;
#endif
    for (i64 integer : program_->integers) integers_.push_back(field_.residue(field_.from_integer(integer)));
}

unsigned Sampler::lanes_for(std::size_t points) const {
    unsigned lanes = most_lanes();
    while (lanes > 8 && points <= lanes / 2 * threads()) lanes /= 2;
    return lanes;
}

const Samples& Sampler::run(Table variables, u32 steps) {
    const std::size_t points = variables.points(), stretch = points / steps;
    const unsigned lanes = lanes_for(stretch);
    const std::size_t blocks = (stretch + lanes - 1) / lanes, columns = steps * blocks * lanes;
    // Spare lanes repeat the first point.
    for (u32 variable = 0; variable < program_->variables; ++variable)
        std::fill(variables[variable] + points, variables[variable] + columns, variables[variable][0]);
    samples_.outputs.reshape(program_->outputs, points);
    samples_.vanished.assign(columns, none);
    parallel_for(blocks, threads(), [&](unsigned thread, std::size_t number) {
        Workspace& workspace = workspaces_[thread];
        bool fresh = workspace.lanes != lanes;
        if (fresh) {
            workspace = {};
            workspace.slots.reset(allocate_slots(std::size_t(program_->slots) * lanes * sizeof(u64)));
            workspace.lanes = lanes;
        }
        const auto run_from = [&](std::size_t word, std::size_t first) {
            run_({&program_->code[word], field_.prime(), workspace.slots.get(),
                  std::exchange(fresh, false) ? integers_.data() : nullptr, u32(integers_.size()), program_->variables,
                  program_->variables ? variables[0] + first : nullptr,
                  program_->outputs ? samples_.outputs[0] + first : nullptr, variables.stride(),
                  samples_.vanished.data() + first},
                 lanes);
        };
        if (program_->prelude_words) run_from(0, number * lanes);
        for (u32 step = 0; step < steps; ++step)
            check_interrupt(), run_from(program_->prelude_words, step * stretch + number * lanes);
    });
    samples_.vanished.resize(points);
    return samples_;
}

const Table& Sampler::run_regular(Table variables, u32 steps) {
    for (u32 node : run(std::move(variables), steps).vanished)
        if (node != none) throw UnluckyPoint("a pivot vanishes at a sample point");
    return samples_.outputs;
}

}  // namespace gfreduce
