#include "problem/penalties.hpp"

#include <algorithm>

#include "problem/checks.hpp"

namespace qap {
namespace {

constexpr double kFewSwaps = 24;           // for each facility
constexpr double kLoosestTightMask = 0.5;  // the share of the placements that it allows
constexpr double kRoundingMargin = 1 + 1e-9;

}  // namespace

Penalties add_penalties(const bool* allowed, int n, double delta_bound, double quadratic_spread,
                        std::vector<Cost>& linear) {
  linear.resize(static_cast<std::size_t>(n) * n);
  double spread = quadratic_spread;
  for (int i = 0; i < n; ++i) {
    const auto [low, high] =
        std::minmax_element(row_of(linear.data(), i, n), row_of(linear.data(), i + 1, n));
    spread += static_cast<double>(*high - *low);
  }
  const auto [low, high] = std::minmax_element(linear.begin(), linear.end());
  const Cost highest = *high;
  // The last term lifts every forbidden placement above every allowed one.
  const double step = std::max(std::min(delta_bound, spread), static_cast<double>(highest - *low));
  // Any two assignments are fewer than n swaps apart.
  const double fine = std::min(n * delta_bound, spread);
  require(n * (step + fine) < 0x1p61, "costs could exceed the engine's 64 bits");

  const Cost penalty = static_cast<Cost>(step * kRoundingMargin) + 1;
  for (std::size_t k = 0; k < linear.size(); ++k) linear[k] += allowed[k] ? 0 : penalty;
  const double share =
      static_cast<double>(std::count(allowed, allowed + linear.size(), true)) / n / n;
  return {highest, static_cast<Cost>(fine * kRoundingMargin) + 1,
          share <= kLoosestTightMask && n * share * share <= kFewSwaps};
}

}  // namespace qap
