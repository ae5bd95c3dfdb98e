// A start for large dense problems. Every facility is spread over all locations, and is drawn step
// by step towards the cheap ones. A step costs two matrix products, and moves all facilities at
// once.
#pragma once

#include <functional>
#include <string>

#include "problem/problem.hpp"

namespace qap::soft {

// What the calling thread asks as it goes. Work is counted in steps.
struct Pace {
  // After a yes it rounds what it has, which is empty if it has nothing yet.
  std::function<bool(double done)> stopped;
  // Where fewer than `wanted` are left, they are longer.
  std::function<double(double wanted)> steps_left;
};

// A permutation of the input, which may break a mask. At full pace it is the same on any threads
// and instruction set.
std::vector<Gene> softassign(const Problem& problem, std::uint64_t seed, int threads,
                             const std::string& instruction_set, const Pace& pace);

}  // namespace qap::soft
