#include "sparse/crossover.hpp"

#include <utility>

namespace qap::sparse {
namespace {

// With `closed`, a part also holds whoever stands where its members want to go.
Cost absorb_parts(const Level& level, const Places& donor, bool closed, Workers& workers,
                  Places& places) {
  Indices holders = inverse(places);
  const auto trade = [&](int i, int j) {
    std::swap(places[i], places[j]);
    holders[places[i]] = i;
    holders[places[j]] = j;
  };
  std::vector<bool> seen(level.size);
  Indices part;
  const auto include = [&](int i, Cost = 0) {
    if (i >= level.size || seen[i] || places[i] == donor[i]) return;
    seen[i] = true;
    part.push_back(i);
  };
  std::vector<std::pair<int, int>> trades;
  Cost total = 0;
  std::int64_t work = 4 * level.size;
  for (int root = 0; root < level.size && !workers.stopped(); ++root) {
    part.clear();
    include(root);
    for (std::size_t next = 0; next < part.size(); ++next) {  // NOLINT(modernize-loop-convert)
      level.flows.each(part[next], include);
      if (closed) include(holders[donor[part[next]]]);
    }
    Cost change = 0;
    trades.clear();
    for (const int i : part) {
      const int j = holders[donor[i]];
      if (j == i) continue;
      if (workers.stopped()) break;
      work += 10 * (level.flows.degree(i) + level.flows.degree(j));
      change += level.swap_cost(places, holders, i, j);
      trade(i, j);
      trades.emplace_back(i, j);
    }
    const bool obeys = std::all_of(trades.begin(), trades.end(), [&](std::pair<int, int> made) {
      return level.allows(made.first, places[made.first]) &&
             level.allows(made.second, places[made.second]);
    });
    if (change < 0 && obeys) {
      total += change;
      continue;
    }
    for (auto made = trades.rbegin(); made != trades.rend(); ++made)
      trade(made->first, made->second);
  }
  workers.spend(work);
  return total;
}

}  // namespace

Cost absorb(const Level& level, const Places& donor, Workers& workers, Places& places) {
  const Cost first = absorb_parts(level, donor, false, workers, places);
  return first + absorb_parts(level, donor, true, workers, places);
}

}  // namespace qap::sparse
