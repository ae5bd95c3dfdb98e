// CMake compiles this file once for each instruction set.
#include "simd/dots.hpp"

#include "simd/vectors.hpp"

QAP_BEGIN_TARGET
namespace qap::cpu::QAP_TARGET {
namespace {

// Their sums and operands fill the registers.
constexpr int kRowsOfA = kBytes == 64 ? 6 : 3;
constexpr int kRowsOfB = 3;
static_assert(ShortRows::kBlock % kRowsOfA == 0 && ShortRows::kBlock % kRowsOfB == 0);

#ifdef QAP_INTRINSIC
using Sums = Vector<std::uint32_t>;
constexpr int kStride = kLanesOf<std::int16_t>;

Sums entries_at(const std::int16_t* first) {
  Sums entries = load<std::uint32_t>(first);
  asm("" : "+v"(entries));  // or GCC reads them from memory again for each product
  return entries;
}
Sums products(Sums a, Sums b) { return multiply_add<std::int16_t, std::uint32_t>(a, b); }
std::uint32_t total(Sums sums) { return sum_of_lanes<std::uint32_t>(sums); }
#else
// Compilers turn this into the target's own multiply-add.
using Sums = std::uint32_t;
constexpr int kStride = 1;

std::int16_t entries_at(const std::int16_t* first) { return *first; }
Sums products(std::int16_t a, std::int16_t b) { return static_cast<Sums>(a * b); }
std::uint32_t total(Sums sums) { return sums; }
#endif

void multiply_tile(const std::int16_t* a, const std::int16_t* b, int width,
                   std::uint32_t (&tile)[kRowsOfA][kRowsOfB]) {
  Sums sums[kRowsOfA][kRowsOfB] = {};
  for (int k = 0; k < (width & ~31); k += kStride) {
    decltype(entries_at(b)) of_b[kRowsOfB];
#pragma GCC unroll 6
    for (int j = 0; j < kRowsOfB; ++j) of_b[j] = entries_at(row_of(b, j, width) + k);
#pragma GCC unroll 6
    for (int i = 0; i < kRowsOfA; ++i) {
      const auto of_a = entries_at(row_of(a, i, width) + k);
#pragma GCC unroll 6
      for (int j = 0; j < kRowsOfB; ++j) sums[i][j] += products(of_a, of_b[j]);
    }
  }
#pragma GCC unroll 6
  for (int i = 0; i < kRowsOfA; ++i) {
#pragma GCC unroll 6
    for (int j = 0; j < kRowsOfB; ++j) tile[i][j] = total(sums[i][j]);
  }
}

void multiply(const ShortRows& a, int first, int last, const ShortRows& b, std::int32_t* out) {
  for (int j = 0; j < b.count(); j += kRowsOfB) {
    for (int i = first; i < last; i += kRowsOfA) {
      std::uint32_t tile[kRowsOfA][kRowsOfB];
      multiply_tile(a[i], b[j], a.width(), tile);
      for (int r = 0; r < lesser(kRowsOfA, last - i); ++r) {
        for (int c = 0; c < lesser(kRowsOfB, b.count() - j); ++c) {
          row_of(out, i - first + r, b.count())[j + c] = static_cast<std::int32_t>(tile[r][c]);
        }
      }
    }
  }
}

}  // namespace

extern const Dots kDots;
const Dots kDots = multiply;

}  // namespace qap::cpu::QAP_TARGET
QAP_END_TARGET
