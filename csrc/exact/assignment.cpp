#include "exact/assignment.hpp"

#include <numeric>

namespace qap::exact {

Cost Assignment::solve(const Cost* costs, int n, std::int64_t max_steps) {
  costs_ = costs;
  n_ = n;
  steps_ = 0;
  if (!start_from_minima()) return kNoCost;
  for (int row = 0; row < n && steps_ < max_steps; ++row) {
    if (column_of[row] < 0 && !augment_from(row)) return kNoCost;
  }
  Cost sum = 0;
  for (int k = 0; k < n; ++k) sum += row_prices[k] + column_prices[k];
  return sum;
}

bool Assignment::start_from_minima() {
  row_prices.assign(n_, kNoCost);
  column_prices.assign(n_, kNoCost);
  column_of.assign(n_, -1);
  row_of_.assign(n_, -1);
  reached_from_.resize(n_);
  columns_.resize(n_);
  for (int i = 0; i < n_; ++i) {
    const Cost* row = row_of(costs_, i, n_);
    for (int j = 0; j < n_; ++j) row_prices[i] = lesser(row_prices[i], row[j]);
    if (row_prices[i] == kNoCost) return false;
    for (int j = 0; j < n_; ++j) {
      if (row[j] != kNoCost) column_prices[j] = lesser(column_prices[j], row[j] - row_prices[i]);
    }
  }
  for (const Cost price : column_prices) {
    if (price == kNoCost) return false;
  }
  for (int i = 0; i < n_; ++i) {
    const Cost* row = row_of(costs_, i, n_);
    for (int j = 0; j < n_ && column_of[i] < 0; ++j) {
      if (row_of_[j] >= 0 || row[j] != row_prices[i] + column_prices[j]) continue;
      column_of[i] = j;
      row_of_[j] = i;
    }
  }
  return true;
}

bool Assignment::augment_from(int row) {
  lengths_.assign(n_, kNoCost);
  std::iota(columns_.begin(), columns_.end(), 0);
  int unsettled = n_;  // they come first in columns_
  int column = -1;
  Cost length = 0;
  for (int i = row; i >= 0; i = row_of_[column]) {
    const Cost* entries = row_of(costs_, i, n_);
    const Cost start = length - row_prices[i];
    int nearest = 0;
    length = kNoCost;
    for (int t = 0; t < unsettled; ++t) {
      const int j = columns_[t];
      if (entries[j] != kNoCost && start + entries[j] - column_prices[j] < lengths_[j]) {
        lengths_[j] = start + entries[j] - column_prices[j];
        reached_from_[j] = i;
      }
      if (lengths_[j] < length || (lengths_[j] == length && row_of_[j] < 0)) {
        length = lengths_[j];
        nearest = t;
      }
    }
    if (length == kNoCost) return false;
    steps_ += unsettled;
    column = columns_[nearest];
    std::swap(columns_[nearest], columns_[--unsettled]);
  }
  row_prices[row] += length;
  for (int t = unsettled + 1; t < n_; ++t) {
    const int j = columns_[t];
    row_prices[row_of_[j]] += length - lengths_[j];
    column_prices[j] -= length - lengths_[j];
  }
  while (column >= 0) {
    const int i = row_of_[column] = reached_from_[column];
    std::swap(column_of[i], column);
  }
  return true;
}

}  // namespace qap::exact
