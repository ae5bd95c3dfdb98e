// Recognises a grid or a torus in a table of distances, however its locations are numbered.
#pragma once

#include <optional>

#include "sparse/space.hpp"

namespace qap::sparse {

// The table's distances are `unit` times these, less one unit.
struct Lattice {
  Points points;
  SpacePtr space;
  Cost unit;
};

// `table` is symmetric, and its least distance is 0.
std::optional<Lattice> as_lattice(const Space& table);

}  // namespace qap::sparse
