// Matrix products in 16-bit integers, which give the same bits with every instruction set.
#pragma once

#include <string>

#include "simd/aligned.hpp"

namespace qap::cpu {

// Padded with zeros, to whole vectors across and to whole blocks down.
class ShortRows {
 public:
  static constexpr int kBlock = 6;

  ShortRows(int count, int length)
      : count_(count),
        width_(round_up<int>(length, sizeof(Line) / sizeof(std::int16_t))),
        entries_(static_cast<std::size_t>(round_up(count, kBlock)) * width_) {}

  int count() const { return count_; }
  int width() const { return width_; }
  std::int16_t* operator[](int row) { return row_of(entries_.data(), row, width_); }
  const std::int16_t* operator[](int row) const { return row_of(entries_.data(), row, width_); }

 private:
  int count_;
  int width_;
  Aligned<std::int16_t> entries_;
};

// out[i - first][j] = a[i] . b[j] modulo 2^32, for first <= i < last and every j. `first` begins a
// block.
using Dots = void (*)(const ShortRows& a, int first, int last, const ShortRows& b,
                      std::int32_t* out);

Dots dots_for(const std::string& instruction_set);

}  // namespace qap::cpu
