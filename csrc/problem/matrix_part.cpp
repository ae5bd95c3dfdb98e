#include "problem/matrix_part.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "common/random.hpp"
#include "problem/checks.hpp"

namespace qap {
namespace {

struct TwoLargest {
  double first = 0;
  double second = 0;

  void add(double value) {
    second = std::max(second, std::min(first, value));
    first = std::max(first, value);
  }
  double sum() const { return first + second; }
};

}  // namespace

MatrixPart::MatrixPart(const Cost* matrix, int n, int sign)
    : matrix_(matrix),
      n_(n),
      sign_(sign),
      mirrored_(is_symmetric(matrix, n)),
      weights_(n),
      hashes_(n) {
  for (int k = 0; k < n; ++k) weights_[k] = Random(0)[k].bits();
  TwoLargest around_zero;
  TwoLargest around_centre;
  Cost centre = 0;
  each_row([&](int i, const Cost* row) {
    // Any centre gives a valid bound; the first row's mean is a good one for dense matrices.
    if (i == 0) centre = static_cast<Cost>(std::accumulate(row, row + n, 0.0) / n);
    Cost low = 0;
    Cost high = 0;
    std::uint64_t from_zero = 0;
    std::uint64_t from_centre = 0;
    std::size_t nonzeros = 0;
    std::uint64_t hash = 0;
    for (int k = 0; k < n; ++k) {
      low = std::min(low, row[k]);
      high = std::max(high, row[k]);
      from_zero += std::abs(row[k]);
      from_centre += std::abs(row[k] - centre);
      nonzeros += row[k] != 0 ? 1 : 0;
      hash += static_cast<std::uint64_t>(row[k]) * weights_[k];
    }
    low_ = std::min(low_, low);
    high_ = std::max(high_, high);
    // With huge entries the sums may have wrapped, so a looser bound stands in for them.
    const double loose = n * static_cast<double>(high - low + std::abs(centre));
    around_zero.add(loose < 0x1p63 ? static_cast<double>(from_zero) : loose);
    around_centre.add(loose < 0x1p63 ? static_cast<double>(from_centre) : loose);
    nonzeros_ += nonzeros;
    hashes_[i] = hash;
    divisor_ = common_divisor(divisor_, row, n);
  });
  row_spread_ = std::min(around_zero.sum(), around_centre.sum());
}

void MatrixPart::fill_band(int first, int count, Cost* band) const {
  if (mirrored_) {
    const Cost* rows = row_of(matrix_, first, n_);
    for (int k = 0; k < count * n_; ++k) band[k] = scaled(rows[k] + sign_ * rows[k]);
  } else {
    for (int left = 0; left < n_; left += kBand) {
      const int right = lesser(left + kBand, n_);
      for (int i = 0; i < count; ++i) {
        for (int j = left; j < right; ++j) row_of(band, i, n_)[j] = scaled(unscaled(first + i, j));
      }
    }
  }
  for (int i = 0; i < count; ++i) row_of(band, i, n_)[first + i] = 0;
}

void MatrixPart::rescale(Cost factor) {
  scale_down_ = Divisor(std::max<Cost>(divisor_, 1));
  factor_ = factor;
}

bool MatrixPart::may_match(int i, int j) const {
  const auto shared = static_cast<std::uint64_t>(2 * row_of(matrix_, i, n_)[j]);
  return hashes_[i] - shared * weights_[j] == hashes_[j] - shared * weights_[i];
}

}  // namespace qap
