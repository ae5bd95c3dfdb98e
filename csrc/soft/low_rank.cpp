#include "soft/low_rank.hpp"

#include <cmath>

#include "common/random.hpp"

namespace qap::soft {
namespace {

constexpr int kRounds = 4;
constexpr double kHopelessShare = 0.6;  // after the second round

// By Gram and Schmidt, twice over. A vector that the earlier ones span becomes zero.
void orthonormalise(cpu::FloatRows& vectors) {
  const int width = vectors.width();
  for (int k = 0; k < kRank; ++k) {
    float* const vector = vectors[k];
    const float squares_before = cpu::dot(vector, vector, width);
    for (int pass = 0; pass < 2 * k; ++pass) {
      const float* const earlier = vectors[pass % k];
      const float overlap = cpu::dot(vector, earlier, width);
      for (int i = 0; i < width; ++i) vector[i] -= overlap * earlier[i];
    }
    const float squares = cpu::dot(vector, vector, width);
    const float scale = squares > 1e-9F * squares_before + 1e-20F ? 1 / std::sqrt(squares) : 0;
    for (int i = 0; i < width; ++i) vector[i] *= scale;
  }
}

}  // namespace

// The flows' diagonal is zero, so that of this side is free. It takes the copy's values.
LowRank low_rank_copy(const Centred& side, const StopFlag& stop) {
  const int n = side.size();
  LowRank copy(n);
  double all_squares = 0;
  for (int t = 0; t < side.terms(); ++t) all_squares += side.squares_of_term(t);
  if (all_squares == 0) return copy;
  copy.unit = std::sqrt(all_squares);
  for (int k = 0; k < kRank; ++k) {
    for (int i = 0; i < n; ++i)
      copy.loadings[k][i] = static_cast<float>(Random(k)[i].below(201) - 100);
  }
  cpu::FloatRows row(1, n);
  std::vector<float> diagonal(n);
  const auto scale = static_cast<float>(1 / copy.unit);
  for (int round = 0; round < kRounds; ++round) {
    std::swap(copy.basis, copy.loadings);
    orthonormalise(copy.basis);
    double explained = 0;
    for (int i = 0; i < n; ++i) {
      if (stop) return LowRank(n);
      side.write_row(0, i, row[0]);
      for (int j = 0; j < n; ++j) row[0][j] *= scale;
      row[0][i] = diagonal[i];
      float own = 0;
      for (int k = 0; k < kRank; ++k) {
        const float loading = copy.loadings[k][i] = cpu::dot(row[0], copy.basis[k], row.width());
        explained += loading * loading;
        own += loading * copy.basis[k][i];
      }
      explained += (own - diagonal[i]) * (own - diagonal[i]) - diagonal[i] * diagonal[i];
      if (round != 0) diagonal[i] = own;
    }
    copy.share = explained;
    if (round == 1 && copy.share < kHopelessShare) break;
  }
  return copy;
}

}  // namespace qap::soft
