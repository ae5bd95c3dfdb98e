// The vocabulary that host and device code share.
#pragma once

#include <cstddef>
#include <cstdint>

#ifdef __CUDACC__
#define QAP_SHARED __host__ __device__ __forceinline__
#else
#define QAP_SHARED inline
#endif

namespace qap {

using Gene = std::uint16_t;  // the location of one facility
using Cost = std::int64_t;

constexpr int kMaxSize = 4096;
// Products of flows and distances in one cost: a caller's eight, and three that `match` may add.
constexpr int kMaxTerms = 11;
constexpr Cost kNoCost = INT64_MAX;

// By value, because device code cannot bind a reference to a host constant.
template <class T>
QAP_SHARED constexpr T lesser(T a, T b) {
  return b < a ? b : a;
}

template <class T>
QAP_SHARED constexpr T greater(T a, T b) {
  return a < b ? b : a;
}

template <class T>
QAP_SHARED constexpr T clamped(T value, T low, T high) {
  return lesser(greater(value, low), high);
}

// How many parts of that size hold the value.
template <class T>
QAP_SHARED constexpr T whole_parts(T value, T part) {
  return (value + part - 1) / part;
}

template <class T>
QAP_SHARED constexpr T round_up(T value, T multiple) {
  return whole_parts(value, multiple) * multiple;
}

template <class T>
QAP_SHARED T* row_of(T* matrix, int row, int length) {
  return matrix + static_cast<std::ptrdiff_t>(row) * length;
}

QAP_SHARED int leading_zeros(std::uint64_t nonzero) {
#ifdef __CUDA_ARCH__
  return __clzll(static_cast<long long>(nonzero));
#else
  return __builtin_clzll(nonzero);
#endif
}

// 256 * log2(value), linear between powers of two. Integers give the same bits on every device.
QAP_SHARED int log2_in_256ths(std::uint64_t nonzero) {
  const int zeros = leading_zeros(nonzero);
  return (63 - zeros) * 256 + static_cast<int>((nonzero << zeros >> 55) & 255);
}

// A cost and who has it. The lower index wins a tie.
struct Ranked {
  Cost cost = kNoCost;
  int index = INT32_MAX;

  QAP_SHARED bool operator<(const Ranked& other) const {
    return cost < other.cost || (cost == other.cost && index < other.index);
  }
};

}  // namespace qap
