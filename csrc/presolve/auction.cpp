#include "presolve/auction.hpp"

#include <cmath>
#include <utility>

namespace qap::presolve {
namespace {

constexpr int kRounds = 9;
constexpr double kFirstStep = 0.02;  // the least rise of a price, as a share of the spread
constexpr double kRefinement = 6;    // from round to round

struct Offers {
  double best = HUGE_VAL;
  double second = HUGE_VAL;
  int column = 0;
};

Offers offers_in(const double* costs, const std::vector<double>& prices) {
  Offers offers;
  for (std::size_t l = 0; l < prices.size(); ++l) {
    const double cost = costs[l] + prices[l];
    if (cost >= offers.second) continue;
    offers.second = greater(offers.best, cost);
    if (cost < offers.best) offers = {cost, offers.second, static_cast<int>(l)};
  }
  return offers;
}

// The mean, over the rows, of the range of their finite costs.
double mean_range(const double* costs, int n, const Pause& pause) {
  double sum = 0;
  for (int i = 0; i < n; ++i) {
    if (i % 64 == 0) pause();
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (const double* cost = row_of(costs, i, n); cost != row_of(costs, i + 1, n); ++cost) {
      least = lesser(least, *cost);
      most = *cost < HUGE_VAL ? greater(most, *cost) : most;
    }
    sum += most - least;
  }
  return sum / n;
}

}  // namespace

Indices auction(const double* costs, std::vector<double>& prices, const Pause& pause) {
  constexpr std::int64_t kMostBidsOfARow = 400;  // in a round; rounding could make them endless
  const auto n = static_cast<int>(prices.size());
  const double range = mean_range(costs, n, pause);
  const double spread = range > 0 ? range : 1;
  Indices best;
  double step = kFirstStep * spread;
  for (int round = 0; round < kRounds; ++round, step /= kRefinement) {
    Indices holders(n, -1);
    Indices waiting = sparse::identity(n);
    for (std::int64_t bids = 0; !waiting.empty(); ++bids) {
      if (bids % 64 == 0) pause();
      if (bids > kMostBidsOfARow * n && !best.empty()) return best;
      const Offers offers = offers_in(row_of(costs, waiting.back(), n), prices);
      prices[offers.column] += lesser(offers.second - offers.best, n * spread) + step;
      std::swap(waiting.back(), holders[offers.column]);
      if (waiting.back() < 0) waiting.pop_back();
    }
    best = sparse::inverse(holders);
  }
  return best;
}

}  // namespace qap::presolve
