// The soft start of a large dense problem.
#include "soft/softassign.hpp"

#include "bindings/arrays.hpp"
#include "cellular/memetic.hpp"
#include "soft/timetable.hpp"

namespace qap::bindings {
namespace {

// Also says whether the clock has changed the result, which is empty if time is far too short.
std::pair<std::vector<Gene>, bool> soft_start(const Problem& problem, std::uint64_t seed,
                                              int threads, const std::string& instruction_set,
                                              double seconds, const py::function& stopped) {
  WithoutGil released;
  const auto began = std::chrono::steady_clock::now();
  soft::Timetable timetable(seconds, [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  });
  const soft::Pace pace{[&](double done) {
                          timetable.note(done);
                          return timetable.is_hopeless() || released.call(stopped);
                        },
                        [&](double wanted) { return timetable.steps_left(wanted); }};
  std::vector<Gene> genes = soft::softassign(problem, seed, threads, instruction_set, pace);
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
