#include "presolve/tiers.hpp"

namespace qap::presolve {
namespace {

constexpr std::size_t kMostTiers = 8;
constexpr int kSampledLocations = 16;

template <class T>
bool is_nearer(T a, T b, int sign) {
  return sign > 0 ? a < b : a > b;
}

// A quick look: from a location and its nearest, the farthest are equally far.
bool may_have_tiers(const Matrix& table, int sign) {
  const auto agree = [&](const std::vector<double>& own, const std::vector<double>& nearest) {
    const auto [low, high] = std::minmax_element(own.begin(), own.end());
    const double farthest = sign > 0 ? *high : *low;
    for (std::size_t k = 0; k < own.size() && *low != *high; ++k) {
      if (own[k] == farthest && nearest[k] != farthest) return false;
    }
    return true;
  };
  return compare_with_the_nearest(table, sign, agree);
}

template <class T>
std::optional<Matrix> tiers_of(const T* table, int n, int sign, const Pause& pause) {
  Indices all_groups;
  std::vector<T> costs;
  Indices groups(n);  // each is named after its first location
  while (true) {
    std::optional<T> farthest;  // within a group
    for (int i = 0; i < n; ++i) {
      pause();
      for (int j = groups[i]; j < n; ++j) {
        const T entry = row_of(table, i, n)[j];
        if (j == i || groups[j] != groups[i]) continue;
        if (!farthest || is_nearer(*farthest, entry, sign)) farthest = entry;
      }
    }
    if (!farthest) break;
    if (costs.size() == kMostTiers) return std::nullopt;
    const T cost = costs.emplace_back(*farthest);
    const auto are_together = [&](int i, int j) {
      return i == j || is_nearer(row_of(table, i, n)[j], cost, sign);
    };
    for (int i = 0; i < n; ++i) {
      for (groups[i] = 0; !are_together(i, groups[i]);) ++groups[i];
    }
    for (int i = 0; i < n; ++i) {
      pause();
      for (int j = 0; j < n; ++j) {
        if ((groups[i] == groups[j]) != are_together(i, j)) return std::nullopt;
      }
    }
    all_groups.insert(all_groups.end(), groups.begin(), groups.end());
  }
  if (costs.size() < 2) return std::nullopt;
  Matrix tiers{Matrix::Storage::kTiers, n, n, array_of(std::move(costs))};
  tiers.indices = array_of(std::move(all_groups));
  return tiers;
}

}  // namespace

std::optional<Matrix> as_tiers(const Matrix& table, int sign, const Pause& pause) {
  if (!may_have_tiers(table, sign)) return std::nullopt;
  const Matrix full = table.in_full(pause);
  return std::visit([&](const auto& array) { return tiers_of(array.data, full.rows, sign, pause); },
                    full.values);
}

bool compare_with_the_nearest(
    const Matrix& distance, int sign,
    const std::function<bool(std::vector<double>& own, std::vector<double>& nearest)>& visit) {
  const int n = distance.rows;
  for (int i = 0; n > 2 && i < n; i += 1 + n / kSampledLocations) {
    std::vector<double> own(n);
    std::vector<double> nearest(n);
    distance.read_row(i, own.data());
    int k = i == 0 ? 1 : 0;
    for (int j = 0; j < n; ++j) {
      if (j != i && is_nearer(own[j], own[k], sign)) k = j;
    }
    distance.read_row(k, nearest.data());
    for (std::vector<double>* row : {&own, &nearest}) {
      row->erase(row->begin() + greater(i, k));
      row->erase(row->begin() + lesser(i, k));
    }
    if (!visit(own, nearest)) return false;
  }
  return true;
}

}  // namespace qap::presolve
