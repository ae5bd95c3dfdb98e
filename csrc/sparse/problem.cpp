#include "sparse/problem.hpp"

#include "problem/checks.hpp"
#include "sparse/bound.hpp"
#include "sparse/pairing.hpp"
#include "sparse/weaving.hpp"

namespace qap::sparse {
namespace {

Entries checked_entries(Rows rows, int size) {
  if (rows.columns.empty()) return {};
  check_rows(rows, size, size);
  return {std::move(rows), size};
}

}  // namespace

Problem::Problem(Input input, const std::function<void()>& pause) : is_flipped_(input.is_flipped) {
  require(!input.terms.empty(), "a problem needs a term");
  const int n = input.terms[0].flow.size();
  const int movable = level_.size = input.movable;
  require(2 <= movable && movable <= n && n <= kMaxSparseSize, "the size is out of range");
  for (const auto& [own, theirs] : input.loops) {
    require(own.size() == theirs.size() && static_cast<int>(own.size()) == movable,
            "the diagonals have another size");
  }
  weave(input.terms, pause, level_);
  for (auto& [costs, counts, of_locations] : input.crowdings) {
    check_rows(costs, n, n);
    require(is_matching() && static_cast<int>(counts.size()) == n,
            "a crowding needs two graphs of its size");
    level_.crowdings.push_back(
        {{combined(costs, transposed(costs, n), 1), n}, std::move(counts), of_locations});
  }
  for (int location = movable; location < n; ++location) level_.anchors.push_back(location);
  level_.linear = checked_entries(std::move(input.linear), movable);
  level_.allowed = checked_entries(std::move(input.allowed), movable);
  level_.loops = std::move(input.loops);
  level_.refuges = std::move(input.refuges);
  pause();
  bound_ = bound_of(level_);
}

const CoarseLocations& Problem::coarse_locations(int depth) const {
  constexpr int kScaledDepths = 2;  // keeps coarse costs within 16 times the input's bound
  Lazy& lazy = ladder_.at(depth);
  const std::lock_guard lock(lazy.mutex);
  if (lazy.locations) return *lazy.locations;
  const CoarseLocations* last = depth == 0 ? nullptr : &coarse_locations(depth - 1);
  const Space& space = last ? *last->coarse.space : *level_.space;
  const Rows& near = last ? *last->near : *level_.near;
  const int movable = last ? space.size() : size();

  auto next = std::make_unique<CoarseLocations>();
  next->pair_of = pair_locations(near, space.order(movable));
  next->pairs = members(next->pair_of, (movable + 1) / 2);
  for (int anchor = movable; anchor < space.size(); ++anchor) {
    next->pair_of.push_back(next->pair_of[near.columns[near.begin(anchor)]]);
  }
  next->coarse = space.coarsened(next->pairs, depth < kScaledDepths);
  next->near = std::make_shared<Rows>(next->coarse.space->nearest(next->pairs.size()));
  if (const auto& points = last ? last->points : level_.points) {
    next->points = std::make_shared<Points>(midpoints(*points, next->pairs));
  }
  lazy.locations = std::move(next);
  return *lazy.locations;
}

}  // namespace qap::sparse
