// The memetic method's tuning constants. docs/benchmarks.md measures what they add up to.
#pragma once

#include "common/basics.hpp"

namespace qap::tuning {

// A count that grows with the problem's size.
template <int Least, int PerHundred>
QAP_SHARED constexpr int of_size(int n) {
  return Least + n * PerHundred / 100;
}

// The population. A large problem can afford only a few individuals and a few generations.
constexpr int kLargestSmallSize = 400;
QAP_SHARED constexpr bool is_large(int n) { return n > kLargestSmallSize; }
constexpr int kGridSide = 4;
constexpr int kGridSideWhenLarge = 2;
constexpr int kSuitors = 3;  // the neighbours that compete to be a mate
constexpr int kGenesThatStrangersShare = 2;
constexpr int kStuckTenths = 3;    // of the children accepted, at most
constexpr int kStalledTenths = 1;  // likewise
constexpr int kStallsToRestart = 7;
constexpr int kConfinement = 8;  // a confined walk closes less than 1 / this of its gap to the best

// Random swaps. Parents are close if they share more than two thirds of their genes.
QAP_SHARED constexpr bool are_close(int shared, int n) { return 3 * shared > 2 * n; }
QAP_SHARED constexpr int kick_of_close_parents(int n) { return of_size<1, 14>(n); }
QAP_SHARED constexpr int kick_of_one_parent(int n) { return of_size<1, 18>(n); }
QAP_SHARED constexpr int kick_of_a_restart(int n) { return of_size<1, 35>(n); }

// Learning which recipes pay.
constexpr int kFullGain = 512;   // for a child that beats every cell
constexpr int kMeanSpend = 256;  // for a child of average work
constexpr int kPriorCredit = 512;
constexpr int kCreditLifetime = 32;  // generations
constexpr int kTopOdds = 1024;
constexpr int kLeastOdds = 48;
constexpr int kSparseAnnealingBonus = 8;  // on large problems

// Effort: in sixteenths, as in Settings, and then in doublings.
constexpr int kFirstEffort = 8;
constexpr int kFirstEffortWithGroups = 2;  // such problems need many quick populations
constexpr int kMaxEraLevel = 7;            // from one population to another
constexpr int kMaxDepth = 8;               // within a population
constexpr int kMaxDepthWithoutTolls = 5;
QAP_SHARED constexpr int deepest(int n) {
  return is_large(n) ? kMaxDepthWithoutTolls : lesser(n / 5, int{kMaxDepth});
}

// Tabu search.
constexpr int kStepsPerFacility = 2;         // at unit effort
constexpr int kTolledStepsPerFacility = 64;  // at least
QAP_SHARED constexpr int long_ban(int n) { return of_size<1, 70>(n); }
QAP_SHARED constexpr int short_ban(int n) { return lesser(long_ban(n), of_size<9, 7>(n)); }
QAP_SHARED constexpr int ban_with_tolls(int n) { return of_size<2, 4>(n); }
QAP_SHARED constexpr Cost toll(Cost typical_delta, int n) { return typical_delta / n * 9 / 16; }

// Annealing. Sparse problems order themselves at a higher rate of uphill swaps, and those swaps are
// cheap. Rises and halvings are in 256ths, as in Walk.
QAP_SHARED constexpr int sweeps(bool sparse) { return sparse ? 64 : 24; }  // at unit effort
QAP_SHARED constexpr int first_rises(int n, bool sparse) { return 256 + n * (sparse ? 128 : 32); }
constexpr int kHalvingsOfRises = 3 * 256;

// Soft generations (softening.hpp). Their runs get four times as long with each level, and a large
// problem's few cells go further than that in the first.
constexpr int kHighestSoftLevel = 6;
// Longer runs of a small problem would all end in the same few valleys.
QAP_SHARED constexpr int most_soft_steps(int n) { return clamped(n * n / 36, 24, 4 * n); }
QAP_SHARED constexpr int soft_steps(int n, int level_in_256ths) {
  const int doublings = 2 * level_in_256ths + (is_large(n) ? lesser(2 * level_in_256ths, 512) : 0);
  return lesser((is_large(n) ? 8 : 12) * (256 + doublings % 256) << doublings / 256 >> 8,
                most_soft_steps(n));
}
QAP_SHARED constexpr int low_rank_steps(int full_steps) { return clamped(full_steps, 40, 100); }
QAP_SHARED constexpr int work_of_a_soft_step(int n, int terms, bool is_low_rank) {
  return is_low_rank ? 12 : 8 + terms * n / 8;
}
constexpr int kSoftWorkOverTabuSteps = 8;  // of the search that ends a run, at least
// While they are on trial. It lasts about as long at any n, and solves most small problems.
QAP_SHARED constexpr int least_soft_debt(int n) { return 500'000'000 / (n * n); }
constexpr int kHighestStanding = 3;
constexpr int kLowestStanding = -8;
constexpr int kDropWhenOvertaken = 3;
constexpr int kDropWhenRepeating = 2;
// A smaller gain of the others only polishes the best run.
constexpr int kScatterOverOvertaking = 4;
constexpr int kDoublingsToAScatter = 4;  // of their number, for the best of some runs to gain that
constexpr int kCellsToAnotherTemper = 4;
constexpr int kSoftSample = 16;  // children, for the repeats and the scatter
constexpr int kGenesThatTell = 16;
constexpr int kRepeatsThatDrop = 4;
constexpr int kRepeatsThatEndSeeding = 2;
constexpr int kErasBetweenSeeds = 4;  // the last two begin at random, and get no low-rank children

// The host's annealers steer their heat to a count of uphill moves. Returns from -2 to 1.
constexpr double lack_of_heat(double wanted_rises, int rises) {
  return (wanted_rises - rises) / (wanted_rises + rises / 2.0 + 1);
}

// Twinning (recipes/twinning.hpp). The fewer the classes, the more their fields save, and the
// better its odds.
QAP_SHARED constexpr bool has_twins(int n, int classes) { return 1 < classes && 2 * classes <= n; }
QAP_SHARED constexpr int twinning_bonus(int n, int classes) {
  return has_twins(n, classes) ? clamped(n / (4 * classes), 1, 32) : 1;
}
QAP_SHARED constexpr bool has_few_classes(int n, int classes) {
  return twinning_bonus(n, classes) > 1;
}
constexpr int kTabuOverTwinning = 2;  // in work
constexpr int kTwinningsToACrossover = 8;
constexpr double kMostTwinPlaces = 200;  // more to choose from do not make more rises
// The share of the tries that go uphill, as the annealing goes from 0 to 1.
constexpr double rising_twins(double done, bool is_hot) {
  return 0.002 + (is_hot ? 0.004 : 0.002) * (1 - done) * (1 - done);
}

// Regrouping (recipes/regrouping.hpp).
constexpr int kAgeOfYouth = 2;        // up to which a child begins by arranging all groups afresh
constexpr int kRegroupingEffort = 4;  // against that of a tabu search
constexpr int kRegroupingRounds = 8;
constexpr int kRoundsToATopRebuild = 20;  // on average
constexpr int kExchangeOdds = 2;
constexpr int kRebuildOdds = 1;
constexpr int kAdoptionOdds = 1;
constexpr int kLeastCut = 10;  // facilities
constexpr int kMostParts = 40;
constexpr int kMostStepsPerGroup = 8;
constexpr int kLargestWindow = 64;
constexpr int window_steps(int members) { return 1 + members / 2; }
constexpr bool are_alike(int a, int b) { return greater(a, b) <= 1 + lesser(a, b) * 5 / 4; }

// Annealing by cycles (recipes/cycling.hpp).
constexpr int kLargestCycled = 1024;  // each thread copies the distances
constexpr int kLongestCycle = 6;
constexpr int kMostCyclingEffort = 32;  // in sixteenths
// The share of the cycles tried that go uphill, as the annealing goes from 0 to 1.
constexpr double rising_cycles(double done) { return 0.045 * ((1 - done) * (1 - done) + 0.04); }
constexpr int kCyclingHeatStep = 32;  // at most, in a sweep; see Threshold
// At an effort of one half. Short annealings rarely find what the mask leaves open.
constexpr int cycling_sweeps(int n) {
  return lesser(lesser(1 + n * n / 8, 3000), 500'000'000 / (n * n));
}

}  // namespace qap::tuning
