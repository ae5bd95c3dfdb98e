// What an island remembers of the crafts that match graphs, and whose turn is next.
#pragma once

#include <algorithm>
#include <iterator>

#include "common/basics.hpp"

namespace qap::sparse {

enum Craft : std::uint8_t { kSeeding, kFounding, kRefounding, kAnnealing, kMending, kCrafts };

// All are counts, so that a checkpoint can store them word by word. A gap is a cost less the bound.
struct Accounts {
  static constexpr int kMostIdleness = 5;
  static constexpr int kMostSoftSteps = 100;

  // A craft is charged its work, doubled for each step of idleness. The least charged goes next.
  std::int64_t charges[kCrafts] = {};
  std::int64_t idleness[kCrafts] = {};
  std::int64_t annealings = 0;
  std::int64_t gap_by_chance = 0;  // the least that annealing has reached from a random start
  std::int64_t soft_runs = 0;      // that have ended
  std::int64_t soft_steps = 0;     // of the next
  std::int64_t is_faint = 0;       // the likeness of the graphs, when that one began

  Craft next() const {
    return static_cast<Craft>(std::min_element(charges, std::end(charges)) - charges);
  }

  // A turn that closes a 64th of the gap is not idle, and each halving of that counts one step.
  void charge(Craft craft, std::int64_t work, Cost gap_before, Cost gap) {
    // Once the likeness is found, starting afresh is of little use.
    const bool is_outdone =
        (craft == kFounding || craft == kAnnealing) && soft_runs > 0 && shows_a_likeness(gap);
    const std::int64_t most =
        is_outdone ? kMostIdleness : lesser(most_idleness(craft), idleness[craft] + 1);
    std::int64_t& steps = idleness[craft] = is_outdone ? 2 : 0;
    while (steps < most && gap_before - gap <= gap_before >> (6 + steps)) ++steps;
    charges[craft] += greater<std::int64_t>(work, 1) << steps;
    const std::int64_t least = charges[next()];
    for (std::int64_t& own : charges) own -= least;
  }

  void note_gap_by_chance(Cost gap) {
    gap_by_chance = greater<Cost>(gap_by_chance == 0 ? gap : lesser(gap, gap_by_chance), 0);
  }

  bool shows_a_likeness(Cost gap) const { return gap < gap_by_chance - gap_by_chance / 4; }

  // A large one takes many generations, and shows what it has found only late.
  bool is_in_the_first_soft_run() const { return soft_runs == 0 && soft_steps > 0; }

  bool is_sound() const {
    return *std::max_element(idleness, std::end(idleness)) <= kMostIdleness &&
           soft_steps < kMostSoftSteps;
  }

 private:
  // No other craft can mend a matching that has missed the graphs' likeness altogether. A founder
  // gains nothing until it finds that, so founders are given up only slowly.
  std::int64_t most_idleness(Craft craft) const {
    constexpr int kRunsToAStep = 6;
    if (craft != kFounding) return craft == kAnnealing ? 4 : 3;
    return lesser<std::int64_t>(soft_runs / kRunsToAStep, 3);
  }
};

}  // namespace qap::sparse
