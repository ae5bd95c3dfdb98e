// The CPU back end: each thread takes whole cells, with a swap table of its own.
#pragma once

#include "cellular_host/backend.hpp"
#include "search/instruction_sets.hpp"
#include "simd/swap_table.hpp"

namespace qap::cpu {

// `problem` must outlive the back end. The instruction set is for the host recipes.
std::unique_ptr<Backend> make_backend(
    const Problem& problem, const Settings& settings, IslandRange range, int threads,
    SwapTableMaker make_table, const std::string& instruction_set = instruction_sets().front());

}  // namespace qap::cpu
