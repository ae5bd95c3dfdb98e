// A copy of low rank of one side's symmetric term, found by subspace iteration.
#pragma once

#include "search/engine.hpp"
#include "simd/floats.hpp"
#include "soft/centred.hpp"
#include "soft/shape.hpp"

namespace qap::soft {

// Off the diagonal, the term is about the sum over k of basis[k][i] * loadings[k][j], times `unit`.
struct LowRank {
  explicit LowRank(int n) : basis(kRank, n), loadings(kRank, n) {}

  cpu::FloatRows basis;  // orthonormal
  cpu::FloatRows loadings;
  double unit = 1;
  double share = 0;  // of the squares of all terms that it accounts for
};

// It gives up early, with a low share, on a matrix that is far from low rank or if it is stopped.
LowRank low_rank_copy(const Centred& side, const StopFlag& stop);

}  // namespace qap::soft
