// The vector loops of soft assignments. Every instruction set gives the same bits: sums are taken
// in sixteen lanes, and the logarithm and the exponential are polynomials of our own.
#pragma once

#include <cstring>
#include <string>

#include "problem/rows.hpp"

namespace qap::sparse {

using Graph = RowsOf<float>;

// Rows are `width` long, a multiple of this, and a block is this many rows.
constexpr int kLanes = 16;

// log2(1 + x) for x in [0, 1), and 2^x likewise. Both are exact at the ends, and good to 0.0002.
constexpr float kLog2[] = {1.43872570F, -0.67778357F, 0.32118829F, -0.08213042F};
constexpr float kExp2[] = {0.69542435F, 0.22630768F, 0.07826797F};
constexpr float kLeastExponent = -40;

inline float log2_of(float positive) {
  std::int32_t bits = 0;
  std::memcpy(&bits, &positive, sizeof bits);
  const float x = static_cast<float>(bits & 0x7FFFFF) * 0x1p-23F;
  return static_cast<float>((bits >> 23) - 127) +
         x * (kLog2[0] + x * (kLog2[1] + x * (kLog2[2] + x * kLog2[3])));
}

struct Kernel {
  // out += the rows of `matrix` that a row of `graph` names, times their weights.
  void (*add_rows)(const Graph& graph, int row, const float* matrix, int width, float* out);

  // out[k][a] = the sum of weight * block[k][b] over the edges (a, b). `out` may be `block`, and
  // `scratch` holds a block.
  void (*times_graph)(const Graph& graph, const float* block, int width, float* scratch,
                      float* out);

  // row = log2(1 + factor * row)
  void (*saturate)(float factor, int width, float* row);

  // row += factor * other
  void (*add)(float factor, const float* other, int width, float* row);

  // row -= factor * (value - values)^2
  void (*subtract_squares)(float factor, float value, const float* values, int width, float* row);

  // row = 2^(row - its maximum)
  void (*exponentiate)(int width, float* row);

  float (*dot)(const float* a, const float* b, int width);

  // out = keep * out + factor * factors * row. Returns its maximum.
  float (*blend)(float keep, float factor, const float* factors, const float* row, int width,
                 float* out);
};

const Kernel& kernel_for(const std::string& instruction_set);

}  // namespace qap::sparse
