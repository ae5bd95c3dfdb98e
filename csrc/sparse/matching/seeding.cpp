#include "sparse/matching/seeding.hpp"

#include "sparse/matching/percolation.hpp"

namespace qap::sparse {
namespace {

constexpr std::int64_t kSeedingWork = 40'000'000;
constexpr std::int64_t kSeedingWorkForAnEdge = 8000;  // if that is less
constexpr std::size_t kFirstHorizon = 12;             // facilities; each round goes thrice as far
constexpr std::size_t kFacilitiesAtAnEnd = 16;
constexpr int kMostSquarings = 6;

Judgement judgement_for(const Evidence& evidence, Random random) {
  const Direction& direction = evidence.directions[0];
  // A thinned copy has lost edges everywhere, and a piece only at its rim.
  const bool is_thinned = random[0].below(2) == 0;
  const float too_few = between(1, 8, random[1]);
  constexpr float kShares[] = {0, 0.1F, 1};
  Judgement judgement{between(2, 5.5F, random[2]),
                      between(1, 5, random[3]),
                      between(0.5F, 4, random[4]),
                      too_few,
                      too_few * kShares[random[5].below(3)],
                      is_thinned ? direction.links.mean_root / direction.flows.mean_root : 1,
                      between(0, 2, random[6]),
                      between(0, 1.5F, random[7])};
  if (evidence.literal_scale > 0) {
    judgement.link_scale = evidence.literal_scale;
    judgement.squarings = 1 + random[8].below(kMostSquarings);
  }
  return judgement;
}

// The locations that have a link of about the weight of each of a facility's edges come first.
Indices by_weights(const Evidence& evidence, const Judgement& judgement, int facility,
                   Indices locations, Workers& workers) {
  constexpr int kMostEdges = 16;
  std::vector<Cost> keys(evidence.directions[0].links.edges.size());
  for (const Direction& direction : evidence.directions) {
    const Graph& flows = direction.flows.edges;
    const int edges = lesser(flows.degree(facility), kMostEdges);
    for (const int location : locations) {
      float sum = 0;
      for (int e = flows.begin(facility); e < flows.begin(facility) + edges; ++e) {
        float best = 0;
        direction.links.edges.each(location, [&](int, float link) {
          best = greater(best, judgement.agreement(flows.values[e], link));
        });
        sum += best;
      }
      // A hub has a link of every weight.
      const auto spare = static_cast<float>(
          greater(direction.links.edges.degree(location) - flows.degree(facility), 0));
      keys[location] += static_cast<Cost>(1e5F * (log2_of(1 + spare) / 4 - sum));
    }
    workers.spend(std::int64_t{5} * edges * direction.links.edges.entries());
  }
  sort_by(locations, keys);
  return locations;
}

// From the hubs and the densest places down to the corners, by the walks that leave each node.
Indices by_reach(const Rows& graph, const Indices& nodes, int steps) {
  std::vector<float> reach(graph.size(), 1);
  for (; steps > 0; --steps) {
    std::vector<float> sums(graph.size());
    for (int i = 0; i < graph.size(); ++i)
      graph.each(i, [&](int j, Cost) { sums[i] += reach[j < graph.size() ? j : i]; });
    const float most = 1 + *std::max_element(sums.begin(), sums.end());
    for (int i = 0; i < graph.size(); ++i) reach[i] = sums[i] / most + 1e-30F;
  }
  // Leaves are too many and too alike to start from.
  Indices order;
  std::vector<Cost> keys(graph.size());
  for (const int i : nodes) {
    keys[i] = static_cast<Cost>(-1e6F * log2_of(reach[i]));
    if (graph.degree(i) > 1) order.push_back(i);
  }
  sort_by(order, keys);
  return order;
}

// Mostly one of the first few, and now and then any of the first `most`.
int near_an_end(const Indices& order, std::size_t most, bool is_the_top, Random random) {
  const auto count = static_cast<int>(lesser(most, order.size()));
  const float share = between(0, 1, random[0]) * between(0, 1, random[1]);
  const auto octave = static_cast<int>(share * (log2_of(static_cast<float>(count)) + 1));
  const int rank = lesser((1 << octave) - 1 + random[2].below(1 << octave), count - 1);
  return order[is_the_top ? rank : order.size() - 1 - rank];
}

struct Try {
  Seed seed;
  float bits;
};

}  // namespace

Places seeded(const Level& level, const Evidence& evidence, const Kernel& kernel,
              const Places& places, const Indices& movers, Random random, Workers& workers) {
  if (workers.stopped()) return places;
  const Judgement judgement = judgement_for(evidence, random[0]);
  Percolation percolation(level, evidence, kernel, judgement, places, movers);
  const int steps = percolation.has_pins() ? 0 : 1 << random[1].below(6);
  Indices facilities;
  Indices locations;
  if (!percolation.has_pins()) {
    for (const int i : movers) locations.push_back(places[i]);
    std::sort(locations.begin(), locations.end());
    facilities = by_reach(level.flows, movers, steps);
    locations = by_reach(*level.space->links(), locations, steps);
    if (facilities.empty() || locations.empty()) return places;
  }
  // One end for all tries, since those from the top would always score more.
  const bool goes_by_weights =
      !percolation.has_pins() && evidence.literal_scale > 0 && random[4].below(4) > 0;
  const bool is_the_top = goes_by_weights || random[3].below(2) == 0;
  if (goes_by_weights) {
    facilities = {near_an_end(facilities, facilities.size(), true, random[5])};
    locations = by_weights(evidence, judgement, facilities[0], std::move(locations), workers);
  }
  const auto draw_seed = [&](Random draws) -> Seed {
    if (percolation.has_pins()) return {-1, -1, draws};
    return {near_an_end(facilities, kFacilitiesAtAnEnd, is_the_top, draws[1]),
            near_an_end(locations, locations.size(), is_the_top, draws[2]), draws[3]};
  };

  // Every round gets the same work, so each takes only the best of the last.
  const std::size_t all = lesser<std::size_t>(movers.size(), level.active());
  int rounds = 1;
  for (std::size_t horizon = kFirstHorizon; horizon < all; horizon *= 3) ++rounds;
  const std::int64_t share =
      lesser(kSeedingWork, kSeedingWorkForAnEdge * level.flows.entries()) / rounds;
  std::vector<Try> tries;
  std::size_t horizon = kFirstHorizon;
  for (int round = 0; round < rounds && tries.size() != 1; ++round, horizon *= 3) {
    std::vector<Try> next;
    const std::int64_t end = percolation.work() + share;
    do {
      const auto k = static_cast<std::int64_t>(next.size());
      const Seed seed = round == 0 ? draw_seed(random[2][k]) : tries[k].seed;
      next.push_back({seed, percolation.run(seed, horizon, workers)});
    } while (percolation.work() < end && next.size() != tries.size() && !workers.stopped());
    tries = std::move(next);
    rank_by(tries, [](const Try& one) { return static_cast<Cost>(-64 * one.bits); });
  }
  percolation.run(tries[0].seed, all, workers);
  workers.spend(percolation.work() + std::int64_t{2} * steps *
                                         (level.flows.entries() + level.space->links()->entries()));
  return percolation.places();
}

}  // namespace qap::sparse
