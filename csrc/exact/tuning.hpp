// The proof's constants. They change its speed, never its truth.
#pragma once

#include "common/basics.hpp"

namespace qap::exact {

constexpr Cost kFinestScale = 1024;
constexpr int kMostSymmetries = 4096;
constexpr int kThinness = 3;  // free locations for each facility with flows

// Smoothing. A node's temperature is its gap over its number of cells.
constexpr float kOvershoot = 1.4F;  // 1.8 diverges
constexpr float kCellInertia = 0.1F;
constexpr int kPasses = 10;
constexpr int kRounds = 6;
constexpr double kCooling = 0.4;
constexpr double kWorthAnotherRound = 0.6;  // a gain of this share of the gap that is left

// Annealing, for duals that start from zero or have lost their way.
constexpr double kStaleSpread = 8;    // the largest pair cost has shrunk by this much
constexpr double kLostGround = 1.25;  // the gap has grown by this much
constexpr double kFreshHeat = 2;
constexpr int kFreshPasses = 20;
constexpr int kMostFreshRounds = 40;
constexpr double kFreshCooling = 0.6;
constexpr double kWorthAnotherFreshRound = 0.02;

// Branching. A child's tree is taken to grow with a power of its gap.
constexpr int kEffortPower = 3;
constexpr int kProbedEffortPower = 4;
constexpr int kMostProbedLines = 16;  // at the root; fewer as the gap closes
constexpr int kProbePasses = 4;
constexpr double kProbedGap = 0.3;  // of the root's; below it, probes cost more than they save

// Rounds widen as the tree grows.
constexpr int kNarrowestRound = 8;
constexpr int kWidestRound = 1024;
constexpr int kNodesPerTask = 16;
constexpr std::size_t kRoundBytes = 16 << 20;
constexpr std::size_t kHeapBytes = 512 << 20;  // with a parent counted once for each child
constexpr std::size_t kMostHeldTieGenes = 1 << 12;

// Work is counted in pairs of cells visited.
constexpr int kPassesInACertificate = 2;
constexpr int kRowOverhead = 8;
constexpr int kWorkOfAThinCell = 40;
constexpr int kLeastShareOfWork = 8;  // a round may overrun the limit by about one such part
constexpr int kWorkOfATie = 100'000;

}  // namespace qap::exact
