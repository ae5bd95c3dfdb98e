// The threads of one search, its stop flag, and a count of its work.
#pragma once

#include "search/engine.hpp"
#include "search/thread_pool.hpp"

namespace qap {

// Tasks are cut up in the same way however many threads there are, so the results are the same.
class Workers {
 public:
  // Without a pool, the caller's thread does everything.
  Workers(ThreadPool* pool, const StopFlag& stop) : pool_(pool), stop_(stop) {}

  // Called from one of its own tasks, it runs the new ones in turn.
  void each(int count, const std::function<void(int)>& task) {
    if (pool_ != nullptr && count > 1 && !is_shared_out_) {
      is_shared_out_ = true;
      pool_->run(count, [&](int index, int) { task(index); });
      is_shared_out_ = false;
      return;
    }
    for (int index = 0; index < count; ++index) task(index);
  }

  // For one task, which is to count its own work.
  Workers alone() const { return {nullptr, stop_}; }

  // Once it is true, every method hands back what it has, which is still a permutation.
  bool stopped() const { return stop_.load(std::memory_order_relaxed); }

  // In units of about a nanosecond. It counts steps, not time, so that it is the same everywhere.
  void spend(std::int64_t work) { work_ += work; }
  std::int64_t work() const { return work_; }

 private:
  ThreadPool* pool_;
  bool is_shared_out_ = false;
  const StopFlag& stop_;
  std::atomic<std::int64_t> work_{0};
};

}  // namespace qap
