#include "cuda/host_children.hpp"

#include <algorithm>
#include <chrono>
#include <system_error>
#include <utility>

#include "search/instruction_sets.hpp"

namespace qap::cuda {

HostChildren::HostChildren(const Problem& problem, const Settings& settings, IslandRange range,
                           int threads)
    : recipes_(problem, settings, instruction_sets().front()),
      cells_(settings.torus.cells()),
      most_threads_(clamped(threads, 1, range.count * cells_ + 1)) {
  if (!may_be_drawn()) return;
  copies_ = make_island_arrays(settings, problem.size(), range, [this](std::size_t bytes) -> void* {
    return memory_.emplace_back(new Cost[bytes / sizeof(Cost) + 1]).get();
  });
}

std::vector<int> HostChildren::ask_for(const IslandArrays& on_host, int island) {
  copies_.ledger[island] = on_host.ledger[island];
  const Island source = on_host.island(island);
  const Island copy = copies_.island(island);
  std::copy_n(source.genes, cells_ * source.n, copy.genes);
  std::copy_n(source.costs, cells_, copy.costs);
  std::vector<int> drawn;
  for (int cell = 0; cell < cells_; ++cell) {
    if (recipes_.is_drawn(copy, cell)) drawn.push_back(island * cells_ + cell);
  }
  const std::lock_guard lock(mutex_);
  queue_.insert(queue_.end(), drawn.begin(), drawn.end());
  return drawn;
}

void HostChildren::wake() {
  if (!may_be_drawn()) return;
  try {
    // The caller's thread spins while it waits for the card, so it counts as busy.
    while (threads_.size() < greater<std::size_t>(most_threads_ - 1, 1)) {
      threads_.emplace_back([this] { work(); });
    }
  } catch (const std::system_error&) {
    most_threads_ = threads_.size() + 1;  // the caller does the others' share
  }
  std::unique_lock lock(mutex_);
  const std::size_t wanted = lesser(queue_.size(), threads_.size());
  lock.unlock();
  for (std::size_t k = 0; k < wanted; ++k) asked_.notify_one();
}

bool HostChildren::is_behind() {
  const std::lock_guard lock(mutex_);
  return may_help() && queue_.size() > kBacklog * threads_.size();
}

void HostChildren::help(const StopFlag& stop) {
  std::unique_lock lock(mutex_);
  if (!queue_.empty()) begin_next(lock, stop);
}

std::vector<HostChildren::Child> HostChildren::take_begun() {
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  return std::exchange(begun_, {});
}

void HostChildren::wait_for_one(const StopFlag& stop) {
  wake();
  std::unique_lock lock(mutex_);
  while (begun_.empty() && !stop) {
    if (may_help() && !queue_.empty()) {
      begin_next(lock, stop);
    } else {
      answered_.wait_for(lock, std::chrono::milliseconds(1));
    }
  }
}

void HostChildren::pause() {
  {
    const std::lock_guard lock(mutex_);
    dismissed_ = true;
  }
  asked_.notify_all();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
  dismissed_ = false;
}

void HostChildren::forget() {
  pause();
  queue_.clear();
  begun_.clear();
  failure_ = nullptr;
}

void HostChildren::work() {
  std::unique_lock lock(mutex_);
  while (true) {
    asked_.wait(lock, [this] { return dismissed_ || !queue_.empty(); });
    if (dismissed_) return;
    begin_next(lock, dismissed_);
    answered_.notify_one();
  }
}

void HostChildren::begin_next(std::unique_lock<std::mutex>& lock, const StopFlag& stop) {
  const int overall = queue_.front();
  queue_.pop_front();
  lock.unlock();
  const int cell = overall % cells_;
  const Island island = copies_.island(overall / cells_);
  std::exception_ptr failure;
  try {
    recipes_.begin_child(island, cell, stop);
  } catch (...) {
    failure = std::current_exception();
  }
  lock.lock();
  if (stop) return queue_.push_front(overall);  // it may have been cut short
  if (failure) failure_ = failure;
  begun_.push_back({overall, failure ? 0 : island.child_costs[cell], island.child(cell)});
}

}  // namespace qap::cuda
