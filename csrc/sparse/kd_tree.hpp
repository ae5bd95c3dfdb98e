// Finds the points nearest to a point, on lines and rings.
#pragma once

#include "sparse/space.hpp"

namespace qap::sparse {

class KdTree {
 public:
  // Of the first `among` points, which must outlive it.
  KdTree(const Points& points, int among);

  // Leaves in `found` up to `count` others, the nearest first. Returns false if it gave up before
  // it was sure of them, as it may with many axes.
  bool find(int point, std::size_t count, std::vector<Ranked>& found) const;

 private:
  struct Query {
    int point;
    std::size_t count;
    std::vector<Ranked>& found;
    int leaves_left;
  };

  void build(int node, int begin, int end);
  void search(int node, int begin, int end, Query& query) const;
  Cost distance_to_box(int node, int point) const;

  const Points& points_;
  Indices order_;
  std::vector<Cost> low_;  // the corners of each node's box; the children of k are 2k and 2k + 1
  std::vector<Cost> high_;
};

}  // namespace qap::sparse
