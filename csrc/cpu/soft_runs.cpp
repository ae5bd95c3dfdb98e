#include "cpu/soft_runs.hpp"

#include "soft/course.hpp"

namespace qap::cpu {

SoftRuns::SoftRuns(const ProblemView& problem, const Settings& settings, int threads,
                   const std::string& instruction_set)
    : problem_(problem),
      settings_(settings),
      threads_(greater(threads, 1)),
      kernel_(soft::kernel_for(instruction_set)) {}

// Crews of threads take the cells in turn. On a large problem a crew is as large as a run can use,
// so that the first runs end early.
void SoftRuns::run(const std::vector<Island>& islands, ThreadPool& pool, const StopFlag& stop,
                   const ThreadPool::Task& then) {
  if (!owned_) owned_ = soft::make_model(problem_, stop);
  if (!owned_) return;
  const soft::Model& model = owned_->model;
  const int cells = settings_.torus.cells();
  const int count = static_cast<int>(islands.size()) * cells;
  const int most = soft::Runner::most_threads(problem_.n);
  const int crews =
      lesser(tuning::is_large(problem_.n) ? round_up(threads_, most) / most : threads_, count);
  if (static_cast<int>(runners_.size()) != crews) {
    runners_.clear();
    runners_.resize(crews);
  }
  std::atomic<int> next{0};
  pool.run(crews, [&](int crew, int worker) {
    std::unique_ptr<soft::Runner>& runner = runners_[crew];
    if (!runner)
      runner = std::make_unique<soft::Runner>(model, kernel_, lesser(threads_ / crews, most));
    for (int task = next++; task < count && !stop; task = next++) {
      const Island& island = islands[task / cells];
      const int cell = task % cells;
      const soft::Course course = soft::course_of(model, island, cells, cell);
      if (!runner->run(course, stop, island.child(cell))) return;
      memetic::end_soft_run(OneThread{}, problem_, island, cell, course.length, model.is_low_rank);
      then(task, worker);
    }
  });
}

}  // namespace qap::cpu
