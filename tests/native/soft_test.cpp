// The timetable of a soft start, on a clock that the test moves.
#include "native/harness.hpp"
#include "soft/timetable.hpp"

using namespace qap::soft;

// Runs 100 steps of a second each, with a stall during one. Returns the steps that it took.
static int steps_taken(double limit, int stalled_step, double stall, bool& was_hurried) {
  double now = 0;
  Timetable timetable(limit, [&] { return now; });
  int steps = 0;
  for (double to_go = 100; to_go > 0 && !timetable.is_hopeless(); ++steps) {
    const double left = std::floor(timetable.steps_left(to_go));
    to_go -= qap::greater(to_go / qap::greater(left, 1.0), 1.0);
    now += steps == stalled_step ? 1 + stall : 1;
    timetable.note(steps + 1);
  }
  was_hurried = timetable.was_hurried();
  return steps;
}

TEST(a_busy_moment_does_not_hurry_a_start_that_has_time) {
  bool was_hurried = true;
  EXPECT(steps_taken(300, 1, 50, was_hurried) == 100 && !was_hurried);
}

TEST(a_start_takes_longer_steps_when_time_runs_short) {
  bool was_hurried = false;
  const int steps = steps_taken(120, 10, 70, was_hurried);
  EXPECT(35 < steps && steps < 50 && was_hurried);
}

TEST(a_start_gives_up_when_too_few_steps_fit) {
  bool was_hurried = false;
  EXPECT(steps_taken(10, -1, 0, was_hurried) == 1);
}
