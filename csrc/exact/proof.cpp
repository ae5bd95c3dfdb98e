#include "exact/proof.hpp"

#include <algorithm>

#include "exact/branching.hpp"
#include "problem/checks.hpp"
#include "search/thread_pool.hpp"

namespace qap::exact {

Proof::Proof(const Input& input, std::vector<Gene> start, const std::string& instruction_set,
             std::size_t heap_room)
    : problem_(input),
      kernel_(kernel_for(instruction_set)),
      best_(std::move(start)),
      heap_room_(heap_room) {
  const int n = problem_.size;
  require(static_cast<int>(best_.size()) == n && is_permutation(best_.data(), n),
          "the start is not a permutation");
  for (int i = 0; i < n; ++i) require(problem_.allowed[i * n + best_[i]], "the start is forbidden");
  best_cost_ = problem_.cost(best_);
  const Node root(problem_);
  widest_round_ =
      static_cast<int>(clamped<std::size_t>(kRoundBytes / root.bytes(), 2, kWidestRound));
  push({root.bound, nullptr, 0, 0});
  publish();
}

void Proof::run(int threads, std::int64_t work_limit, const StopFlag& stop) {
  threads = clamped(threads, 1, widest_round_);
  ThreadPool pool(threads);
  std::vector<std::unique_ptr<Bounder>> bounders(threads);
  while (!is_complete() && work_ < work_limit && !stop && ties_.size() < kMostHeldTieGenes) {
    std::vector<Task> tasks = next_round();
    const int count = static_cast<int>(tasks.size());
    const std::int64_t allowance =
        greater(work_limit - work_, work_limit / kLeastShareOfWork) / greater(count, 1);
    pool.run(count, [&](int index, int worker) {
      if (stop) return;
      if (!bounders[worker]) bounders[worker] = std::make_unique<Bounder>(problem_, kernel_);
      bounders[worker]->begin(tasks[index].result, allowance, stop);
      expand(tasks[index], *bounders[worker]);
    });
    // So that the first task's children end on top of the stack.
    for (auto task = tasks.rbegin(); task != tasks.rend(); ++task) merge(*task);
    publish();
  }
}

std::vector<Proof::Task> Proof::next_round() {
  const auto width = lesser<std::size_t>(kNarrowestRound + nodes_ / kNodesPerTask, widest_round_);
  std::vector<Task> tasks;
  while (tasks.size() < width && !is_complete()) {
    std::vector<Branch>& source = stack_.empty() ? heap_ : stack_;
    if (stack_.empty()) {
      std::pop_heap(heap_.begin(), heap_.end());
      heap_bytes_ -= heap_.back().bytes();
    }
    if (source.back().bound <= problem_.cutoff(best_cost_) * problem_.scale) {
      tasks.push_back({std::move(source.back()), {best_cost_, {}, {}}, nullptr});
    }
    source.pop_back();
  }
  return tasks;
}

void Proof::expand(Task& task, Bounder& bounder) const {
  const Family* family = task.branch.family.get();
  Node node = family ? child_of(problem_, family->parent, family->children, task.branch.rank)
                     : Node(problem_);
  if (bounder.tighten(node)) {
    task.branch.bound = greater(task.branch.bound, node.bound);
    if (bounder.is_stopped()) return;
    const double share = family ? bounder.gap(node.bound) / bounder.gap(root_bound_) : 1;
    const int lines =
        share > kProbedGap && !node.is_thin() ? static_cast<int>(kMostProbedLines * share) : 1;
    std::vector<Ranked> children = branch(problem_, node, bounder, lines);
    task.offspring = std::make_shared<Family>(Family{std::move(node), std::move(children)});
  }
  task.is_done = true;
}

void Proof::merge(Task& task) {
  NodeResult& result = task.result;
  work_ += result.work;
  ties_.insert(ties_.end(), result.ties.begin(), result.ties.end());
  if (result.best_cost < best_cost_) {
    best_cost_ = result.best_cost;
    best_ = std::move(result.best);
  }
  if (!task.is_done) {
    push(std::move(task.branch));
    return;
  }
  ++nodes_;
  if (!task.branch.family) root_bound_ = task.branch.bound;
  if (!task.offspring) return;
  const std::vector<Ranked>& children = task.offspring->children;
  for (int rank = static_cast<int>(children.size()) - 1; rank >= 0; --rank) {
    push({children[rank].cost, task.offspring, rank, ++serial_});
  }
}

void Proof::push(Branch branch) {
  if (!stack_.empty() || heap_bytes_ > heap_room_) {
    stack_.push_back(std::move(branch));
    return;
  }
  heap_bytes_ += branch.bytes();
  heap_.push_back(std::move(branch));
  std::push_heap(heap_.begin(), heap_.end());
}

void Proof::publish() {
  Cost bound = best_cost_ * problem_.scale;
  if (!heap_.empty()) bound = lesser(bound, heap_.front().bound);
  for (const Branch& branch : stack_) bound = lesser(bound, branch.bound);
  const Cost rounded_up = bound / problem_.scale + (bound % problem_.scale > 0 ? 1 : 0);
  const std::lock_guard lock(mutex_);
  standing_ = {best_cost_, rounded_up, nodes_};
}

Proof::Standing Proof::standing() const {
  const std::lock_guard lock(mutex_);
  return standing_;
}

}  // namespace qap::exact
