// The part of a Slope that grows a first guess from two anchors.
#include <algorithm>
#include <tuple>

#include "presolve/slope.hpp"
#include "sparse/level.hpp"
#include "sparse/pairing.hpp"

namespace qap::presolve {
namespace {

constexpr double kAnchoringWork = 4e7;  // the pairs of locations that are tried, times their number
constexpr double kShareOfPairs = 0.25;
constexpr std::size_t kMostAnchors = 24;  // that a later facility is measured against
constexpr std::size_t kCulling = 8;       // of the sprouts, each time that they double

}  // namespace

// Each next facility takes the vacant location that costs least with the anchors.
void Slope::grow(const Indices& order, std::size_t count, Sprout& sprout) const {
  const auto real = static_cast<int>(locations_.size());
  std::vector<double> costs(real);
  while (sprout.places.size() < count) {
    const int i = order[sprout.places.size()];
    for (int l = 0; l < real; ++l)
      costs[l] = linear_.size == 0 ? 0 : row_of(linear_.data, i, n_)[l];
    std::size_t anchors = 0;
    for (std::size_t k = 0; k < sprout.places.size() && anchors < kMostAnchors; ++k) {
      if (sprout.places[k] < 0) continue;
      ++anchors;
      for (const auto& [flow, distance] : terms_) {
        if (!flow.has_pairs || !distance.has_pairs) continue;
        const double weight = 2 * row_of(flow.entries.data, order[k], n_)[i];
        const double* lengths = row_of(distance.entries.data, sprout.places[k], n_);
        for (int l = 0; l < real; ++l) costs[l] += weight * lengths[l];
      }
    }
    for (const int taken : sprout.places) {
      if (taken >= 0) costs[taken] = HUGE_VAL;
    }
    const auto cheapest = std::min_element(costs.begin(), costs.end());
    // Both are for one anchor, or a sprout would gain by having few.
    const double cost = *cheapest / static_cast<double>(anchors);
    const double refuge =
        real == n_ ? HUGE_VAL : placing(i, real + i) / static_cast<double>(order.size());
    sprout.cost += lesser(cost, refuge);
    sprout.places.push_back(cost < refuge ? static_cast<int>(cheapest - costs.begin()) : -1);
  }
}

Indices Slope::anchored(Random random) const {
  const auto real = static_cast<int>(locations_.size());
  Indices order = sparse::shuffled(static_cast<int>(facilities_.size()), random);
  // Anchors that lie far apart fix the rest best. But the farthest are most often outliers.
  const double* flows = row_of(terms_[0].flow.entries.data, order[0], n_);
  const auto gap = [&](int i) { return std::abs(flows[i] - flows[order[0]]); };
  for (std::size_t k = 2; k < lesser<std::size_t>(order.size(), real == n_ ? 5 : 0); ++k) {
    if (gap(order[k]) > gap(order[1])) std::swap(order[1], order[k]);
  }
  std::vector<std::pair<double, int>> pairs;
  const auto wanted =
      static_cast<std::size_t>(lesser(kAnchoringWork / real, kShareOfPairs * real * real)) + 1;
  const auto keep_the_best = [&] {
    if (pairs.size() <= wanted) return;
    std::nth_element(pairs.begin(), pairs.begin() + static_cast<std::ptrdiff_t>(wanted),
                     pairs.end());
    pairs.resize(wanted);
  };
  for (int a = 0; a < real; ++a) {
    pause_();
    for (int b = 0; b < real; ++b) {
      double cost = placing(order[0], a) + placing(order[1], b);
      for (const auto& [flow, distance] : terms_) {
        if (flow.has_pairs && distance.has_pairs)
          cost += 2 * row_of(flow.entries.data, order[0], n_)[order[1]] *
                  row_of(distance.entries.data, a, n_)[b];
      }
      if (a != b) pairs.emplace_back(cost, a * real + b);
    }
    if (pairs.size() > 2 * wanted) keep_the_best();
  }
  keep_the_best();
  std::vector<Sprout> sprouts;
  sprouts.reserve(pairs.size());
  for (const auto& [cost, pair] : pairs) sprouts.push_back({cost, {pair / real, pair % real}});
  for (std::size_t count = 4; count < 2 * order.size(); count *= 2) {
    for (Sprout& sprout : sprouts) {
      pause_();
      grow(order, lesser(count, order.size()), sprout);
    }
    std::sort(sprouts.begin(), sprouts.end(), [](const Sprout& a, const Sprout& b) {
      return std::tie(a.cost, a.places) < std::tie(b.cost, b.places);
    });
    sprouts.resize(whole_parts(sprouts.size(), kCulling));
  }
  Indices genes(n_, -1);
  for (std::size_t k = 0; k < order.size(); ++k) {
    const int place = sprouts[0].places[k];
    genes[order[k]] = place < 0 && real < n_ ? real + order[k] : place;
  }
  sparse::fill_vacancies(genes);
  return genes;
}

}  // namespace qap::presolve
