// CMake compiles this file once for each instruction set.
#include "cpu/dots.hpp"

#include "search/target.hpp"

QAP_BEGIN_TARGET
namespace qap::cpu::QAP_TARGET {
namespace {

// Their sums and operands fill sixteen registers.
constexpr int kRowsOfA = 3;
constexpr int kRowsOfB = 3;
static_assert(ShortRows::kBlock % kRowsOfA == 0 && ShortRows::kBlock % kRowsOfB == 0);

// Compilers turn this into the target's own multiply-add.
void multiply_tile(const std::int16_t* a, const std::int16_t* b, int width,
                   std::uint32_t (&tile)[kRowsOfA][kRowsOfB]) {
  std::uint32_t sums[kRowsOfA][kRowsOfB] = {};
  for (int k = 0; k < (width & ~31); ++k) {
#pragma GCC unroll 4
    for (int i = 0; i < kRowsOfA; ++i) {
#pragma GCC unroll 4
      for (int j = 0; j < kRowsOfB; ++j) {
        sums[i][j] += static_cast<std::uint32_t>(row_of(a, i, width)[k] * row_of(b, j, width)[k]);
      }
    }
  }
  for (int i = 0; i < kRowsOfA; ++i) {
    for (int j = 0; j < kRowsOfB; ++j) tile[i][j] = sums[i][j];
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
