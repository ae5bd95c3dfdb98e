// Gives each facility a location that it is allowed to take, or shows that none can.
#pragma once

#include <vector>

#include "common/random.hpp"

namespace qap {

struct Seating {
  std::vector<int> locations;  // of each facility; empty if the mask cannot be obeyed
  std::vector<int> conflict;   // then: facilities that have fewer locations than members
};

// The key of a search's seatings. No island has it.
inline Random seating_key(std::uint64_t seed, int draw) { return Random(seed)[-1][draw]; }

// `allowed` is a row-major n x n mask. `random` picks one of the possible answers.
Seating seat(const bool* allowed, int n, Random random);

}  // namespace qap
