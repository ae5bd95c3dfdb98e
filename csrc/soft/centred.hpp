// A problem with its rows' means taken out of the matrices and put into the linear costs.
//
// Every permutation costs the same as before, up to a constant and a factor. A spread-out
// assignment no longer feels the matrices' zero diagonals, which would drown the rest.
#pragma once

#include "common/matrices.hpp"
#include "soft/scaled_rows.hpp"

namespace qap::soft {

struct Means {
  std::vector<float> of_rows;
  float of_all;
};

class Centred {
 public:
  explicit Centred(const ProblemView& problem);

  // Needed once for each row, on any threads, before the matrices are read.
  void take_in(int row);

  const ScaledRows& flows() const { return flows_; }  // the terms side by side
  const ScaledRows& distances(int term) const { return distances_[term]; }

  // Of a facility at each location. Rows and columns sum to about zero; so a mask is left out.
  void write_linear_costs(int facility, float* row) const;

 private:
  ProblemView problem_;
  float flow_unit_ = 1;  // these two keep the squares of costs within the range of floats
  float distance_unit_ = 1;
  std::vector<Means> flow_means_;  // of each term
  std::vector<Means> distance_means_;
  std::vector<double> facility_placings_;  // the mean linear cost
  std::vector<double> location_placings_;  // ... less the mean of all
  ScaledRows flows_;
  std::vector<ScaledRows> distances_;
};

}  // namespace qap::soft
