#include "line/problem.hpp"

#include <cmath>
#include <functional>
#include <numeric>

#include "line/tuning.hpp"

namespace qap::line {

Score Problem::placing(int item, int first) const {
  Score score{0, linear(item, first)};
  if (spans.degree(item) == 0) return score;
  const auto starts = spans.columns.begin();
  const auto next = static_cast<int>(
      std::upper_bound(starts + spans.begin(item), starts + spans.end(item), first) - starts);
  score.violation = next < spans.end(item) ? spans.columns[next] - first : cells;
  if (next > spans.begin(item))
    score.violation = clamped<Cost>(first - spans.values[next - 1], 0, score.violation);
  return score;
}

bool Problem::fits(const Indices& firsts) const {
  if (firsts.size() != lengths.size()) return false;
  int end = 0;
  for (const int item : order_of(firsts)) {
    if (firsts[item] < end || firsts[item] > cells - lengths[item]) return false;
    end = firsts[item] + lengths[item];
  }
  return true;
}

Cost Problem::cost(const Indices& firsts) const {
  Score score;
  for (int item = 0; item < size(); ++item) {
    score += placing(item, firsts[item]);
    const int end = firsts[item] + lengths[item];
    weights.each(item, [&](int other, Cost weight) {
      score.cost += weight * greater(firsts[other] - end, 0);
    });
  }
  return score.violation > 0 ? kUnlawful + score.violation : score.cost;
}

// At best an item has its heaviest partners beside it, two at a time, and its foes at the far end.
void Problem::set_bound() {
  const int shortest = *std::min_element(lengths.begin(), lengths.end());
  Cost twice = 0;
  std::vector<Cost> own;
  for (int item = 0; item < size(); ++item) {
    own.clear();
    weights.each(item, [&](int other, Cost weight) {
      if (weight > 0) own.push_back(weight);
      if (weight < 0) twice += weight * (cells - lengths[item] - lengths[other]);
    });
    std::sort(own.begin(), own.end(), std::greater<>());
    for (int k = 0; k < static_cast<int>(own.size()); ++k) twice += own[k] * (k / 2) * shortest;
    if (linear.empty()) continue;
    Cost least = 0;
    linear.rows().each(item, [&](int, Cost cost) { least = lesser(least, cost); });
    twice += 2 * least;
  }
  bound = twice - (twice >> 1);
}

bool Problem::suits_slides() const {
  const Indices order = order_of(lawful);
  int begin = 0;
  int end = size();
  while (begin < end && lawful[order[begin]] == begin && is_stuck(order[begin], begin)) ++begin;
  while (begin < end && is_stuck(order[end - 1], cells - 1 - (size() - end))) --end;
  double pull = 1;  // of its partners on a typical item
  for (const Cost weight : weights.values) pull += std::abs(static_cast<double>(weight)) / size();
  const auto roughness = [&](int item) {
    double sum = 0;
    linear.rows().each(item, [&](int first, Cost cost) {
      sum += std::abs(static_cast<double>(cost - linear(item, greater(first - 1, 0))));
    });
    return sum / cells;
  };
  double obstacles = 0;  // the items between the pinned ends that a shift of one cell would oust
  for (int k = begin; k < end; ++k) {
    Cost room = 0;
    spans.each(order[k], [&](int low, Cost high) { room += high - low + 1; });
    if (room > 0) obstacles += spans.degree(order[k]) / static_cast<double>(room);
    if (!linear.empty()) obstacles += lesser(roughness(order[k]) / pull / kItemsToAnObstacle, 1.0);
  }
  return obstacles * kItemsToAnObstacle <= end - begin &&
         std::accumulate(weights.values.begin(), weights.values.end(), Cost{0}) >= 0;
}

Indices Problem::packed(Indices wishes) const {
  Indices middles(size());
  for (int item = 0; item < size(); ++item) middles[item] = 2 * wishes[item] + lengths[item];
  const Indices order = order_of(middles);
  int edge = 0;
  for (const int item : order) edge = (wishes[item] = greater(wishes[item], edge)) + lengths[item];
  edge = cells;
  for (auto item = order.rbegin(); item != order.rend(); ++item)
    edge = wishes[*item] = lesser(wishes[*item], edge - lengths[*item]);
  return wishes;
}

Indices order_of(const Indices& firsts) {
  Indices order = sparse::identity(static_cast<int>(firsts.size()));
  sparse::sort_by(order, {firsts.begin(), firsts.end()});
  return order;
}

}  // namespace qap::line
