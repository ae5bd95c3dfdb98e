// Where corridors or walls part the locations into regions, finds one for each facility.
//
// No pull can do that, since a facility that straddles a corridor may be compact all the same.
#pragma once

#include <optional>

#include "blocks/plans.hpp"

namespace qap::blocks {

// A region for each facility, or kEmpty for one that fits in none, such that few of the plan's
// cells move. `regions` gives each location's, counted from 0. `allowed` is by facility, or null.
std::optional<Indices> homes_near(const Site& site, const Indices& regions, const bool* allowed,
                                  const Plan& plan);

}  // namespace qap::blocks
