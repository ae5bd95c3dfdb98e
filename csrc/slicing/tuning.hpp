// The constants of the search over slicing trees. They were chosen on plants of 10 to 100
// departments.
#pragma once

#include <cstdint>

namespace qap::slicing {

constexpr int kPopulation = 4;
constexpr int kChildren = 4;  // of a generation
constexpr int kReheated = 2;  // of those; the rest are new starts

// Each generation anneals twice as long as the last, up to a limit.
constexpr int kFirstMovesToADepartment = 100;
constexpr int kMostDoublings = 7;
// Each generation without a gain splits a reheat into twice as many rounds, up to a limit.
constexpr int kMostHalvings = 4;

// A heat of 1 is what a typical department's flows cost over its own width.
constexpr double kFirstHeat = 1;
constexpr double kLeastReheat = 0.1;  // up to four times this
constexpr double kLastHeat = 0.03;
constexpr double kQuenchFrom = 0.94;  // of an annealing; the rest has next to no heat
constexpr double kQuenching = 0.85;

// The price of a cell of violation, in units of a typical department's flows. It rises while the
// walk keeps the rules for less than a share of its time, and that share grows from none.
constexpr double kFirstPrice = 5;
constexpr double kLeastPrice = 0.5;
constexpr double kMostPrice = 300;
constexpr double kPriceStep = 1.035;
constexpr double kLastLawfulShare = 0.5;
constexpr double kMostGain = 3;  // in units of heat; hardly any move gains more

// In per cent: of all moves where there is spare space, and then of the rest.
constexpr int kStanceMoves = 7;
constexpr int kClaimMoves = 13;
constexpr int kLeafExchanges = 25;
constexpr int kSubtreeExchanges = 20;
constexpr int kGrafts = 43;
// In per cent, of the second nodes of moves.
constexpr int kRelatives = 50;
constexpr int kPartners = 20;

constexpr int kLooseFillers = 5;  // beyond one for each zone
constexpr int kWholeClaim = 1 << 19;
constexpr int kMostCutCells = 400'000;  // in all of a new start's tries at cutting the floor

// With no limits, a search ends at the first of these.
constexpr int kEnoughConfirmations = 4;
constexpr int kCostsToANoise = 1000;  // spare space makes like plans differ by a little
constexpr int kMostStalls = 10;
constexpr std::int64_t kMostWork = 10'000'000'000;

}  // namespace qap::slicing
