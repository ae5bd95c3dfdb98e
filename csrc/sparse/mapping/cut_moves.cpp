#include "sparse/mapping/cut_moves.hpp"

#include <numeric>
#include <queue>
#include <utility>

namespace qap::sparse {
namespace {

// In mean flows. The stiffness is the penalty for a group that is one node too full.
constexpr double kFirstTemperature = 0.3;
constexpr double kFirstStiffness = 0.08;
constexpr double kAddedStiffness = 0.5;

// Finds a chain of moves from a full group to one with room, by Dijkstra's method.
class Rebalancer {
 public:
  Rebalancer(const Cut& cut, Indices& sides)
      : cut_(cut), sides_(sides), members_(cut.groups()), pulls_(cut.groups()) {
    for (int i = 0; i < cut.size(); ++i) members_[sides[i]].push_back(i);
  }

  int room(int group) const {
    return cut_.capacities[group] - static_cast<int>(members_[group].size());
  }

  void relieve(int source, bool in_haste) {
    int target = 0;
    while (room(target) <= 0) ++target;
    if (in_haste) return move(members_[source].back(), target);

    // Any group's loosest node can also jump to the group with room.
    reached_.assign(cut_.groups(), {});
    queue_ = {};
    reach(source, 0, -1);
    int group = source;
    for (std::vector<bool> done(cut_.groups());;) {
      group = queue_.top().second;
      queue_.pop();
      if (room(group) > 0) break;
      if (done[group]) continue;
      done[group] = true;
      for (const int node : members_[group]) offer_moves(node, target);
    }
    while (group != source) {
      const int node = reached_[group].index;
      const int from = sides_[node];
      move(node, std::exchange(group, from));
    }
  }

 private:
  void move(int node, int group) {
    Indices& old = members_[sides_[node]];
    old.erase(std::find(old.rbegin(), old.rend(), node).base() - 1);
    members_[sides_[node] = group].push_back(node);
  }

  void reach(int group, Cost cost, int node) {
    if (cost >= reached_[group].cost) return;
    reached_[group] = {cost, node};
    queue_.emplace(-cost, group);
  }

  void offer_moves(int node, int jump) {
    const int own = sides_[node];
    const auto each_group = [&](auto visit) {
      cut_.flows.each(node,
                      [&](int other, Cost flow) { visit(cut_.group_of(other, sides_), flow); });
    };
    const auto offer = [&](int group, Cost = 0) {
      reach(group, reached_[own].cost + 1 + greater<Cost>(pulls_[own] - pulls_[group], 0), node);
    };
    each_group([&](int group, Cost flow) { pulls_[group] += flow; });
    each_group(offer);
    offer(jump);
    each_group([&](int group, Cost) { pulls_[group] = 0; });
  }

  const Cut& cut_;
  Indices& sides_;
  std::vector<Indices> members_;
  std::vector<Cost> pulls_;      // of each group on one node
  std::vector<Ranked> reached_;  // at what cost, and by moving which node into it
  std::priority_queue<std::pair<Cost, int>> queue_;
};

}  // namespace

void anneal_cut(const Cut& cut, const Indices& sizes, const Schedule& schedule, Random random,
                Workers& workers, Indices& sides) {
  const Rows& flows = cut.flows;
  if (flows.entries() == 0) return;
  Indices side_of = sides;
  for (int group = 0; group < cut.groups(); ++group) side_of.push_back(group);
  Indices room = cut.capacities;
  for (int i = 0; i < cut.size(); ++i) room[sides[i]] -= sizes[i];
  const int slack = std::accumulate(room.begin(), room.end(), 0);
  const auto strain = [slack](int left) {
    const double excess = left < 0 ? left : greater(left - slack, 0);
    return excess * excess;
  };
  double mean_flow = 0;
  for (const Cost flow : flows.values)
    mean_flow += std::abs(static_cast<double>(flow)) / flows.entries();
  const double mean_size = std::accumulate(sizes.begin(), sizes.end(), 0.0) / cut.size();

  Thermostat thermostat(schedule, 0, mean_flow * kFirstTemperature);
  std::int64_t work = 0;
  while (thermostat.sweep() < schedule.sweeps && !workers.stopped()) {
    const double done = 1 - thermostat.left();
    const double stiffness =
        (kFirstStiffness + kAddedStiffness * done * done) * mean_flow / (mean_size * mean_size);
    const double heat = thermostat.heat();
    const Random draws = random[thermostat.sweep()];
    int proposals = 0;
    int rises = 0;
    for (int i = 0; i < cut.size(); ++i) {
      if (flows.degree(i) == 0) continue;
      const std::uint64_t bits = draws[i].bits();
      const int from = side_of[i];
      const int to = side_of[flows.columns[flows.begin(i) + pick(bits, 0, flows.degree(i))]];
      if (to == from) continue;
      ++proposals;
      work += 20 + 2 * flows.degree(i);
      Cost change = 0;
      flows.each(i, [&](int other, Cost flow) {
        change += flow * (int{side_of[other] == from} - int{side_of[other] == to});
      });
      const double rise = static_cast<double>(change) +
                          stiffness * (strain(room[from] + sizes[i]) - strain(room[from]) +
                                       strain(room[to] - sizes[i]) - strain(room[to]));
      if (rise > heat * luck(bits)) continue;
      rises += rise > 0 ? 1 : 0;
      side_of[i] = to;
      room[from] += sizes[i];
      room[to] -= sizes[i];
    }
    work += 5 * cut.size() + 30;
    thermostat.end_sweep(proposals, rises);
  }
  workers.spend(work);
  std::copy_n(side_of.begin(), cut.size(), sides.begin());
}

void rebalance(const Cut& cut, const Workers& workers, Indices& sides) {
  Rebalancer rebalancer(cut, sides);
  for (int group = 0; group < cut.groups(); ++group) {
    while (rebalancer.room(group) < 0) rebalancer.relieve(group, workers.stopped());
  }
}

}  // namespace qap::sparse
