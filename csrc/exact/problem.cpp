#include "exact/problem.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "exact/tuning.hpp"
#include "problem/checks.hpp"

namespace qap::exact {
namespace {

int checked_size(int n) {
  require(0 < n && n <= kMaxProvedSize, "the problem is empty, or too large for a proof");
  return n;
}

double largest_of(const std::vector<Cost>& entries) {
  double top = 0;
  for (const Cost entry : entries) top = greater(top, std::abs(static_cast<double>(entry)));
  return top;
}

}  // namespace

Problem::Problem(const Input& input)
    : size(checked_size(input.size)),
      flow(input.flow, input.flow + size * size),
      distance(input.distance, input.distance + size * size),
      linear(input.linear, input.linear + size * size),
      allowed(input.allowed, input.allowed + size * size),
      by_distance(size * size),
      is_folded(input.is_folded),
      margin(input.margin),
      facility_symmetries(input.facility_pattern, size, input.stop),
      location_symmetries(input.location_pattern, size, input.stop) {
  for (int k = 0; k < size; ++k) {
    flow[k * size + k] = distance[k * size + k] = 0;
    Gene* order = &by_distance[k * size];
    std::iota(order, order + size, 0);
    std::sort(order, order + size,
              [&](Gene a, Gene b) { return distance[k * size + a] < distance[k * size + b]; });
  }
  const double pairs = largest_of(flow) * largest_of(distance) * (is_folded ? 1 : 2);
  const double top = greater(pairs, largest_of(linear));
  const auto limit = static_cast<double>(entry_limit(size));
  require(top <= limit, "the entries are too large for a proof");
  require(0 <= margin && margin <= dual_limit(1), "the margin is out of range");
  while (scale < kFinestScale && 2 * static_cast<double>(scale) * top <= limit) scale *= 2;
}

Cost Problem::cost(const std::vector<Gene>& places) const {
  Cost sum = 0;
  for (int i = 0; i < size; ++i) {
    sum += linear[i * size + places[i]];
    for (int k = 0; k < i; ++k) sum += pair_cost(i, places[i], k, places[k]);
  }
  return sum;
}

}  // namespace qap::exact
