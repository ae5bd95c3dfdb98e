// Turns a soft assignment into a permutation.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace qap::sparse {

// Each row takes its best column among those that are still vacant, and the surest rows choose
// first. `shares[i]` is row i.
template <class Rows>
std::vector<int> rounded(const Rows& shares, const std::vector<double>& sureness) {
  std::vector<std::pair<double, int>> order(sureness.size());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = {-sureness[i], i};
  std::sort(order.begin(), order.end());
  std::vector<int> vacant(order.size());
  std::iota(vacant.begin(), vacant.end(), 0);
  std::vector<int> columns(order.size());
  for (const auto& [doubt, i] : order) {
    const auto* row = shares[i];
    const auto best = std::max_element(vacant.begin(), vacant.end(),
                                       [row](int a, int b) { return row[a] < row[b]; });
    columns[i] = *best;
    vacant.erase(best);
  }
  return columns;
}

}  // namespace qap::sparse
