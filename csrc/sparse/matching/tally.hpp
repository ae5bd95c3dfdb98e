// Sums for a few locations out of many.
#pragma once

#include "sparse/matching/kernel.hpp"

namespace qap::sparse {

class Tally {
 public:
  explicit Tally(int locations) : slot_of_(locations, -1) {}

  void add(int location, float amount) {
    int& slot = slot_of_[location];
    if (slot < 0) {
      slot = static_cast<int>(locations.size());
      locations.push_back(location);
      sums.push_back(0);
    }
    sums[slot] += amount;
  }

  // Pads the sums for the kernel, and returns their length.
  int pad(float value) {
    sums.resize(round_up<std::size_t>(sums.size() + 1, kLanes), value);
    return static_cast<int>(sums.size());
  }

  void clear() {
    for (const int location : locations) slot_of_[location] = -1;
    locations.clear();
    sums.clear();
  }

  Indices locations;
  std::vector<float> sums;

 private:
  Indices slot_of_;
};

}  // namespace qap::sparse
