#include "sparse/mapping/cut.hpp"

#include <numeric>

#include "sparse/mapping/cut_moves.hpp"
#include "sparse/pairing.hpp"

namespace qap::sparse {
namespace {

constexpr int kNodesPerGroup = 16;  // at the coarsest level; fewer cannot be balanced
constexpr double kCutRate = 0.25;   // of the proposals that cross a border
constexpr int kLeastCluster = 4;
constexpr int kMostCluster = 20;

// Deals the nodes out in their order, to each group its share.
Indices dealt(const Cut& cut, const Indices& sizes, const Indices& order) {
  const Cost total = std::accumulate(sizes.begin(), sizes.end(), Cost{0});
  Indices sides(cut.size());
  Cost filled = 0;
  Cost capacity = cut.capacities[0];
  int group = 0;
  for (const int node : order) {
    while (2 * filled + sizes[node] > 2 * capacity && capacity < total)
      capacity += cut.capacities[++group];
    sides[node] = group;
    filled += sizes[node];
  }
  return sides;
}

struct Merged {
  Cut cut;
  Indices sizes;
  Indices pair_of;
};

Merged merged(const Cut& cut, const Indices& sizes, Random random) {
  const int size = (cut.size() + 1) / 2;
  Merged coarse{{{}, cut.capacities}, Indices(size), pair_facilities(cut.flows, random)};
  Indices column_of = coarse.pair_of;
  for (int group = 0; group < cut.groups(); ++group) column_of.push_back(size + group);
  coarse.cut.flows =
      contracted(cut.flows, members(coarse.pair_of, size), column_of, size + cut.groups(), false);
  for (int i = 0; i < cut.size(); ++i) coarse.sizes[coarse.pair_of[i]] += sizes[i];
  return coarse;
}

// An order in which pairs, pairs of pairs and so on stand together.
Indices nested_order(const Cut& cut, const Indices& sizes, Random random) {
  Indices order = identity(cut.size());
  if (cut.size() <= 2) return order;
  const Merged coarse = merged(cut, sizes, random);
  const Indices ranks = inverse(nested_order(coarse.cut, coarse.sizes, random[0]));
  std::vector<Cost> keys;
  for (const int pair : coarse.pair_of) keys.push_back(ranks[pair]);
  sort_by(order, keys);
  return order;
}

Indices cut_by_levels(const Cut& cut, const Indices& sizes, int sweeps, Random random,
                      Workers& workers) {
  if (workers.stopped()) return dealt(cut, sizes, identity(cut.size()));
  workers.spend(60 * std::int64_t{cut.flows.entries()});
  Indices sides;
  if (cut.size() <= kNodesPerGroup * cut.groups()) {
    sides = dealt(cut, sizes, nested_order(cut, sizes, random[0]));
  } else {
    const Merged coarse = merged(cut, sizes, random[0]);
    const Indices above = cut_by_levels(coarse.cut, coarse.sizes, sweeps, random[1], workers);
    for (const int pair : coarse.pair_of) sides.push_back(above[pair]);
  }
  anneal_cut(cut, sizes, {sweeps, kCutRate}, random[2], workers, sides);
  return sides;
}

// Numbers the clusters, each of which is a few groups that have flows between them.
Indices cluster_groups(const Cut& cut, const Indices& sides, int most, Random random) {
  Indices column_of = sides;
  for (int group = 0; group < cut.groups(); ++group) column_of.push_back(group);
  const Rows between =
      contracted(cut.flows, members(sides, cut.groups()), column_of, cut.groups(), false);
  Indices cluster_of(cut.groups(), cut.groups() <= most ? 0 : -1);
  int clusters = 0;
  for (const int root : shuffled(cut.groups(), random)) {
    if (cluster_of[root] >= 0) continue;
    Indices cluster{root};
    cluster_of[root] = clusters;
    for (std::size_t next = 0; next < cluster.size(); ++next) {  // NOLINT(modernize-loop-convert)
      between.each(cluster[next], [&](int group, Cost) {
        if (cluster_of[group] >= 0 || static_cast<int>(cluster.size()) == most) return;
        cluster_of[group] = clusters;
        cluster.push_back(group);
      });
    }
    ++clusters;
  }
  return cluster_of;
}

// Each row's place in the row of `lists` that names it.
Indices ranks_in(const Rows& lists) {
  Indices ranks(lists.entries());
  for (int row = 0; row < lists.size(); ++row) {
    for (int e = lists.begin(row); e < lists.end(row); ++e)
      ranks[lists.columns[e]] = e - lists.begin(row);
  }
  return ranks;
}

}  // namespace

Cost Cut::cost(const Indices& sides) const {
  Cost sum = 0;
  for (int i = 0; i < size(); ++i) {
    flows.each(i, [&](int other, Cost flow) {
      if (other > i && group_of(other, sides) != sides[i]) sum += flow;
    });
  }
  return sum;
}

Indices make_cut(const Cut& cut, int sweeps, Random random, Workers& workers) {
  Indices sides = cut_by_levels(cut, Indices(cut.size(), 1), sweeps, random, workers);
  rebalance(cut, workers, sides);
  return sides;
}

void improve_cut(const Cut& cut, int sweeps, Random random, Workers& workers, Indices& sides) {
  Indices room = cut.capacities;
  for (const int side : sides) {
    if (side >= 0) --room[side];
  }
  for (int i = 0, group = 0; i < cut.size(); ++i) {
    while (sides[i] < 0 && room[group] <= 0) ++group;
    if (sides[i] < 0) --room[sides[i] = group];
  }

  // Flows that leave a cluster are cut whatever happens inside, so clusters are independent.
  const int most = kLeastCluster + random[-1].below(kMostCluster - kLeastCluster);
  const Indices cluster_of = cluster_groups(cut, sides, most, random[-2]);
  const int clusters = 1 + *std::max_element(cluster_of.begin(), cluster_of.end());
  const Indices before = sides;
  Indices cluster_of_node;
  for (const int side : sides) cluster_of_node.push_back(cluster_of[side]);
  const Rows groups = members(cluster_of, clusters);
  const Rows nodes = members(cluster_of_node, clusters);
  const Indices group_ranks = ranks_in(groups);
  const Indices node_ranks = ranks_in(nodes);

  workers.each(clusters, [&](int k) {
    if (groups.degree(k) < 2 || nodes.degree(k) == 0 || workers.stopped()) return;
    Cut part;
    Indices old;
    groups.each(k, [&](int group, Cost) { part.capacities.push_back(cut.capacities[group]); });
    nodes.each(k, [&](int node, Cost) {
      old.push_back(group_ranks[before[node]]);
      cut.flows.each(node, [&](int other, Cost flow) {
        const int group = cut.group_of(other, before);
        if (cluster_of[group] != k) return;
        part.flows.add(
            other < cut.size() ? node_ranks[other] : nodes.degree(k) + group_ranks[group], flow);
      });
      part.flows.end_row();
    });
    Indices fresh = old;
    if (random[k][0].below(3) == 0) {
      fresh = make_cut(part, sweeps, random[k][1], workers);
    } else {
      anneal_cut(part, Indices(part.size(), 1), {sweeps, kCutRate}, random[k][1], workers, fresh);
      rebalance(part, workers, fresh);
    }
    if (part.cost(fresh) > part.cost(old)) return;
    nodes.each(k, [&](int node, Cost) {
      sides[node] = groups.columns[groups.begin(k) + fresh[node_ranks[node]]];
    });
  });
}

}  // namespace qap::sparse
