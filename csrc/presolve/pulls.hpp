// What each of some facilities costs at each of some locations, by its flows with others that
// stand still.
#pragma once

#include "presolve/matrix.hpp"
#include "simd/tiles.hpp"

namespace qap::presolve {

template <class T, class Sum>
class Pulls {
 public:
  // The flows, or the distances.
  struct Side {
    const T* matrix;
    int width;
    const Indices& free;
    const Indices& still;  // each facility beside its location
  };

  // With one way, only the flows to those that stand still count, and not those from them.
  Pulls(Side flow, Side distance, int ways, const Pause& pause)
      : flow_(flow),
        ways_(ways),
        length_(ways * static_cast<int>(flow.still.size())),
        width_(round_up(static_cast<int>(distance.free.size()), cpu::kTileColumns)),
        flows_(std::size_t{kBand} * length_),
        band_(std::size_t{kBand} * width_) {
    const auto last = static_cast<int>(distance.free.size()) - 1;
    const auto write_strip = [&](int strip, Sum* out) {
      for (int c = 0; c < cpu::kTileColumns; ++c)
        read(distance, lesser(strip * cpu::kTileColumns + c, last), cpu::kTileColumns, out + c);
    };
    strips_ = made_by_rows<Sum>(width_ / cpu::kTileColumns, strip_size(), pause, write_strip);
  }

  // Rows must be asked for in order.
  const Sum* row(int k) {
    if (k % kBand == 0) multiply_band(k);
    return row_of(band_.data(), k % kBand, width_);
  }

 private:
  static constexpr int kBand = 8 * cpu::kTileRows;  // rows whose flows stay in the cache

  int strip_size() const { return length_ * cpu::kTileColumns; }

  void read(const Side& side, int k, int step, Sum* out) const {
    const int own = side.free[k];
    for (const int other : side.still) {
      out[0] = static_cast<Sum>(row_of(side.matrix, own, side.width)[other]);
      if (ways_ == 2) out[step] = static_cast<Sum>(row_of(side.matrix, other, side.width)[own]);
      out = row_of(out, ways_, step);
    }
  }

  void multiply_band(int first) {
    const int count = lesser(kBand, static_cast<int>(flow_.free.size()) - first);
    for (int k = 0; k < count; ++k) read(flow_, first + k, 1, row_of(flows_.data(), k, length_));
    for (int l = 0; l < width_; l += cpu::kTileColumns) {
      const Sum* strip = row_of(strips_.data, l / cpu::kTileColumns, strip_size());
      for (int k = 0; k < count; k += cpu::kTileRows) {
        multiply_(row_of(flows_.data(), k, length_), strip, length_,
                  row_of(band_.data(), k, width_) + l, width_);
      }
    }
  }

  Side flow_;
  int ways_;
  int length_;  // of each sum
  int width_;
  cpu::Tile<Sum> multiply_ = std::get<cpu::Tile<Sum>>(cpu::fastest_tiles());
  Array<Sum> strips_;  // of the distances
  std::vector<Sum> flows_;
  std::vector<Sum> band_;
};

}  // namespace qap::presolve
