// The cost of a plan in single precision and with walks by tiles, quickly enough for every move.
#pragma once

#include "slicing/problem.hpp"

namespace qap::slicing {

class Estimate {
 public:
  Estimate(const Problem& problem, const std::vector<Box>& boxes);

  // Takes note of where these departments now are.
  void update(const std::vector<Box>& boxes, const Indices& moved);

  // In units of the problem's weight.
  double cost(const std::vector<Box>& boxes) const;
  int work() const;  // of that

 private:
  const Problem& problem_;
  std::vector<float> xs_;  // of the centres
  std::vector<float> ys_;
  Indices tiles_;
  std::vector<double> placings_;  // empty if there are no linear costs
};

}  // namespace qap::slicing
