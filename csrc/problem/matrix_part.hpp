// The symmetric or antisymmetric part of an input matrix, and what set-up needs to know of it.
#pragma once

#include <vector>

#include "problem/divisor.hpp"

namespace qap {

// (M + sign * M^T) / divisor * factor, with a zero diagonal. Rows are computed when they are
// visited, so that a large problem needs no 64-bit copies.
class MatrixPart {
 public:
  MatrixPart(const Cost* matrix, int n, int sign);

  template <class Visit>
  void each_row(Visit visit) const {
    std::vector<Cost> band(static_cast<std::size_t>(kBand) * n_);
    for (int first = 0; first < n_; first += kBand) {
      const int count = lesser(int{kBand}, n_ - first);
      fill_band(first, count, band.data());
      for (int i = 0; i < count; ++i) visit(first + i, row_of(band.data(), i, n_));
    }
  }

  // The greatest common divisor of the entries as given; 0 if all are zero.
  Cost divisor() const { return divisor_; }

  // Divides by divisor() and multiplies by `factor`.
  void rescale(Cost factor);

  bool of_symmetric_matrix() const { return mirrored_; }
  bool of_a_diagonal() const { return mirrored_ && nonzeros_ == 0; }
  Cost range() const { return scaled(high_ - low_); }
  std::size_t nonzeros() const { return nonzeros_; }

  // No two rows differ by more than this, summed over their entries.
  double row_spread() const {
    return row_spread_ / static_cast<double>(scale_down_.value()) * static_cast<double>(factor_);
  }

  // Of a symmetric part: false only if exchanging i and j would change the matrix.
  bool may_match(int i, int j) const;

 private:
  static constexpr int kBand = 32;  // rows at a time, so that the transpose reads whole lines

  void fill_band(int first, int count, Cost* band) const;
  Cost unscaled(int i, int j) const {
    return row_of(matrix_, i, n_)[j] + sign_ * row_of(matrix_, j, n_)[i];
  }
  // Unsigned, because the diagonal passes through here too, and is not a multiple of the divisor.
  Cost scaled(Cost entry) const {
    return static_cast<Cost>(static_cast<std::uint64_t>(scale_down_.divide(entry)) * factor_);
  }

  const Cost* matrix_;
  int n_;
  int sign_;
  bool mirrored_;  // the matrix is symmetric, so no transpose need be read
  Cost divisor_ = 0;
  Cost factor_ = 1;
  Divisor scale_down_{1};
  Cost low_ = 0;
  Cost high_ = 0;
  std::size_t nonzeros_ = 0;
  double row_spread_ = 0;
  std::vector<std::uint64_t> weights_;
  std::vector<std::uint64_t> hashes_;
};

}  // namespace qap
