// A start for large dense problems. Every facility is spread over all locations, and is drawn step
// by step towards the cheap ones. A step costs two matrix products, and moves all facilities at
// once.
#pragma once

#include <functional>
#include <string>

#include "problem/problem.hpp"

namespace qap {

// A permutation of the input, which is the same on any threads and instruction set. It may break a
// mask. The calling thread often asks `stopped(the share of the work done)`; after a yes it rounds
// what it has, which is empty if it has nothing yet.
std::vector<Gene> softassign(const Problem& problem, std::uint64_t seed, int threads,
                             const std::string& instruction_set,
                             const std::function<bool(double)>& stopped);

}  // namespace qap
