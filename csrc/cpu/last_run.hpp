// Makes the most of a time limit that falls within a large problem's soft generation.
//
// Such a generation never changes its island, and a run that is cut short rounds poorly. So once it
// is plain that the generation cannot end in time, the run at hand is fitted to the time left.
#pragma once

#include "common/basics.hpp"

namespace qap::cpu {

// One for each crew of threads. Times are in seconds before the limit.
class LastRun {
 public:
  // Until it has timed a step, it goes by what a thread might do.
  LastRun(double multiply_adds_of_a_step, int threads)
      : usual_(multiply_adds_of_a_step / threads / kGuessedRate) {}

  bool has_begun() const { return has_begun_; }

  // Before each step of a run, after which the crew has `later_steps` more in this generation.
  // Returns the length that the run should now have.
  int length_at(int step, int length, double later_steps, double left) {
    if (step != 0) {
      const double took = left_ - left;
      shortest_ = timed_ == 0 ? took : lesser(shortest_, took);
      usual_ = ++timed_ <= 2 ? shortest_ : usual_ + (took - usual_) / kStepsOfAMean;
    }
    left_ = left;
    const double margin = timed_ == 1 ? kMarginAtFirst : kMargin;
    const bool is_hopeless = step <= 2 && (length - step + later_steps) * shortest_ > margin * left;
    if (!has_begun_ && (is_hopeless || (length - step) * usual_ > left)) {
      has_begun_ = true;
      end_ = kPolishShare * left;
    }
    if (!has_begun_) return length;
    return step + static_cast<int>(clamped((left - end_) / greater(usual_, 1e-9) + 0.3, 1.0, 1e6));
  }

 private:
  static constexpr double kGuessedRate = 5e10;
  static constexpr double kMargin = 1.25;
  static constexpr double kMarginAtFirst = 2.5;  // the first step also faults its memory in
  static constexpr double kPolishShare = 0.05;
  static constexpr int kStepsOfAMean = 4;

  int timed_ = 0;
  double left_ = 0;
  double shortest_ = 0;  // of a step
  double usual_;
  bool has_begun_ = false;
  double end_ = 0;
};

}  // namespace qap::cpu
