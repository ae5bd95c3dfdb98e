// Sinkhorn's method: finds a scale for each row and column of a matrix, so that all sum to 1.
#pragma once

#include <vector>

#include "sparse/matching/kernel.hpp"

namespace qap::sparse {

// A sweep scales every row, and then the columns. Rows of different bands may be scaled at once.
class Sinkhorn {
 public:
  // Rows are `width` long. A column's sum counts as no less than `least` and no more than `most`.
  Sinkhorn(const Kernel& kernel, int size, int width, int bands, float least, float most)
      : kernel_(kernel),
        width_(width),
        least_(least),
        most_(most),
        row_scales_(size),
        column_scales_(width),
        column_sums_(bands, std::vector<float>(width)) {
    std::fill_n(column_scales_.begin(), size, 1.0F);
  }

  void scale_row(int i, const float* row, int band) {
    row_scales_[i] = 1 / kernel_.dot(row, column_scales_.data(), width_);
    kernel_.add(row_scales_[i], row, width_, column_sums_[band].data());
  }

  void scale_columns() {
    std::vector<float> sums(width_);
    for (std::vector<float>& part : column_sums_) {
      kernel_.add(1, part.data(), width_, sums.data());
      std::fill(part.begin(), part.end(), 0.0F);
    }
    for (std::size_t l = 0; l < row_scales_.size(); ++l) {
      column_scales_[l] = 1 / clamped(sums[l], least_, most_);
    }
  }

  // Keeps that share of `out`, and gives the rest to the scaled row. Returns the largest entry.
  float blend(int i, const float* row, float keep, float* out) const {
    return kernel_.blend(keep, (1 - keep) * row_scales_[i], column_scales_.data(), row, width_,
                         out);
  }

 private:
  const Kernel& kernel_;
  int width_;
  float least_;
  float most_;
  std::vector<float> row_scales_;
  std::vector<float> column_scales_;
  std::vector<std::vector<float>> column_sums_;  // of each band, so that they add up in one order
};

}  // namespace qap::sparse
