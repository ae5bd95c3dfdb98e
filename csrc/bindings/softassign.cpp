// The soft start of a large dense problem, and whether there is time for it.
#include "softassign/softassign.hpp"

#include <chrono>

#include "bindings/arrays.hpp"
#include "cellular/memetic.hpp"

namespace qap::bindings {
namespace {

// Judges from the first products, by the fastest of them, so that a busy moment does not mislead.
class Forecast {
 public:
  explicit Forecast(double seconds) : seconds_(seconds) {}

  void note(double done) {
    const Clock::time_point now = Clock::now();
    const std::chrono::duration<double> took = now - last_;
    if (done > done_) total_ = lesser(total_, took.count() / (done - done_));
    last_ = now;
    done_ = done;
  }

  bool is_too_slow() const { return done_ >= kSample && total_ * kFarEnough > seconds_; }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double kSample = 0.01;
  static constexpr double kFarEnough = 0.75;  // from there on, rounding beats plain swaps

  double seconds_;
  double total_ = INFINITY;
  double done_ = 0;
  Clock::time_point last_;
};

// None if it would not get far enough in `seconds`.
std::optional<std::vector<Gene>> soft_start(const Problem& problem, std::uint64_t seed, int threads,
                                            const std::string& instruction_set, double seconds,
                                            const py::function& stopped) {
  WithoutGil released;
  Forecast forecast(seconds);
  std::vector<Gene> genes = softassign(problem, seed, threads, instruction_set, [&](double done) {
    forecast.note(done);
    return forecast.is_too_slow() || released.call(stopped);
  });
  return forecast.is_too_slow() ? std::nullopt : std::optional(std::move(genes));
}

}  // namespace

void bind_softassign(py::module_& module) {
  module.def("softassign", &soft_start);
  module.def("wants_a_soft_start",
             [](const Problem& problem) { return memetic::wants_a_soft_start(problem.view()); });
}

}  // namespace qap::bindings
