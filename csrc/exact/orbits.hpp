// Which facilities, or which locations, can stand in for each other.
#pragma once

#include <vector>

#include "search/engine.hpp"

namespace qap::exact {

// The permutations that leave a square pattern as it is: exchanges of twins, and maps between the
// classes of twins. Missing some costs time, never truth.
class Symmetries {
 public:
  using Maps = std::vector<int>;

  Symmetries(const Cost* pattern, int n, const StopFlag* stop);

  Maps all() const;
  Maps fixing(const Maps& maps, int item) const;

  // For each of `items`, the first position in `items` that twins and `maps` take it to.
  std::vector<int> orbits(const Maps& maps, const std::vector<Gene>& items) const;

 private:
  std::vector<int> class_of_;
  int classes_ = 0;
  std::vector<Gene> maps_;
};

}  // namespace qap::exact
