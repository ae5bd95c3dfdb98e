// The constants of a batch's searches. docs/benchmarks.md measures what they add up to.
#pragma once

#include "common/basics.hpp"

namespace qap::batch {

constexpr int kLargestProblem = 128;

// Up to here, walks from random starts reach the optimum as soon as a population does.
QAP_SHARED constexpr bool walks_alone(int n) { return n <= 32; }

QAP_SHARED constexpr int walk_steps(int n) { return greater(n * n * n / 8, n * n); }

// Short walks need a heavy toll to get about. It is 0 where the costs are too small to carry one.
QAP_SHARED constexpr Cost walk_toll(Cost typical_delta, int n) {
  return lesser(typical_delta, Cost{1} << 56) * 24 / (Cost{n} * n);
}

// The walks that must end on the best cost. Where deltas are small numbers, many assignments share
// each cost, and agreement says less.
QAP_SHARED constexpr int agreeing_walks(Cost typical_delta, int n) {
  constexpr int kTies = 48;
  return 5 + n / 6 + kTies / static_cast<int>(clamped<Cost>(typical_delta, 1, kTies + 1));
}

// It doubles with every four facilities, as the steps to a uniform problem's optimum about do.
QAP_SHARED constexpr int most_walks(int n) { return 3 * (4 + n % 4) << n / 4 >> 2; }

}  // namespace qap::batch
