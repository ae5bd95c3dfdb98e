// Matches two versions of one full matrix, such as the distances within two clouds of points.
//
// Their cost is concave, so the linear assignment that is best for its gradient never costs more
// than the last. Such a step moves all facilities at once, where swaps need thousands.
#pragma once

#include "presolve/presolved.hpp"

namespace qap::presolve {

class Climb {
 public:
  // With no start, it begins from the mean of all assignments. `presolved` must outlive it.
  Climb(const Presolved& presolved, Indices start)
      : presolved_(presolved), best_(std::move(start)) {}

  // Takes steps while they gain. Returns false, and soon, if the problem is of another kind.
  bool run(const Pause& pause);

  // Genes, or nothing yet. They hold also after a pause has thrown.
  const Indices& best() const { return best_; }

 private:
  const Presolved& presolved_;
  Indices best_;
};

}  // namespace qap::presolve
