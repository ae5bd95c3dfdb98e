#include "cpu/soft_runs.hpp"

#include <algorithm>

#include "cpu/last_run.hpp"
#include "soft/course.hpp"

namespace qap::cpu {

SoftRuns::SoftRuns(const ProblemView& problem, const Settings& settings, int threads,
                   const std::string& instruction_set)
    : problem_(problem),
      settings_(settings),
      threads_(greater(threads, 1)),
      kernel_(soft::kernel_for(instruction_set)) {}

// Crews of threads take the cells in turn. At full rank, a large problem's crews are as large as a
// run can use, so that the first runs end early. What follows a run takes one thread, so it then
// waits until there is some for every thread.
void SoftRuns::run(const std::vector<Island>& islands, ThreadPool& pool, const StopFlag& stop,
                   const ThreadPool::Task& then) {
  if (!owned_) owned_ = soft::make_model(problem_, stop);
  if (!owned_) return;
  const soft::Model& model = owned_->model;
  const int cells = settings_.torus.cells();
  const int count = static_cast<int>(islands.size()) * cells;
  const int most = soft::Runner::most_threads(problem_.n);
  const bool joins_forces = tuning::is_large(problem_.n) && !model.is_low_rank;
  const int crews = lesser(joins_forces ? whole_parts(threads_, most) : threads_, count);
  if (static_cast<int>(runners_.size()) != crews) {
    runners_.clear();
    runners_.resize(crews);
  }
  const int crew_size = lesser(threads_ / crews, most);
  std::vector last_runs(crews, LastRun(2 * problem_.terms * std::pow(problem_.n, 3), crew_size));
  const auto steps_after = [&](int task) {
    double steps = 0;
    for (int later = task + crews; later < count; later += crews)
      steps += memetic::steps_of_a_soft_run(islands[later / cells], cells, later % cells, false);
    return steps;
  };
  const auto begin_child = [&](int crew, int task) {
    std::unique_ptr<soft::Runner>& runner = runners_[crew];
    if (!runner) runner = std::make_unique<soft::Runner>(model, kernel_, crew_size);
    const Island& island = islands[task / cells];
    const int cell = task % cells;
    const soft::Course course = soft::course_of(model, island, cells, cell);
    int length = course.length;
    soft::Runner::Review fit;
    if (joins_forces && stop.deadline) {
      fit = [&, later = steps_after(task)](int step, soft::Course& rest) {
        length = last_runs[crew].length_at(step, rest.length, later, stop.seconds_left());
        length = lesser(length, tuning::most_soft_steps(problem_.n));
        rest = soft::course_of_length(model, island, cell, length);
      };
    }
    if (!runner->run(course, stop, island.child(cell), fit)) return;
    memetic::end_soft_run(OneThread{}, problem_, island, cell, length, model.is_low_rank);
  };
  const int wave = joins_forces ? threads_ : count;
  for (int first = 0; first < count && !stop; first += wave) {
    const int last = lesser(first + wave, count);
    std::atomic<int> next{first};
    pool.run(crews, [&](int crew, int worker) {
      while (!stop && !last_runs[crew].has_begun()) {
        const int task = next++;
        if (task >= last) return;
        begin_child(crew, task);
        if (!joins_forces) then(task, worker);
      }
    });
    if (!joins_forces) return;
    pool.run(lesser<int>(next, last) - first, [&](int k, int worker) { then(first + k, worker); });
    // The generation has left its seed's path, and so must not end.
    const auto has_begun = [](const LastRun& run) { return run.has_begun(); };
    while (!stop && std::any_of(last_runs.begin(), last_runs.end(), has_begun))
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace qap::cpu
