#include "soft/centred.hpp"

#include <cmath>
#include <numeric>

#include "simd/floats.hpp"

namespace qap::soft {

Centred::Centred(const ProblemView& problem, const void* matrices) : side_(problem) {
  side_.flows = matrices;
  for (int term = 0; term < terms(); ++term)
    with_matrices(side_, [&](const auto& m) { take_means(m.flow(term, 0), term); });
  rescale(std::vector<double>(terms(), 1));
}

void Centred::rescale(std::vector<double> factors) {
  factors_ = std::move(factors);
  squares_of_rows_.assign(size(), 0);
  squares_of_terms_.assign(terms(), 0);
  cpu::FloatRows row(1, size());
  for (int term = 0; term < terms(); ++term) {
    for (int i = 0; i < size(); ++i) {
      write_row(term, i, row[0]);
      for (int k = 0; k < size(); ++k) row[0][k] *= 0x1p-16F;  // or the squares could overflow
      const double squares = cpu::dot(row[0], row[0], row.width()) * 0x1p32;
      squares_of_rows_[i] += squares;
      squares_of_terms_[term] += squares;
    }
  }
}

// Off the diagonal, a term is M'[i][j] + a[i] + a[j], or with - a[j] if it is antisymmetric. This
// finds the a that leaves each row of M' a sum of zero.
template <class Entry>
void Centred::take_means(const Entry* matrix, int term) {
  using Sum = std::conditional_t<sizeof(Entry) < 8, Cost, double>;
  const int n = size();
  std::vector<double> sums(n);
  for (int i = 0; i < n; ++i) {
    sums[i] = static_cast<double>(
        std::accumulate(row_of(matrix, i, n), row_of(matrix, i + 1, n), Sum{0}));
  }
  const double all = std::accumulate(sums.begin(), sums.end(), 0.0) / (2 * (n - 1));
  const double count = side_.is_symmetric(term) ? greater(n - 2, 1) : n;
  for (const double sum : sums) {
    means_.push_back((sum - all) / count);
    weights_.push_back(static_cast<float>((means_.back() - all / n) * std::sqrt(count)));
  }
}

void Centred::write_row(int term, int row, float* out) const {
  const int n = size();
  const double* const means = row_of(means_.data(), term, n);
  const double sign = side_.is_symmetric(term) ? 1 : -1;
  const double factor = factors_[term];
  const double own = means[row];
  with_matrices(side_, [&](const auto& m) {
    const auto* const entries = m.flow(term, row);
    for (int k = 0; k < n; ++k) {
      out[k] =
          static_cast<float>(factor * (static_cast<double>(entries[k]) - own - sign * means[k]));
    }
  });
  out[row] = 0;
}

}  // namespace qap::soft
