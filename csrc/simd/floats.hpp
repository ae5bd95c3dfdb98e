// Rows of floats for estimates. Sums go in a fixed order, so every machine gets the same bits.
#pragma once

#include <cstring>

#include "simd/aligned.hpp"

namespace qap::cpu {

// Padded with zeros.
class FloatRows {
 public:
  static constexpr int kLanes = 16;

  FloatRows(int count, int length)
      : width_(round_up(length, kLanes)), entries_(static_cast<std::size_t>(count) * width_) {}

  int width() const { return width_; }
  float* operator[](std::size_t row) { return entries_.data() + row * width_; }
  const float* operator[](std::size_t row) const { return entries_.data() + row * width_; }

 private:
  int width_;
  Aligned<float> entries_;
};

inline float dot(const float* a, const float* b, int width) {
  using Quad = float __attribute__((vector_size(16)));
  const auto quad_at = [](const float* from) {
    Quad quad;
    std::memcpy(&quad, from, sizeof quad);
    return quad;
  };
  Quad sums[FloatRows::kLanes / 4] = {};
  for (int k = 0; k < width;) {
#pragma GCC unroll 4
    for (Quad& sum : sums) {
      sum += quad_at(a + k) * quad_at(b + k);
      k += 4;
    }
  }
  const Quad all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  return (all[0] + all[1]) + (all[2] + all[3]);
}

}  // namespace qap::cpu
