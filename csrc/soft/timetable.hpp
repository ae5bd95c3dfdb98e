// Fits the steps into a time limit. It goes by the fastest so far, so that a busy moment does not
// mislead.
#pragma once

#include <cmath>
#include <functional>

#include "common/basics.hpp"

namespace qap::soft {

class Timetable {
 public:
  // `elapsed` gives the seconds since the start.
  Timetable(double seconds, std::function<double()> elapsed)
      : elapsed_(std::move(elapsed)), seconds_(seconds * kShareOfTheTime) {}

  bool was_hurried() const { return was_hurried_; }

  bool is_hopeless() const { return done_ >= kSample && products_ * kFewestSteps > seconds_; }

  void note(double done) {
    const double now = elapsed_();
    if (done > done_) products_ = lesser(products_, (now - last_) / (done - done_));
    last_ = now;
    done_ = done;
  }

  double steps_left(double wanted) {
    const double now = elapsed_();
    if (done_ > 0) step_ = lesser(step_, now - step_began_);
    step_began_ = now;
    if (done_ < kStepsToJudgeBy) return wanted;
    const double left = (seconds_ - now) / step_;
    was_hurried_ = was_hurried_ || left < wanted;
    return left;
  }

 private:
  static constexpr double kShareOfTheTime = 0.95;
  static constexpr double kSample = 0.3;  // of a step
  static constexpr double kStepsToJudgeBy = 2.5;
  static constexpr int kFewestSteps = 13;  // that beat plain swaps

  std::function<double()> elapsed_;
  double seconds_;
  double step_began_ = 0;
  double last_ = 0;
  double step_ = INFINITY;
  double products_ = INFINITY;  // the seconds that those of one step take
  double done_ = 0;
  bool was_hurried_ = false;
};

}  // namespace qap::soft
