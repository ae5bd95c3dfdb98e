// The local searches: greedy 2-opt, tabu search and annealing, on any swap table (swaps.hpp).
//
// A walk advances in bounded slices, so that the CPU can stop it and a GPU can spread it over
// short launches. The slices have no effect on its path.
#pragma once

#include "cellular/bans.hpp"
#include "common/team.hpp"

namespace qap {

// NOLINTNEXTLINE(performance-enum-size): a narrower one would leave padding in a Walk.
enum class Stage : std::int32_t { kDone, kGreedy, kTabu, kAnnealing };

// What every local search changes.
struct WalkPosition {
  Cost cost = 0;
  std::int64_t swaps = 0;
  Move next;     // the next tabu step, or the pair at which a sweep goes on
  int done = 0;  // tabu steps or annealing sweeps
  Stage stage = Stage::kDone;
};

struct TabuState {
  Cost best_cost = kNoCost;   // of the genes in Trail::best
  Cost first_cost = kNoCost;  // of the first local optimum
};

struct SweepState {
  int heat = 0;          // see Threshold; 0 until the first sweep has found the scale
  int opening_heat = 0;  // the heat that suited the early sweeps, for later walks to start from
  int rises = 0;         // uphill swaps made in this sweep
};

// Every member of a team holds its own, identical copy. It is in parts so that a GPU need keep
// in registers only those that a search changes.
struct Walk : WalkPosition, TabuState, SweepState {
  int recipe = 0;
  Random random;
  Cost toll = 0;                // see bans.hpp
  std::int64_t head_start = 0;  // the work that has gone into the child before
  int shared = 0;               // genes that the parents had in common
  int built = 0;                // facilities in the table
  int length = 0;               // tabu steps or annealing sweeps to make
  int tenure = 0;               // the longest ban
  int first_rises = 0;          // uphill swaps wanted in the first sweep, in 256ths
  int halvings = 0;             // how often that number halves by the last sweep, in 256ths
};

// If a Walk and its base both end in padding, nvcc 13.0 miscompiles an assignment to that base: it
// also overwrites the Walk's last member with a register that nothing wrote.
static_assert(std::has_unique_object_representations_v<Walk>, "a Walk must have no padding");

// What a walk has cost, in swaps. It counts steps, not time, so that it is the same everywhere.
QAP_SHARED std::int64_t work_of(const Walk& walk) {
  const bool swept = walk.tenure == 0;
  return 16 + walk.head_start + walk.built / 3 + walk.swaps + (swept ? walk.done : 0);
}

// A walk's arrays, which its team shares.
struct Trail {
  Gene* best;
  BanWheel bans;
};

template <class Team, class SwapTable>
class Walker {
 public:
  QAP_SHARED Walker(const Team& team, int n, SwapTable& table, Walk& walk, Trail trail)
      : team_(team), n_(n), table_(table), walk_(walk), trail_(trail) {}

  // Does about `steps` times O(n^2) work. Returns whether the walk has ended.
  QAP_SHARED bool advance(int steps) {
    sweep(search_with_bans(build(steps)));
    return walk_.stage == Stage::kDone;
  }

  // The parts of advance() after the build. Each returns the steps that it has not used.
  QAP_SHARED int search_with_bans(int steps) {
    if constexpr (SwapTable::kCanBan) {
      if (steps <= 0 || walk_.stage != Stage::kTabu) return steps;
      if (walk_.done == 0) {
        trail_.bans.reset(team_, walk_.random, walk_.tenure, walk_.toll, walk_.length);
        walk_.next = table_.least();
      }
      for (; steps > 0 && walk_.stage == Stage::kTabu; --steps) tabu_step();
      walk_.swaps = walk_.done;
    }
    return steps;
  }

  QAP_SHARED int sweep(int steps) {
    for (; steps > 0 && walk_.stage != Stage::kDone; --steps) sweep_step();
    return steps;
  }

