// Block plans, in which a facility takes several locations.
#pragma once

#include "blocks/neighbours.hpp"

namespace qap::blocks {

using Plan = Indices;  // the facility at each location, or kEmpty
constexpr int kEmpty = -1;

struct Site {
  Indices sizes;           // of the facilities
  Plan pins;               // the pinned locations alone
  const double* distance;  // row-major

  int facilities() const { return static_cast<int>(sizes.size()); }
  int locations() const { return static_cast<int>(pins.size()); }
};

// The facility of each cell: every facility in turn, as often as its size.
Indices cell_owners(const Site& site);

// The locations of each facility, in order.
std::vector<Indices> holdings(const Site& site, const Plan& plan);

// The most central location of each facility, or kEmpty if it has none.
Indices centres(const Site& site, const Plan& plan);

// The locations of every facility's cells, the pinned ones first. A facility that has another size
// in the plan sheds its outermost locations, or takes the nearest empty ones.
Indices cells_of(const Site& site, Plan plan);

}  // namespace qap::blocks
