// A slice of a walk on a GPU.
#pragma once

#include "cellular/walk.hpp"

namespace qap::cuda {

// As Walker::advance, but each part holds in registers only what it needs of the walk. Without
// MaySweep, the walk must be a tabu search.
template <bool MaySweep = true, class Team, class SwapTable>
__device__ void advance(const Team& team, int n, SwapTable& table, Walk& stored, Trail trail,
                        int steps) {
  if (stored.built < n) {
    const auto built_then = [&] { return lesser(stored.built + steps, n); };
    table.build(stored.built, built_then());
    const int built = built_then();
    steps -= built - stored.built;
    team.once([&] { stored.built = built; });
  }
  Walk walk = stored;
  Walker walker(team, n, table, walk, trail);
  const auto keep = [&](auto& part) {
    team.once([&] {
      static_cast<WalkPosition&>(stored) = walk;
      part = walk;
    });
  };
  if (!MaySweep || walk.stage == Stage::kTabu) {
    walker.search_with_bans(steps);
    keep(static_cast<TabuState&>(stored));
  } else {
    walker.sweep(steps);
    keep(static_cast<SweepState&>(stored));
  }
}

}  // namespace qap::cuda
