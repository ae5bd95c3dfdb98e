// The swap table of one block (see cellular/swaps.hpp). All its threads make each call together.
//
// A swap has three phases with a thread for each facility, and one with a thread for each tile.
#pragma once

#include "cuda/build.cuh"
#include "cuda/scanner.cuh"
#include "cuda/swapper.cuh"

namespace qap::cuda {

// With AllShared, nothing that it reads lies far away.
template <class Team, class Entry, class Word, bool AllShared>
class SwapTable {
 public:
  static constexpr bool kCanBan = true;

  // With `has_constants`, constant memory holds a copy of the flows.
  __device__ SwapTable(const Team& team, const Storage<Entry, Word>& storage, bool has_constants)
      : team_(team),
        s_(storage),
        scanner_(storage),
        n_(storage.problem.n),
        has_constants_(!AllShared && has_constants) {}

  __device__ Gene* genes() const { return s_.genes(); }
  __device__ Cost delta(Pair pair) const { return Code::decode(s_.entry(pair.i, pair.j)); }
  __device__ void toggle_ban(Pair pair, Cost toll) const {
    Word& entry = s_.entry(pair.i, pair.j);
    entry = Code::toggle(entry, toll);
  }
  __device__ Cost change_by(Pair pair) const {
    return static_cast<typename Code::Signed>(s_.products()[pair.i] - s_.products()[pair.j]);
  }

  __device__ void build(int first, int last) const {
    const Builder<Team, Entry, Word> builder(s_, has_constants_);
    if (first == 0) builder.clear();
    Team::sync();
    builder.add_rows(first, last);
    Team::sync();
    if (last == n_) Team::share(s_.tiles.count, [&](int tile) { builder.finish(tile); });
    Team::sync();
  }

  // It leaves the last barrier to next_within(), which always follows.
  __device__ void swap(Pair pair) const {
    const Swapper<Entry, Word> swapper(s_, pair);
    begin_swap(swapper, [] {});
    Team::share(s_.tiles.count, [&](int tile) { swapper.update_tile(tile, 0); });
  }

  template <class Body>
  __device__ Move swap_then_least(Pair pair, Body meanwhile) const {
    const Swapper<Entry, Word> swapper(s_, pair);
    begin_swap(swapper, meanwhile);
    return least_of([&](int tile, auto look) { swapper.update_tile(tile, 0, look); });
  }

  __device__ Move least() const {
    return least_of([&](int tile, auto look) {
      QAP_UNROLLED
      for (int c = 0; c < Tiles::kSide; ++c) look(c, s_.column(tile, c));
    });
  }

  // Each thread looks at one tile at a time, until no tile that is left can hold an earlier swap.
  __device__ Move next_within(Pair from, Threshold threshold) const {
    each_facility([&](int i) { s_.ceilings()[i] = Code::ceiling(threshold(i)); });
    int first = kNoHit;
    int begin = s_.tiles.index(from.i, from.i);
    QAP_ROLLED
    for (int end = s_.tiles.count; begin < end; begin += Team::threads()) {
      Team::sync();
      const int tile = begin + Team::thread();
      first = team_.least_of(tile < end ? lesser(first, scanner_.first_within(tile, from)) : first);
      if (first != kNoHit) end = s_.tiles.index(first >> 16, n_ - 1) + 1;
    }
    if (first == kNoHit) return {};
    const Pair pair{first >> 16, first & 0xFFFF};
    return {pair, delta(pair)};
  }

 private:
  using Code = Encoding<Word>;

  template <class Body>
  __device__ void each_facility(Body body) const {
    if constexpr (Team::kIsWarp) {
      if (Team::thread() < n_) body(Team::thread());
    } else {
      Team::share(n_, body);
    }
  }

  // All but the update of the tiles by plane 0.
  template <class Body>
  __device__ void begin_swap(const Swapper<Entry, Word>& swapper, Body meanwhile) const {
    constexpr int kLoadsInFlight = AllShared ? 1 : 4;
    each_facility([&](int k) { swapper.find_factors(k); });
    Team::sync();  // w is complete
    each_facility([&](int k) {
      s_.products()[k] = swapper.placing(k) + swapper.template product<kLoadsInFlight>(k);
    });
    // The planner leaves the last warp without facilities where it can.
    if (Team::thread() == Team::threads() - 1) meanwhile();
    Team::sync();  // x is complete
    each_facility([&](int k) { swapper.change_lines(k, [](int, int) { return true; }); });
    Team::sync();  // the lines are changed
    swapper.each_early_pass([&](int plane) {
      Team::share(s_.tiles.count, [&](int tile) { swapper.update_tile(tile, plane); });
    });
  }

  template <class Visit>
  __device__ Move least_of(Visit visit) const {
    typename Scanner<Entry, Word>::Column mine;
    Team::share(s_.tiles.count, [&](int tile) {
      mine = lesser(mine, scanner_.least_in(tile, [&](auto look) { visit(tile, look); }));
    });
    return scanner_.move_in(team_.least_of(mine));
  }

  const Team& team_;
  const Storage<Entry, Word>& s_;
  Scanner<Entry, Word> scanner_;
  int n_;
  bool has_constants_;
};

}  // namespace qap::cuda
