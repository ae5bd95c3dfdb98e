// Clusters of like facilities or locations: those whose rows are much the same.
#pragma once

#include <functional>
#include <vector>

#include "common/matrices.hpp"

namespace qap {

// Any two groups are disjoint, or one holds the other.
struct Groups {
  struct Span {
    int first;
    int size;

    int end() const { return first + size; }
    bool holds(Span other) const { return first <= other.first && other.end() <= end(); }
    bool meets(Span other) const { return first < other.end() && other.first < end(); }
  };

  bool of_locations = false;
  std::vector<Gene> order;  // in which each group's members stand together
  std::vector<float>
      rifts;  // between each member in that order and the next: the width of their least cluster
  std::vector<Span> spans;
};

// Of each side whose clusters stand well apart, as those of a grid do not.
std::vector<Groups> find_groups(const ProblemView& problem, const std::function<void()>& pause);

}  // namespace qap
