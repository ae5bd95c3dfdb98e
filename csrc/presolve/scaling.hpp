// Turns any numbers into integers that an engine can hold, losing as little as it can.
#pragma once

#include <optional>

#include "presolve/values.hpp"

namespace qap::presolve {

// Costs in the integers are 10^decimals * 2^shift times the caller's, give or take `error`.
struct Rounding {
  int decimals = 0;
  int shift = 0;
  double error = 0;
  double cost_bound = 0;      // on the magnitude of any cost
  bool is_coarse = false;     // it may have hidden more than details
  bool is_blurred = false;    // ... of the typical entries too
  bool is_blind = false;      // it has left next to nothing of the typical entries
  bool may_overflow = false;  // a cost in floating point
};

// The flows and the distances of a term.
template <class Numbers>
struct Both {
  Numbers flow;
  Numbers distance;
};

struct Unscaled {
  std::vector<Both<Values>> terms;
  Values linear;  // empty if there is none
  int locations;
  // If not, the flows and the linear costs list their entries, and `distance` has the numbers that
  // the distances are made of.
  bool are_in_full;
  // Small problems too are then rounded to narrow words, if their typical entries stay fine.
  bool prefers_speed = false;
  // Its terms nearly cancel, so no problem is rounded to narrow words.
  bool cancels = false;
};

struct Scaled {
  std::vector<Both<Array<Cost>>> terms;
  Array<Cost> linear;
  Rounding rounding;
};

// Leaves `spare_bits` of the engine's range free.
Scaled to_integers(Unscaled given, int spare_bits, const Pause& pause);

// The few decimal places that write every entry, or nothing if it takes many.
std::optional<int> decimals_of(const Array<double>& values, const Pause& pause);

}  // namespace qap::presolve
