// Puts a department's rectangle in the slot that a slicing tree gives it.
#pragma once

#include "slicing/zones.hpp"

namespace qap::slicing {

// How a rectangle stands in a slot that is larger than it. Each number is from 0 to kWholeStance.
struct Stance {
  std::array<int, 2> shifts{};  // along the axes
  int width = 0;                // from the least that fits to the most
};
constexpr int kWholeStance = 4096;

struct Fit {
  Box box;               // It always has the department's area.
  double violation = 0;  // of the department's own rules, in cells
};

// That of a rule which is missed by this much. Any miss counts for a little more than its size.
inline double violation_of(double miss) { return miss > kTolerance ? miss + 0.05 : 0; }

// The least width and height that the department can have.
Point least_sides(const Department& department, const Stance& stance);

// The pins and the doors count for more than the stance.
Fit fitted(const Department& department, const Stance& stance, const Box& slot, const Zone& zone,
           bool needs_a_door);

}  // namespace qap::slicing
