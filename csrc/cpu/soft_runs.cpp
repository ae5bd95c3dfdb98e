#include "cpu/soft_runs.hpp"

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
  const auto begin_child = [&](int crew, int task) {
    std::unique_ptr<soft::Runner>& runner = runners_[crew];
    if (!runner)
      runner = std::make_unique<soft::Runner>(model, kernel_, lesser(threads_ / crews, most));
    const Island& island = islands[task / cells];
    const int cell = task % cells;
    const soft::Course course = soft::course_of(model, island, cells, cell);
    if (!runner->run(course, stop, island.child(cell))) return;
    memetic::end_soft_run(OneThread{}, problem_, island, cell, course.length, model.is_low_rank);
  };
  const int wave = joins_forces ? threads_ : count;
  for (int first = 0; first < count && !stop; first += wave) {
    const int last = lesser(first + wave, count);
    std::atomic<int> next{first};
    pool.run(crews, [&](int crew, int worker) {
      for (int task = next++; task < last && !stop; task = next++) {
        begin_child(crew, task);
        if (!joins_forces) then(task, worker);
      }
    });
    if (joins_forces) pool.run(last - first, [&](int k, int worker) { then(first + k, worker); });
  }
}

}  // namespace qap::cpu
