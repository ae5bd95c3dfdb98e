// Multilevel annealing: finds the global order on a small copy of the problem, and then refines it.
#pragma once

#include "sparse/patch.hpp"
#include "sparse/problem.hpp"

namespace qap::sparse {

// On trial, half of the beam is smoothed, and the better half wins.
enum class Smooths : std::uint8_t { kNever, kAlways, kOnTrial };

// `sweeps` is for the problem itself. The result may break the mask.
Places anneal_by_levels(const Problem& problem, int sweeps, Smooths smooths, Random random,
                        Workers& workers);

}  // namespace qap::sparse
