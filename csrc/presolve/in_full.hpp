// The presolved problem as square matrices, to be minimised, as the cellular engine takes it.
//
// Pinned facilities leave the problem, and become linear costs of the others.
#pragma once

#include "presolve/presolved.hpp"
#include "presolve/scaling.hpp"

namespace qap::presolve {

// The flows and the distances have a matrix for each term, one after another.
template <class T>
struct Squares {
  Array<T> flow;
  Array<T> distance;
  Array<T> linear;  // empty if there is none
};

struct FullForm {
  Squares<Cost> matrices;
  Rounding rounding;
  std::optional<Cost> constant;  // that its costs leave out; unknown if offsets were taken out
};

FullForm in_full(const Presolved& presolved, const Pause& pause);

// On the caller's own numbers. A placement that the mask forbids has an infinite linear cost.
Squares<double> in_floats(const Presolved& presolved, const Pause& pause);

// Improves genes on the caller's own numbers, for at most so long. With `is_thorough` it also
// leaves their local optimum.
std::vector<Gene> polished(const Presolved& presolved, const std::vector<Gene>& genes,
                           bool is_thorough, double seconds);

}  // namespace qap::presolve
