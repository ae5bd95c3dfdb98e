#include "sparse/annealing.hpp"

namespace qap::sparse {
namespace {

constexpr int kRegionSize = 1024;
constexpr int kFewestRegions = 8;
constexpr int kSweepsPerRound = 32;

// The facilities in each of about `count` compact regions, grown from random locations.
std::vector<Indices> draw_regions(const Level& level, const Places& places, const Indices& holders,
                                  int count, Random random) {
  std::vector<Indices> regions(count);
  Indices region_of(level.size, -1);
  Indices seeds;
  for (int location = 0; location < level.size; ++location) {
    if (level.cares(holders[location])) seeds.push_back(location);
  }
  Indices queue;
  const auto claim = [&](int location, int region) {
    if (region_of[location] >= 0) return;
    region_of[location] = region;
    regions[region].push_back(holders[location]);
    queue.push_back(location);
  };
  for (int region = 0; region < count; ++region)
    claim(seeds[random[region].below(static_cast<int>(seeds.size()))], region);
  // Where the near lists end, as at the edge of a cluster, a region goes on along the flows.
  std::size_t next_by_near = 0;
  std::size_t next_by_flows = 0;
  for (int stray = 0; stray < level.size; ++stray) {
    while (next_by_flows < queue.size() && static_cast<int>(queue.size()) < level.size) {
      const bool by_near = next_by_near < queue.size();
      const int location = queue[by_near ? next_by_near++ : next_by_flows++];
      (by_near ? *level.near : level.flows)
          .each(by_near ? location : holders[location], [&](int other, Cost) {
            if (other < level.size) claim(by_near ? other : places[other], region_of[location]);
          });
    }
    if (region_of[stray] >= 0) continue;
    // No one has it among their nearest, so it joins its own nearest if that has a region.
    const Rows& near = *level.near;
    const int beside = near.degree(stray) > 0 ? region_of[near.columns[near.begin(stray)]] : -1;
    claim(stray, beside >= 0 ? beside : random[-1][stray].below(count));
  }
  // The longest tasks first.
  rank_by(regions, [](const Indices& region) { return -static_cast<Cost>(region.size()); });
  return regions;
}

}  // namespace

void anneal_some(const Level& level, const Indices& movers, const Schedule& schedule, Random random,
                 Workers& workers, Places& places) {
  if (workers.stopped()) return;
  const Indices holders = inverse(places);
  Patch patch(level, places, holders, movers);
  patch.anneal(schedule, 0, schedule.sweeps, 0, random, workers);
  patch.write(places);
}

void anneal(const Level& level, const Schedule& schedule, Random random, Workers& workers,
            Places& places) {
  const int active = level.active();
  if (active <= kLargestSinglePatch) {
    anneal_some(level, identity(level.size), schedule, random, workers, places);
    return;
  }
  const int rounds = clamped(schedule.sweeps / kSweepsPerRound, 3, 64);
  double temperature = 0;
  for (int round = 0; round < rounds && !workers.stopped(); ++round) {
    const Places before = places;
    const Indices holders = inverse(before);
    const auto regions = draw_regions(
        level, before, holders, greater(active / kRegionSize, kFewestRegions), random[round][-1]);
    const auto sweep_at = [&](int k) {
      return static_cast<int>(Cost{schedule.sweeps} * k / rounds);
    };
    std::vector<double> temperatures(regions.size(), temperature);
    workers.each(static_cast<int>(regions.size()), [&](int k) {
      if (workers.stopped()) return;
      Patch patch(level, before, holders, regions[k]);
      temperatures[k] = patch.anneal(schedule, sweep_at(round), sweep_at(round + 1), temperature,
                                     random[round][k], workers);
      patch.write(places);
    });
    std::sort(temperatures.begin(), temperatures.end());
    temperature = temperatures[temperatures.size() / 2];
  }
}

}  // namespace qap::sparse
