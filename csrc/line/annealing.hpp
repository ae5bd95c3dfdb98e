// Improves the order of a stretch by slides.
#pragma once

#include "common/random.hpp"
#include "line/stretch.hpp"
#include "search/workers.hpp"

namespace qap::line {

// The first two are in units of the order's stiffness, so they suit any weights and lengths.
struct Cooling {
  double heat;     // at the start
  double penalty;  // for a violation as long as the mean block
  int sweeps;      // with none, the blocks only settle
};

// The result may be worse than the start, and may break a rule.
Indices annealed(const Stretch& stretch, Indices order, Cooling cooling, Random random,
                 Workers& workers);

}  // namespace qap::line
