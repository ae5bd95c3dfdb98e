// The toroidal grid and its neighbourhoods.
#pragma once

#include "common/basics.hpp"

namespace qap {

enum class Topology : std::uint8_t { kMoore, kVonNeumann, kPanmictic };

struct Torus {
  int rows = 1;
  int columns = 1;
  Topology topology = Topology::kMoore;

  QAP_SHARED int cells() const { return rows * columns; }
  QAP_SHARED int neighbours() const { return topology == Topology::kMoore ? 8 : 4; }

  // Neighbours 0 to 3 share an edge with the cell, 4 to 7 a corner.
  QAP_SHARED int neighbour(int cell, int which) const {
    const int sign = which % 2 == 0 ? -1 : 1;
    const int down = which < 2 || which >= 4 ? sign : 0;
    const int right = which < 2 ? 0 : (which < 6 ? sign : -sign);
    return (cell / columns + down + rows) % rows * columns +
           (cell % columns + right + columns) % columns;
  }
};

}  // namespace qap
