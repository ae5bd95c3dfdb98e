// Cuts a floor into rectangular zones between its walls, pillars and corridors.
#pragma once

#include "common/random.hpp"
#include "slicing/problem.hpp"

namespace qap::slicing {

constexpr int kMaxZones = 96;

struct Zone {
  Box box;
  std::vector<Box> doors;  // the stretches of its edge that a corridor runs along
};

// With its doors, if the problem needs any. Throws unless all the box's cells are free.
Zone zone_of(const Problem& problem, const Box& box);

// One of the many ways to cut the floor, the largest zone first. It leaves out those that no
// department could use, unless that is all of them.
std::vector<Zone> drawn_zones(const Problem& problem, Random random);

}  // namespace qap::slicing
