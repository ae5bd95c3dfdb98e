// How many steps the walks take in one launch. Slices do not change a walk's path, so the clock may
// size them, which keeps launches short on any card.
#pragma once

#include <chrono>

#include "common/basics.hpp"

namespace qap::cuda {

class Slices {
 public:
  using Seconds = std::chrono::duration<double>;

  // `fixed` is 0 unless a test or a benchmark chooses the steps.
  Slices(int n, int fixed)
      : is_fixed_(fixed != 0),
        wanted_(is_fixed_ ? fixed : lesser(1 + kFirstPairs / (n * n), int{kLongestFirst})) {}

  // For a round in which so many islands walk.
  int steps(int walking) const {
    return static_cast<int>(clamped<double>(affordable_ / greater(walking, 1), 1, wanted_));
  }

  // A block whose walk has ended idles until the round does. So slices grow only while most islands
  // need another, and shrink until a quarter do.
  void learn(int steps, Seconds took, int walking, int still_walking) {
    if (is_fixed_) return;
    if (still_walking != 0) affordable_ = kLongRound / took * steps * still_walking;
    if (took > kLongRound) {
      wanted_ = (steps + 1) / 2;
    } else if (took < kShortRound && 2 * still_walking > walking) {
      wanted_ = clamped(steps + 1 + steps / 2, wanted_, int{kLongest});
    } else if (still_walking < walking / 4) {
      wanted_ -= wanted_ / 4;
    }
  }

 private:
  static constexpr Seconds kShortRound{0.005};
  static constexpr Seconds kLongRound{0.015};
  static constexpr int kFirstPairs = 1 << 20;
  static constexpr int kLongestFirst = 256;
  static constexpr int kLongest = 1 << 16;

  bool is_fixed_;
  int wanted_;
  // Steps, summed over the islands, that surely fit a long round. Slices that have grown while one
  // island ran alone would be too long for all of them.
  double affordable_ = 1e18;
};

}  // namespace qap::cuda
