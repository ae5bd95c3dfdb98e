// A table that several blocks share, for problems so large that a few individuals fill a card.
//
// Blocks cannot wait for each other, so a step is three launches. A leading block runs the walk,
// which leaves a handover; the helpers then make the products, and then update the tiles.
#pragma once

#include "cuda/kernels.hpp"
#include "cuda/table.cuh"

namespace qap::cuda {

// The leader's view. It can take one step, whose result waits in the handover for its next launch.
template <class Entry, class Word>
class SpreadTable : public SwapTable<Block, Entry, Word, false> {
 public:
  __device__ SpreadTable(const Block& block, const Storage<Entry, Word>& storage,
                         Handover& handover)
      : SwapTable<Block, Entry, Word, false>(block, storage, false),
        block_(block),
        s_(storage),
        handover_(handover) {}

  __device__ void build(int first, int last) const {
    if (first == 0) Builder<Block, Entry, Word>(s_, false).clear();
    block_.once([&] { handover_.task = {Handover::kBuild, first, last}; });
  }

  __device__ void swap(Pair pair) const {
    const Swapper<Entry, Word> swapper(s_, pair);
    block_.each(s_.problem.n, [&](int k) {
      swapper.find_factors(k);
      s_.products()[k] = swapper.placing(k);
      if (k == 0) handover_.task = {Handover::kSwap, pair.i, pair.j};
    });
  }

  template <class Body>
  __device__ Move swap_then_least(Pair pair, Body meanwhile) const {
    swap(pair);
    if (Block::thread() == 0) meanwhile();
    return {};
  }

  __device__ Cost change_by(Pair /*pair*/) const { return 0; }

  // What the last change_by() and swap_then_least() should have returned.
  __device__ Cost collect_change() const {
    return SwapTable<Block, Entry, Word, false>::change_by(
        {handover_.task.first, handover_.task.second});
  }
  __device__ Move collect(int helpers) const {
    using Column = typename Scanner<Entry, Word>::Column;
    Column mine;
    Block::share(helpers, [&](int helper) {
      const Ranked found = handover_.least[helper];
      mine = lesser(mine, Column{static_cast<decltype(mine.key)>(found.cost), found.index});
    });
    return Scanner<Entry, Word>(s_).move_in(block_.least_of(mine));
  }

 private:
  const Block& block_;
  const Storage<Entry, Word>& s_;
  Handover& handover_;
};

// Helper `which` of `count`.
template <class Entry, class Word>
class Helper {
 public:
  __device__ Helper(const Storage<Entry, Word>& storage, Handover& handover, int which, int count)
      : s_(storage),
        task_(handover.task),
        least_(handover.least[which]),
        which_(which),
        count_(count),
        first_tile_(storage.tiles.count * which / count),
        tiles_(storage.tiles.count * (which + 1) / count - first_tile_) {}

  __device__ void multiply() const {
    if (task_.kind == Handover::kBuild) {
      const int row = task_.first + which_ * kBuildRows;
      Builder<Block, Entry, Word>(s_, false).add_rows(row, lesser(row + kBuildRows, task_.second));
    } else if (task_.kind == Handover::kSwap && which_ < s_.problem.terms * s_.chunks) {
      Block::share(s_.problem.n, [&](int k) {
        atomicAdd(&s_.products()[k], swapper().template product<4>(k, which_, count_));
      });
    }
  }

  __device__ void update(const Block& block) const {
    if (task_.kind == Handover::kBuild && task_.second == s_.problem.n) {
      each_tile([&](int tile) { Builder<Block, Entry, Word>(s_, false).finish(tile); });
    }
    if (task_.kind != Handover::kSwap) return;
    block.each(s_.problem.n, [&](int k) {
      swapper().change_lines(k, [&](int a, int b) {
        const int tile = s_.tiles.index(lesser(a, b), greater(a, b));
        return first_tile_ <= tile && tile < first_tile_ + tiles_;
      });
    });
    const Scanner<Entry, Word> scanner(s_);
    typename Scanner<Entry, Word>::Column mine;
    each_tile([&](int tile) {
      swapper().each_early_pass([&](int plane) { swapper().update_tile(tile, plane); });
      mine = lesser(
          mine, scanner.least_in(tile, [&](auto look) { swapper().update_tile(tile, 0, look); }));
    });
    mine = block.least_of(mine);
    if (Block::thread() == 0) least_ = {mine.key, mine.tag};
  }

 private:
  __device__ Swapper<Entry, Word> swapper() const { return {s_, {task_.first, task_.second}}; }

  template <class Body>
  __device__ void each_tile(Body body) const {
    Block::share(tiles_, [&](int k) { body(first_tile_ + k); });
  }

  const Storage<Entry, Word>& s_;
  Handover::Task task_;
  Ranked& least_;
  int which_;
  int count_;
  int first_tile_;
  int tiles_;
};

}  // namespace qap::cuda
