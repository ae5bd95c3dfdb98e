#include "cuda/soft_runs.hpp"

#include <algorithm>
#include <numeric>

#include "soft/course.hpp"
#include "soft/modelling.hpp"

namespace qap::cuda {

SoftRuns::SoftRuns(const Problem& problem, const Job& job, const Device& device,
                   const Overrides& overrides, Stream& stream)
    : on_host_(problem.view()),
      device_(device),
      overrides_(overrides),
      stream_(stream),
      slices_(problem.size(), overrides.slice) {
  job_.all = job.all;
  job_.problem = job.problem;
}

std::vector<int> SoftRuns::ask_for(const IslandArrays& on_host, int island) {
  if (!memetic::is_soft(on_host_, on_host.settings, on_host.ledger[island])) return {};
  std::vector<int> cells(on_host.settings.torus.cells());
  std::iota(cells.begin(), cells.end(), island * on_host.settings.torus.cells());
  queue_.insert(queue_.end(), cells.begin(), cells.end());
  return cells;
}

bool SoftRuns::set_up(const StopFlag& stop) {
  const std::optional<soft::OwnedModel> owned = soft::make_model(on_host_, stop);
  if (!owned) return false;
  soft::Model& model = job_.model = owned->model;
  model.base = model.factors = static_cast<unsigned char*>(stream_.allocate(model.layout.end));
  stream_.write(owned->model.base, model.base, model.layout.end);
  stream_.wait();

  const int cells = job_.all.count * job_.all.settings.torus.cells();
  const SoftPlan& plan = job_.plan =
      make_soft_plan(model.shape, cells, device_, free_memory(), overrides_);
  allow_soft_shared_memory(device_);
  job_.runs =
      static_cast<unsigned char*>(stream_.allocate(std::size_t{plan.layout.end} * plan.slots));
  job_.tasks = tasks_on_device_ =
      static_cast<SoftTask*>(stream_.allocate(sizeof(SoftTask) * plan.slots));
  free_slots_.resize(plan.slots);
  std::iota(free_slots_.begin(), free_slots_.end(), 0);
  return true;
}

std::vector<int> SoftRuns::plan_round(const IslandArrays& on_host, const StopFlag& stop) {
  if (!queue_.empty() && tasks_on_device_ == nullptr && !set_up(stop)) return {};
  drop_ended_tasks();
  const int cells = on_host.settings.torus.cells();
  for (; !queue_.empty() && !free_slots_.empty(); queue_.pop_front(), free_slots_.pop_back()) {
    const int cell = queue_.front();
    const Island island = on_host.island(cell / cells);
    const soft::Course course = soft::course_of(job_.model, island, cells, cell % cells);
    tasks_.push_back({course, cell, free_slots_.back(), 0, 0, false});
  }
  const int slice = slices_.steps(static_cast<int>(tasks_.size()));
  std::vector<int> ending;
  steps_ = 0;
  for (SoftTask& task : tasks_) {
    task.first_step = task.last_step;
    task.last_step = lesser(task.first_step + slice, task.course.length);
    task.ends = task.last_step == task.course.length;
    steps_ = greater(steps_, task.last_step - task.first_step);
    if (task.ends) ending.push_back(task.cell);
  }
  return ending;
}

void SoftRuns::run_round() {
  const auto start = std::chrono::steady_clock::now();
  const auto count_of = [&](auto holds) {
    return static_cast<int>(std::count_if(tasks_.begin(), tasks_.end(), holds));
  };
  const auto count = static_cast<int>(tasks_.size());
  const int going_on = count_of([](const SoftTask& task) { return !task.ends; });
  const int beginning = count_of([](const SoftTask& task) { return task.first_step == 0; });
  send_tasks();
  launch_soft_steps(job_, count, steps_, beginning != 0, stream_.get());
  if (going_on != count) launch_soft_ends(job_, count, stream_.get());
  stream_.wait();
  slices_.learn(steps_, std::chrono::steady_clock::now() - start, count, going_on);
}

void SoftRuns::cut_short() {
  drop_ended_tasks();
  if (tasks_.empty()) return;
  for (SoftTask& task : tasks_) task.ends = true;
  send_tasks();
  launch_soft_ends(job_, static_cast<int>(tasks_.size()), stream_.get());
  stream_.wait();
}

void SoftRuns::forget() {
  for (const SoftTask& task : tasks_) free_slots_.push_back(task.slot);
  tasks_.clear();
  queue_.clear();
}

void SoftRuns::drop_ended_tasks() {
  const auto ended =
      std::partition(tasks_.begin(), tasks_.end(), [](const SoftTask& task) { return !task.ends; });
  for (auto task = ended; task != tasks_.end(); ++task) free_slots_.push_back(task->slot);
  tasks_.erase(ended, tasks_.end());
}

void SoftRuns::send_tasks() {
  stream_.write(tasks_.data(), tasks_on_device_, sizeof(SoftTask) * tasks_.size());
}

}  // namespace qap::cuda
