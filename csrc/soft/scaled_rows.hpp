// A matrix of floats as 16-bit rows with a scale each. Their products cannot overflow.
#pragma once

#include <cmath>

#include "simd/dots.hpp"
#include "simd/floats.hpp"

namespace qap::soft {

struct ScaledRows {
  ScaledRows(int count, int length) : length(length), rows(count, length), scales(count) {}

  // `values` is padded as a row of FloatRows is.
  void set(int row, const float* values) {
    constexpr float kNorm = 32000;
    constexpr float kRounder = 0x1.8p23F;  // adding it leaves no bits for a fraction
    const int count = length;
    const float squares = cpu::dot(values, values, round_up(count, cpu::FloatRows::kLanes));
    const float factor = squares > 1e-30F ? kNorm / std::sqrt(squares) : 0;
    scales[row] = factor > 0 ? 1 / factor : 0;
    std::int16_t* __restrict out = rows[row];
    for (int k = 0; k < count; ++k) {
      out[k] =
          static_cast<std::int16_t>(static_cast<int>((values[k] * factor + kRounder) - kRounder));
    }
  }

  int length;
  cpu::ShortRows rows;
  std::vector<float> scales;
};

}  // namespace qap::soft
