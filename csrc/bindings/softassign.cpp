// The soft start of a large dense problem, and the time that it may take.
#include "softassign/softassign.hpp"

#include <chrono>

#include "bindings/arrays.hpp"
#include "cellular/memetic.hpp"

namespace qap::bindings {
namespace {

// Fits the steps into a time limit.
class Timetable {
 public:
  explicit Timetable(double seconds) : seconds_(seconds * kShareOfTheTime) {}

  bool was_hurried() const { return was_hurried_; }

  // Judged by the fastest of the first products, so that a busy moment does not mislead.
  bool is_hopeless() const { return done_ >= kSample && fastest_step_ * kFewestSteps > seconds_; }

  void note(double done) {
    const double now = elapsed();
    if (done > done_) fastest_step_ = lesser(fastest_step_, (now - last_) / (done - done_));
    if (done == 0) set_up_ = now;
    last_ = now;
    done_ = done;
  }

  double steps_left(double wanted) {
    if (done_ == 0) return wanted;
    const double left = (seconds_ - elapsed()) * done_ / (elapsed() - set_up_);
    was_hurried_ = was_hurried_ || left < wanted;
    return left;
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double kShareOfTheTime = 0.95;
  static constexpr double kSample = 0.3;   // of a step
  static constexpr int kFewestSteps = 13;  // that beat plain swaps

  double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  Clock::time_point start_ = Clock::now();
  double seconds_;
  double set_up_ = 0;
  double last_ = 0;
  double fastest_step_ = INFINITY;
  double done_ = 0;
  bool was_hurried_ = false;
};

// Also says whether the clock has changed the result, which is empty if time is far too short.
std::pair<std::vector<Gene>, bool> soft_start(const Problem& problem, std::uint64_t seed,
                                              int threads, const std::string& instruction_set,
                                              double seconds, const py::function& stopped) {
  WithoutGil released;
  Timetable timetable(seconds);
  const Pace pace{[&](double done) {
                    timetable.note(done);
                    return timetable.is_hopeless() || released.call(stopped);
                  },
                  [&](double wanted) { return timetable.steps_left(wanted); }};
  std::vector<Gene> genes = softassign(problem, seed, threads, instruction_set, pace);
  if (timetable.is_hopeless()) return {{}, true};
  return {genes, timetable.was_hurried()};
}

}  // namespace

void bind_softassign(py::module_& module) {
  module.def("softassign", &soft_start);
  module.def("wants_a_soft_start",
             [](const Problem& problem) { return memetic::wants_a_soft_start(problem.view()); });
}

}  // namespace qap::bindings
