// Departments that are to be rectangles on a floor.
#pragma once

#include <functional>
#include <optional>

#include "slicing/floor.hpp"

namespace qap::slicing {

constexpr int kMaxDepartments = 1000;
constexpr double kTolerance = 1e-7;  // in cells; a rule that is missed by less is kept

struct Department {
  double area = 0;
  double least_side = 0;
  double footprint = 0;  // the long side, if both are fixed
  Box pins;              // it must cover this box, unless that is empty
  AreaSums forbidden;    // the steps from each cell to one that it may take
  AreaSums linear;
};

struct Pair {
  int first;
  int second;
  double amount;
};

// To be minimised: each flow times the walk between two centres, plus each mean linear cost.
struct Problem {
  Floor floor;
  std::vector<Department> departments;
  int movable = 0;           // The rest fill their pins.
  std::vector<Pair> flows;   // each pair once
  std::vector<Pair> gaps;    // the least straight distance between two departments' edges
  bool needs_doors = false;  // Each department is to touch a corridor.
  bool by_means = false;     // A flow goes between all points of its two, and not their centres.

  // Works out the rest of the fields.
  void prepare(const std::function<void()>& pause);

  int size() const { return static_cast<int>(departments.size()); }

  // By how much the mean distance between two boxes exceeds that between their centres.
  static double spread(const Box& a, const Box& b);
  double linear_cost(int department, const Box& box) const {
    const AreaSums& linear = departments[department].linear;
    return linear.empty() ? 0 : linear.over(box) / departments[department].area;
  }
  double cost(const std::vector<Box>& boxes) const;

  Floor room;  // the floor, less the departments that do not move
  double spare_area = 0;
  double weight = 0;     // of the flows, for each department: what a step of one may cost
  double most_cost = 0;  // in magnitude
  sparse::Rows partners;

  // While it anneals, the search takes a walk to be the Manhattan distance plus the detour between
  // two tiles. On a small floor each cell is a tile. There are none if no wall is in the way.
  int tiles = 0;
  Indices tile_of;  // of each cell
  std::vector<std::uint16_t> detours;

  // The flows below the diagonal, in rows of whole vectors, if that is quicker than their list.
  std::vector<float> flow_table;
};

constexpr int kLanes = 4;

}  // namespace qap::slicing
