// The small problem of which group of facilities takes which group of locations.
#pragma once

#include "problem/problem.hpp"
#include "recipes/cutting.hpp"

namespace qap::cpu {

// Flows add up and distances are averaged, as if each group were shuffled. The other facilities
// stay where `genes` has them. Sizes that match come before all costs.
Problem quotient(const ProblemView& problem, const Gene* genes, const Cut& cut);

}  // namespace qap::cpu
