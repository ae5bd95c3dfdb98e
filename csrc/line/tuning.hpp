// The constants of the search on a line. They were chosen on rows, trees, meshes and random graphs.
#pragma once

#include "common/random.hpp"

namespace qap::line {

// With fewer, such as where a tenth are pinned, the engines that swap do better.
constexpr int kItemsToAnObstacle = 20;

constexpr int kPopulation = 6;
constexpr int kChildren = 4;  // of a generation; the first is founded anew

// A generation's effort is the logarithm of its longest annealing, in sweeps.
constexpr int kFirstEffort = 1;
constexpr int kMostEffort = 7;
constexpr int kGenerationsToAnEffort = 3;
constexpr int kEffortsBelow = 4;   // an annealing has one of so many efforts
constexpr int kWorkOfAChild = 8;   // at no effort, in passes over the weights
constexpr int kWorkOfABlock = 20;  // beside its weights, in such a pass

// Each annealing draws its heat and its penalty from so many doublings of the least.
constexpr double kLeastHeat = 0.25;
constexpr int kHeats = 6;
constexpr double kLeastPenalty = 0.25;
constexpr int kPenalties = 8;

constexpr int kReach = 16;                     // the least of a slide
constexpr double kRunsToASlide = 0.35;         // on a very sparse problem
constexpr double kDegreeThatHalvesRuns = 30;   // they seldom pay on a dense one
constexpr Chance kLongerRun = to_chance(0.4);  // below a half, so that the mean length is bounded
constexpr int kSwapsToASlide = 8;              // where they are needed at all
constexpr int kMostSettlings = 16;             // sweeps with no heat
constexpr int kNarrowestStretch = 32;          // in blocks
constexpr int kBlocksToAKick = 7;              // a kick makes at most one swap for so many

constexpr int kSpectralSteps = 20;  // on the finest level

// With no limits, a search ends after so many generations with no gain, or so much work.
constexpr int kMostStalls = 24;
constexpr std::int64_t kMostWork = 8'000'000'000;

}  // namespace qap::line
