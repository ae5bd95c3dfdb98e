// The flows between the facilities' cells, with a pull among each one's own to keep it whole.
#pragma once

#include "blocks/plans.hpp"

namespace qap::blocks {

struct Traffic {
  const double* flow;    // between facilities
  const double* linear;  // by facility, then location; or null
  bool has_whole_distances;
};

// Its costs are `scale` times the caller's, plus those of the pulls.
struct CellProblem {
  presolve::Array<double> flow;
  presolve::Array<double> linear;  // empty if there is none
  double scale;
};

// A strength of 1 is a pull as strong as all that pulls the facility apart. With `may_round`, the
// flows become small whole numbers if little is lost, since those are searched much faster.
CellProblem pulled(const Site& site, const Traffic& traffic, const std::vector<double>& strengths,
                   bool may_round, const presolve::Pause& pause);

}  // namespace qap::blocks