 private:
  QAP_SHARED int build(int steps) {
    const int count = walk_.stage == Stage::kDone ? 0 : lesser(steps, n_ - walk_.built);
    if (count > 0) table_.build(walk_.built, walk_.built + count);
    walk_.built += count;
    return steps - count;
  }

  // Takes the least swap that is not banned, and bans its pair for a random time.
  QAP_SHARED void tabu_step() {
    Move move = walk_.next;
    bool banned = false;
    if (walk_.cost < walk_.best_cost && move.delta >= 0) {
      // A new best, unless a banned swap improves on it. So it is a local optimum, but for tolls.
      const Ranked ban = team_.least(BanWheel::slots(n_), [&](int slot) {
        return trail_.bans.at(slot).exists() ? table_.delta(trail_.bans.at(slot)) : 0;
      });
      banned = ban.cost < 0;
      if (banned) {
        move = {trail_.bans.at(ban.index), ban.cost};
      } else {
        copy(team_, n_, table_.genes(), trail_.best);
        if (walk_.best_cost == kNoCost) walk_.first_cost = walk_.cost;
        walk_.best_cost = walk_.cost;
      }
    }
    const bool improving = walk_.cost + move.delta < walk_.best_cost;
    if (!move.pair.exists() || (walk_.done >= walk_.length && !improving)) {
      walk_.stage = Stage::kDone;
      return;
    }
    walk_.next = table_.swap_then_least(
        move.pair, [&] { trail_.bans.turn(table_, walk_.done, banned ? Pair{} : move.pair); });
    walk_.cost += table_.change_by(move.pair);
    ++walk_.done;
  }

  // Takes the next swap under the threshold, going through the pairs in order.
  QAP_SHARED void sweep_step() {
    const bool annealing = walk_.stage == Stage::kAnnealing;
    const bool hot = annealing && walk_.heat != 0;
    const Pair from = walk_.next.pair;
    const Move move = table_.next_within(
        {from.i, from.j + 1},
        hot ? Threshold(walk_.random[walk_.swaps + walk_.done], walk_.heat) : Threshold());
    walk_.next = move;
    if (move.pair.exists()) {
      table_.swap(move.pair);
      walk_.cost += move.delta;
      ++walk_.swaps;
      if (move.delta > 0) ++walk_.rises;
      if (annealing && !hot) note_scale(-move.delta);
    } else if (annealing) {
      end_sweep();
    } else if (!from.exists()) {
      walk_.stage = Stage::kDone;
    }
  }

  // With no heat to start from, the first sweep is greedy and its gains give the scale.
  QAP_SHARED void note_scale(Cost gain) {
    const int heat = log2_in_256ths(static_cast<std::uint64_t>(gain)) + 6 * 256;
    walk_.opening_heat +=
        (heat - walk_.opening_heat) / static_cast<int>(lesser<std::int64_t>(walk_.swaps, 16));
  }

  // Steers the heat so that the count of uphill swaps falls as planned, whatever the costs' scale.
  QAP_SHARED void end_sweep() {
    if (walk_.heat == 0) {
      walk_.heat = greater(walk_.opening_heat, 6 * 256);
      return;
    }
    const int planned = log2_in_256ths(walk_.first_rises) -
                        static_cast<int>(std::int64_t{walk_.halvings} * walk_.done / walk_.length);
    const int wanted = (256 + planned % 256) << (planned / 256) >> 8;
    const int made = lesser(walk_.rises, 1 << 14) * 256;
    const int error =
        static_cast<int>(std::int64_t{wanted - made} * 128 / (wanted + made / 2 + 512));
    walk_.heat =
        clamped(walk_.heat + error - walk_.halvings / walk_.length, 1, int{Threshold::kMaxHeat});
    walk_.rises = 0;
    if (walk_.done++ == walk_.length / 8) walk_.opening_heat = walk_.heat;
    if (walk_.done == walk_.length) walk_.stage = Stage::kGreedy;
  }

  const Team& team_;
  int n_;
  SwapTable& table_;
  Walk& walk_;
  Trail trail_;
};

}  // namespace qap
