#include "sparse/mapping/multilevel.hpp"

#include <deque>

#include "sparse/annealing.hpp"
#include "sparse/mapping/smoothing.hpp"
#include "sparse/pairing.hpp"

namespace qap::sparse {
namespace {

constexpr int kTopSize = 32;
constexpr int kWidestBeam = 16;
constexpr int kBeamFacilities = 16384;  // in all its arrangements
constexpr int kSmoothingSteps = 15;
constexpr int kSmallestSmoothed = 100;
constexpr double kTopRate = 0.3;  // from a random start
constexpr double kRefiningRate = 0.06;

struct Arrangement {
  Places places;
  Cost cost = 0;
  bool is_smoothed = false;
};

struct Rung {
  Level level;
  Indices pair_of;  // each facility of the finer level
  const CoarseLocations* locations;
};

// What placing a facility costs, with a reward for each place that it is allowed to take.
Rows wishes_of(const Level& level) {
  const Rows none{Indices(level.size + 1), {}, {}};
  const Rows& linear = level.linear.empty() ? none : level.linear.rows();
  if (level.allowed.empty()) return linear;
  Cost weight = 0;
  for (int e = 0; e < level.flows.entries(); ++e) weight += std::abs(level.flows.values[e]);
  return combined(linear, level.allowed.rows(),
                  -1 - weight / level.size * (level.space->farthest() / 2));
}

// Where the level has anchors, the coarse one has one at each of its locations.
Rung coarsen(const Level& fine, const Problem& problem, int depth, Random random) {
  const Rows& flows = fine.flows;
  Rung rung{{}, pair_facilities(flows, random), &problem.coarse_locations(depth)};
  const CoarseLocations& locations = *rung.locations;
  Level& coarse = rung.level;
  const int size = coarse.size = locations.pairs.size();
  coarse.space = locations.coarse.space;
  coarse.near = locations.near;
  coarse.points = locations.points;
  if (!fine.anchors.empty()) coarse.anchors = identity(size);

  const Rows pairs = members(rung.pair_of, size);
  Indices column_of = rung.pair_of;
  for (const int location : fine.anchors) column_of.push_back(size + locations.pair_of[location]);
  coarse.flows = contracted(flows, pairs, column_of, 2 * size, false);

  if (!fine.linear.empty() || !fine.allowed.empty()) {
    Rows linear = contracted(wishes_of(fine), pairs, locations.pair_of, size, true);
    const Cost scale =
        locations.coarse.scale * (fine.is_plain() || fine.strands[0].back == 0 ? 1 : 2);
    for (Cost& value : linear.values) value = value * scale / 2;
    coarse.linear = Entries(in_order(linear, size), size);
  }
  return rung;
}

Places refined(const Rung& rung, const Places& coarse) {
  const Rows& pairs = rung.locations->pairs;
  Indices next = pairs.starts;
  Places places(rung.pair_of.size());
  int homeless = -1;  // if the odd facility and the odd location have not met
  for (std::size_t i = 0; i < places.size(); ++i) {
    const int pair = coarse[rung.pair_of[i]];
    if (next[pair] < pairs.end(pair)) {
      places[i] = pairs.columns[next[pair]++];
    } else {
      homeless = static_cast<int>(i);
    }
  }
  if (homeless >= 0) places[homeless] = pairs.columns[next[coarse.back()]];
  return places;
}

}  // namespace

Places anneal_by_levels(const Problem& problem, int sweeps, Smooths smooths, Random random,
                        Workers& workers) {
  std::deque<Rung> rungs;
  const auto level_at = [&](std::size_t depth) -> const Level& {
    return depth == 0 ? problem.level() : rungs[depth - 1].level;
  };
  int top = 0;
  while ((problem.size() - 1) >> top >= kTopSize) ++top;
  // The first time, one thread merges the locations while another merges the facilities.
  workers.each(2, [&](int task) {
    for (int depth = 0; depth < top && !workers.stopped(); ++depth) {
      if (task == 0) {
        problem.coarse_locations(depth);
        continue;
      }
      rungs.push_back(coarsen(level_at(depth), problem, depth, random[-1][depth]));
      workers.spend(60 * std::int64_t{level_at(depth).flows.entries()});
    }
  });
  if (static_cast<int>(rungs.size()) < top) return identity(problem.size());

  // A beam of arrangements, of which the better ones go on to each finer level.
  std::vector<Arrangement> beam(kWidestBeam);
  for (std::size_t k = 0; k < beam.size(); ++k) {
    beam[k].is_smoothed =
        smooths == Smooths::kAlways || (smooths == Smooths::kOnTrial && k % 2 == 0);
  }
  for (int depth = top; depth >= 0; --depth) {
    const Level& level = level_at(depth);
    const int shrinkage = 1 << depth;
    const int width = lesser(shrinkage / 2, kBeamFacilities / level.size);
    beam.resize(clamped(width, 1, static_cast<int>(beam.size())));
    const double length = depth == 0 ? 1 : clamped(std::sqrt(shrinkage) / 8, 0.5, 8.0);
    const Schedule schedule{static_cast<int>(sweeps * length),
                            depth == top ? kTopRate : kRefiningRate};
    workers.each(static_cast<int>(beam.size()), [&](int k) {
      Places& places = beam[k].places;
      places = depth == top ? shuffled(level.size, random[-2][k]) : refined(rungs[depth], places);
      if (beam[k].is_smoothed && level.points && level.size >= kSmallestSmoothed) {
        smooth(level, problem.size() > kLargestSinglePatch ? 2 * kSmoothingSteps : kSmoothingSteps,
               workers, places);
      }
      anneal(level, schedule, random[depth][k], workers, places);
      beam[k].cost = beam.size() > 1 ? level.cost(places) : 0;
    });
    rank_by(beam, [](const Arrangement& one) { return one.cost; });
  }
  return beam.front().places;
}

}  // namespace qap::sparse
