#include "exact/bounding.hpp"

#include <algorithm>
#include <cstdlib>

#include "exact/sorting.hpp"

namespace qap::exact {

bool Bounder::tighten(Node& node) {
  if (node.is_thin()) return sort(node) && offer(node);
  const double spread = spread_of(node);
  if (node.duals.rows.empty() || spread * kStaleSpread <= node.duals.spread) {
    return start_afresh(node, spread);
  }
  double temperature = temperature_for(node);
  for (int round = 0; round < kRounds; ++round, temperature *= kCooling) {
    const double before = gap(node.bound);
    if (!improve(node, temperature, kPasses)) return false;
    if (*stop_) return true;
    if (gap(certified_) > kLostGround * before) return anneal(node);
    if (before - gap(node.bound) < kWorthAnotherRound * gap(node.bound)) break;
  }
  return offer(node);
}

bool Bounder::probe(Node& node) {
  return node.is_thin() ? sort(node) : improve(node, temperature_for(node), kProbePasses);
}

bool Bounder::sort(Node& node) {
  node.close_orbits();
  cells_.resize(node.linear.size());
  take_sorted_shares(problem_, node, cells_.data());
  result_->work += kWorkOfAThinCell * node.size * node.size;
  return assign(node);
}

// Floats that were fitted to far larger costs would drown those that are left.
bool Bounder::start_afresh(Node& node, double spread) {
  Duals& duals = node.duals;
  duals.spread = spread;
  duals.rows.assign(node.row_at(node.size, 0), 0);
  duals.columns = duals.rows;
  if (!certify(node)) return false;
  duals.facility_prices.assign(assignment_.row_prices.begin(), assignment_.row_prices.end());
  duals.location_prices.assign(assignment_.column_prices.begin(), assignment_.column_prices.end());
  return offer(node) && anneal(node);
}

bool Bounder::anneal(Node& node) {
  double temperature = kFreshHeat * gap(certified_) / (node.size * node.size);
  for (int round = 0; round < kMostFreshRounds && !is_stopped(); ++round) {
    const double before = gap(certified_);
    if (!improve(node, temperature, kFreshPasses) || !offer(node)) return false;
    const double coldest = temperature_for(node);
    const bool is_cold = temperature * kFreshCooling <= coldest;
    if (is_cold && before - gap(certified_) < kWorthAnotherFreshRound * before) break;
    temperature = greater(temperature * kFreshCooling, coldest);
  }
  return true;
}

double Bounder::spread_of(const Node& node) const {
  const auto largest = [&](const std::vector<Cost>& matrix, const std::vector<Gene>& items) {
    Cost top = 0;
    for (const int a : items) {
      for (const int b : items) top = greater<Cost>(top, std::abs(matrix[a * problem_.size + b]));
    }
    return static_cast<double>(top);
  };
  return largest(problem_.flow, node.facilities) * largest(problem_.distance, node.locations);
}

double Bounder::temperature_for(const Node& node) const {
  return greater(gap(node.bound), 1.0) / (node.size * node.size);
}

bool Bounder::improve(Node& node, double temperature, int passes) {
  node.close_orbits();
  const auto open = node.is_open.begin();
  for (int i = 0; i < node.size; ++i) {
    if (std::count(open + i * node.size, open + (i + 1) * node.size, 1) == 0) return false;
  }
  kernel_.smooth(problem_, node, space(), temperature, passes, *stop_);
  count_passes(node, passes);
  return *stop_ || certify(node);
}

bool Bounder::certify(Node& node) {
  cells_.resize(node.linear.size());
  kernel_.certify(problem_, node, space(), cells_.data(), *stop_);
  count_passes(node, kPassesInACertificate);
  return *stop_ || assign(node);
}

// An assignment costs at least what its cells cost alone and have taken from their pairs.
bool Bounder::assign(Node& node) {
  const int m = node.size;
  for (int cell = 0; cell < m * m; ++cell) {
    cells_[cell] = node.is_open[cell] ? cells_[cell] + node.linear[cell] * problem_.scale : kNoCost;
  }
  const Cost least = assignment_.solve(cells_.data(), m);
  if (least == kNoCost) return false;
  certified_ = node.placed_cost * problem_.scale + least;
  node.bound = greater(node.bound, certified_);
  if (node.bound > cutoff()) return false;
  for (int i = 0; i < m; ++i) {
    for (int j = 0; j < m; ++j) {
      if (!node.is_open[i * m + j]) continue;
      cells_[i * m + j] -= assignment_.row_prices[i] + assignment_.column_prices[j];
      if (certified_ + cells_[i * m + j] > cutoff()) node.is_open[i * m + j] = 0;
    }
  }
  return true;
}

std::vector<Cost> Bounder::child_bounds(Node& node) {
  std::vector<Cost> bounds = cells_;
  if (!node.is_thin()) {
    kernel_.look_ahead(problem_, node, space(), bounds.data(), *stop_);
    count_passes(node, kPassesInACertificate);
  }
  for (std::size_t cell = 0; cell < bounds.size(); ++cell) {
    if (!node.is_open[cell]) continue;
    bounds[cell] += certified_;
    if (bounds[cell] > cutoff()) node.is_open[cell] = 0;
  }
  node.close_orbits();
  return bounds;
}

// Completes the node as its last linear assignment did, which may bring the cutoff below its bound.
bool Bounder::offer(const Node& node) {
  if (*stop_) return true;  // that assignment may be another node's
  std::vector<Gene> places = node.places;
  for (int i = 0; i < node.size; ++i) {
    places[node.facilities[i]] = node.locations[assignment_.column_of[i]];
  }
  const Cost cost = problem_.cost(places);
  if (problem_.margin > 0 && node.size == 1) {
    result_->ties.insert(result_->ties.end(), places.begin(), places.end());
    result_->work += kWorkOfATie;
  }
  if (cost < result_->best_cost) {
    result_->best_cost = cost;
    result_->best = std::move(places);
  }
  return node.bound <= cutoff();
}

Workspace& Bounder::space() {
  if (!space_) space_.emplace(problem_.size);
  return *space_;
}

void Bounder::count_passes(const Node& node, int passes) {
  const std::int64_t open = std::count(node.is_open.begin(), node.is_open.end(), 1);
  result_->work += passes * (open + kRowOverhead * node.size) * node.size * node.width();
}

}  // namespace qap::exact
