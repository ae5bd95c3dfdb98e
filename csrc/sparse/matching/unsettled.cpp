#include "sparse/matching/unsettled.hpp"

#include "sparse/pairing.hpp"

namespace qap::sparse {
namespace {

int matched_edges(const Level& level, const Places& places, int i) {
  int edges = 0;
  level.flows.each(i, [&](int partner, Cost) {
    edges += level.space->distance(places[i], level.place_of(partner, places)) < 0 ? 1 : 0;
  });
  return edges;
}

// The mean over each facility and its partners.
std::vector<float> blurred(const Level& level, const std::vector<float>& values) {
  std::vector<float> means = values;
  for (int i = 0; i < level.size; ++i) {
    level.flows.each(i, [&](int j, Cost) { means[i] += values[j < level.size ? j : i]; });
    means[i] /= static_cast<float>(1 + level.flows.degree(i));
  }
  return means;
}

}  // namespace

Indices unsettled(const Level& level, const Places& places, std::size_t count, Random random) {
  constexpr int kLeastBall = 10;
  constexpr int kMostBall = 110;
  const Indices holders = inverse(places);
  Indices movers;
  std::vector<bool> is_chosen(level.size);
  const auto choose = [&](int i, Cost = 0) {
    if (i >= level.size || is_chosen[i] || movers.size() >= count) return;
    is_chosen[i] = true;
    movers.push_back(i);
  };
  const auto matched = [&](int i) { return matched_edges(level, places, i); };
  const Indices roots = shuffled(level.size, random[0]);
  const std::size_t worst = random[1].below(2) * count / 2;
  for (auto root = roots.begin(); root != roots.end() && movers.size() < worst; ++root) {
    if (level.cares(*root) && 4 * matched(*root) <= level.flows.degree(*root)) choose(*root);
  }
  const std::size_t ball = kLeastBall + random[2].below(kMostBall - kLeastBall);
  for (const bool is_choosy : {true, false}) {
    for (auto root = roots.begin(); root != roots.end() && movers.size() < count; ++root) {
      if (is_choosy && matched(*root) == level.flows.degree(*root)) continue;
      const std::size_t first = movers.size();
      choose(*root);
      for (std::size_t next = first; next < movers.size() && movers.size() < first + ball; ++next) {
        const int i = movers[next];
        level.flows.each(i, choose);
        level.near->each(places[i], [&](int location, Cost) { choose(holders[location]); });
      }
    }
  }
  return movers;
}

Indices worst_matched(const Level& level, const Places& places, std::size_t count, Random random) {
  const Indices holders = inverse(places);
  std::vector<float> matched(level.size);
  std::vector<float> edges(level.size, 0.01F);
  Indices worst;
  Indices idle;
  for (int i = 0; i < level.size; ++i) {
    (level.cares(i) ? worst : idle).push_back(i);
    matched[i] = static_cast<float>(matched_edges(level, places, i));
    edges[i] += static_cast<float>(level.flows.degree(i));
    level.near->each(
        places[i], [&](int location, Cost) { edges[i] += level.cares(holders[location]) ? 1 : 0; });
  }
  // One node may match well by chance, but hardly a whole neighbourhood.
  for (int rounds = 1 + random.below(5); rounds > 0; --rounds) {
    matched = blurred(level, matched);
    edges = blurred(level, edges);
  }
  std::vector<Cost> shares(level.size);
  for (const int i : worst) shares[i] = static_cast<Cost>(1e6F * matched[i] / edges[i]);
  sort_by(worst, shares);
  worst.resize(lesser(worst.size(), count));
  worst.insert(worst.end(), idle.begin(), idle.end());
  return worst;
}

}  // namespace qap::sparse
