// The products of a soft run. A thread keeps a tile of 4 x 4 sums in registers.
#pragma once

#include "cuda/soft_lanes.cuh"
#include "cuda/soft_plan.hpp"

namespace qap::cuda {

// Eight loads feed 128 multiply-adds.
template <class Finish>
__device__ void multiply_tile(const soft::Product& product, int i, int j, int rows, Finish finish) {
  using Pairs = Quad<unsigned>;
  static_assert(kSoftTile == 4 && soft::kInnerStep * sizeof(soft::Short) == sizeof(Pairs));
  const auto* left = reinterpret_cast<const Pairs*>(product.left + i * product.left_pitch);
  const auto* right = reinterpret_cast<const Pairs*>(product.right + product.strips.at(0, j));
  const int left_pitch = product.left_pitch / soft::kInnerStep;
  constexpr int kRightPitch = soft::kStrip / 4;
  Pairs low[kSoftTile] = {};
  Pairs high[kSoftTile] = {};
  QAP_ROLLED
  for (int k = 0; k < product.inner; k += soft::kInnerStep, ++left, right += 4 * kRightPitch) {
    Pairs of_rows[kSoftTile];
    QAP_UNROLLED
    for (int r = 0; r < kSoftTile; ++r) of_rows[r] = left[r * left_pitch];
    QAP_UNROLLED
    for (int pair = 0; pair < 4; ++pair) {
      const Pairs of_columns = right[pair * kRightPitch];
      QAP_UNROLLED
      for (int entry = 0; entry < kSoftTile * kSoftTile; ++entry) {
        const int r = entry / kSoftTile;
        const int c = entry % kSoftTile;
        dot_of_halves(of_rows[r].at[pair], of_columns.at[c], low[r].at[c], high[r].at[c]);
      }
    }
  }
  const auto sums = [&](int r) {
    return Quad<int>::of(
        [&](int c) { return static_cast<int>(low[r].at[c] + 256 * high[r].at[c]); });
  };
  finish(i, j, sums(0), sums(1));
  if (i + 2 < rows) finish(i + 2, j, sums(2), sums(3));
}

// Does the tiles `first`, `first + stride` and so on. They are numbered through bands of columns,
// row by row, so that those of one block form a square and share their factors in the cache.
template <class Finish>
__device__ void multiply_tiles(const soft::Product& product, int rows, unsigned first,
                               unsigned stride, Finish finish) {
  constexpr unsigned kBand = 16;
  const unsigned down = whole_parts(rows, kSoftTile);
  const unsigned across = whole_parts(product.columns, kSoftTile);
  QAP_ROLLED
  for (unsigned tile = first; tile < down * across; tile += stride) {
    const unsigned band = tile / (down * kBand);
    const unsigned in_band = tile - band * down * kBand;
    const unsigned width = lesser(across - band * kBand, kBand);
    multiply_tile(product, static_cast<int>(in_band / width * kSoftTile),
                  static_cast<int>((band * kBand + in_band % width) * kSoftTile), rows, finish);
  }
}

}  // namespace qap::cuda
