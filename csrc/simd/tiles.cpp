// CMake compiles this file once for each instruction set.
#include "simd/tiles.hpp"

#include <cstring>

#include "search/target.hpp"

QAP_BEGIN_TARGET
namespace qap::cpu::QAP_TARGET {
namespace {

template <class T>
void multiply(const T* a, const T* b, int length, T* out, int stride) {
  using Part [[gnu::vector_size(QAP_VECTOR_BYTES)]] = T;
  constexpr int kLanes = sizeof(Part) / sizeof(T);
  constexpr int kParts = kTileColumns / kLanes;
  Part sums[kTileRows][kParts] = {};
  for (int k = 0; k < length; ++k) {
#pragma GCC unroll 4
    for (int p = 0; p < kParts; ++p) {
      Part part;
      std::memcpy(&part, row_of(b, k * kParts + p, kLanes), sizeof part);
#pragma GCC unroll 4
      for (int i = 0; i < kTileRows; ++i) sums[i][p] += row_of(a, i, length)[k] * part;
    }
  }
  for (int i = 0; i < kTileRows; ++i) std::memcpy(row_of(out, i, stride), sums[i], sizeof sums[i]);
}

}  // namespace

extern const Tiles kTiles;
const Tiles kTiles{multiply<double>, multiply<Cost>};

}  // namespace qap::cpu::QAP_TARGET
QAP_END_TARGET
