// Sinkhorn's method: finds a scale for each row and column of a matrix, so that all sum to 1.
#pragma once

#include <utility>
#include <vector>

#include "sparse/matching/kernel.hpp"

namespace qap::sparse {

// A sweep scales every row, and then the columns. Rows of different bands may be scaled at once.
class Sinkhorn {
 public:
  // Rows are `width` long. If there are fewer than columns, flat ones make up the number.
  Sinkhorn(const Kernel& kernel, int rows, int columns, int width, int bands)
      : kernel_(kernel),
        columns_(columns),
        width_(width),
        row_scales_(rows),
        column_scales_(width),
        column_bits_(width),
        vacancies_(width),
        column_sums_(bands, std::vector<float>(width)) {
    std::fill_n(column_scales_.begin(), columns, 1.0F);
  }

  // Before each new matrix. The scales so far become bits that `exponentiate` adds, or else a row
  // would lose all but the few columns that every row likes.
  void carry_over() {
    for (int l = 0; l < columns_; ++l)
      column_bits_[l] += log2_of(std::exchange(column_scales_[l], 1.0F));
    flat_row_ = column_bits_;
    std::fill(flat_row_.begin() + columns_, flat_row_.end(), -1e9F);
    kernel_.exponentiate(width_, flat_row_.data());
  }

  void exponentiate(float* bits) const {
    kernel_.add(1, column_bits_.data(), width_, bits);
    kernel_.exponentiate(width_, bits);
  }

  void scale_row(int i, const float* row, int band) {
    row_scales_[i] = 1 / kernel_.dot(row, column_scales_.data(), width_);
    kernel_.add(row_scales_[i], row, width_, column_sums_[band].data());
  }

  void scale_columns() {
    const auto flat_rows = static_cast<float>(columns_ - row_scales_.size());
    const float flat_scale =
        flat_rows / kernel_.dot(flat_row_.data(), column_scales_.data(), width_);
    std::vector<float> sums(width_);
    kernel_.add(flat_scale, flat_row_.data(), width_, sums.data());
    for (std::vector<float>& part : column_sums_) {
      kernel_.add(1, part.data(), width_, sums.data());
      std::fill(part.begin(), part.end(), 0.0F);
    }
    for (int l = 0; l < columns_; ++l) {
      column_scales_[l] = 1 / clamped(sums[l], 1e-9F, 1e9F);
      vacancies_[l] = flat_scale * flat_row_[l] * column_scales_[l];
    }
  }

  // The flat rows' share of a column.
  float vacancy(int column) const { return vacancies_[column]; }

  // Keeps that share of `out`, and gives the rest to the scaled row. Returns the largest entry.
  float blend(int i, const float* row, float keep, float* out) const {
    return kernel_.blend(keep, (1 - keep) * row_scales_[i], column_scales_.data(), row, width_,
                         out);
  }

 private:
  const Kernel& kernel_;
  int columns_;
  int width_;
  std::vector<float> row_scales_;
  std::vector<float> column_scales_;
  std::vector<float> column_bits_;
  std::vector<float> flat_row_;
  std::vector<float> vacancies_;
  std::vector<std::vector<float>> column_sums_;  // of each band, so that they add up in one order
};

}  // namespace qap::sparse
