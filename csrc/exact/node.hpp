// The assignments that agree on where some facilities go.
#pragma once

#include <vector>

#include "exact/problem.hpp"
#include "exact/tuning.hpp"

namespace qap::exact {

constexpr int kLaneGroup = 8;

// A cell is a free facility i at a free location j, both by their positions in the node. Each cell
// takes a share of what its pairs cost: rows[i][k][j] from its pair with facility k, wherever that
// goes, and columns[i][l][j] from its pair with whatever goes to l. These are only estimates.
struct Duals {
  std::vector<float> rows, columns;
  std::vector<double> facility_prices, location_prices;
  double spread = 0;  // of the pairs' costs when the duals last started from zero
};

struct Node {
  explicit Node(const Problem& problem);
  Node(const Problem& problem, const Node& parent, int cell);

  int width() const { return round_up(size, kLaneGroup); }
  int row_at(int i, int k) const { return (i * size + k) * width(); }
  std::size_t bytes() const {
    return sizeof(Cost) * linear.size() + (is_thin() ? 0 : 2 * sizeof(float) * row_at(size, 0));
  }
  // So few facilities have flows among them that duals would not pay. It then has none.
  bool is_thin() const { return kThinness * static_cast<int>(linked.size()) <= size; }

  // The first cell that symmetry makes the same as this one.
  int orbit_of(int i, int j) const { return facility_orbits[i] * size + location_orbits[j]; }
  int orbit_of(int cell) const { return orbit_of(cell / size, cell % size); }
  void close_orbits();

  int size;
  std::vector<Gene> facilities, locations;  // the free ones
  std::vector<Gene> places;                 // of the others, by facility
  std::vector<int> linked;  // the positions of those with flows to or from other free ones
  Cost placed_cost = 0;
  std::vector<Cost> linear;  // of each cell, with its pairs with the placed facilities
  // A cell is closed if each assignment with it is forbidden, is above the cutoff, or has a mirror
  // image in an earlier branch.
  std::vector<std::uint8_t> is_open;
  Cost bound;  // scaled; holds for the assignments of open cells
  Duals duals;
  Symmetries::Maps facility_maps, location_maps;  // that fix all that is placed
  std::vector<int> facility_orbits, location_orbits;

 private:
  void survey(const Problem& problem);
  void inherit_duals(const Node& parent, int i, int j);
};

}  // namespace qap::exact
