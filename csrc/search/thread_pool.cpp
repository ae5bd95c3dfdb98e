#include "search/thread_pool.hpp"

#include <chrono>
#include <system_error>
#include <utility>

namespace qap {

ThreadPool::ThreadPool(int workers) {
  threads_.reserve(workers);
  for (int worker = 1; worker < workers; ++worker) {
    try {
      threads_.emplace_back([this, worker] { help(worker); });
    } catch (const std::system_error&) {
      break;
    }
  }
}

ThreadPool::~ThreadPool() {
  dismissed_ = true;
  wake();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::run(int count, const Task& task) {
  task_ = &task;
  count_ = count;
  unfinished_ = count;
  unclaimed_ = count;
  wake();
  work(0);
  wait_until([this] { return unfinished_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::help(int worker) {
  while (!dismissed_) {
    work(worker);
    wait_until([this] { return unclaimed_ > 0 || dismissed_; });
  }
}

void ThreadPool::work(int worker) {
  for (int left = unclaimed_; left > 0; left = unclaimed_) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    try {
      (*task_)(count_ - left, worker);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
    }
    if (--unfinished_ == 0 && worker != 0) wake();
  }
}

void ThreadPool::wake() {
  // Taking the lock orders this after any waiter's last look at its condition.
  const std::lock_guard lock(mutex_);
  changed_.notify_all();
}

template <class Condition>
void ThreadPool::wait_until(Condition condition) {
  using Clock = std::chrono::steady_clock;
  const auto patience = Clock::now() + std::chrono::milliseconds(1);
  while (Clock::now() < patience) {
    if (condition()) return;
    std::this_thread::yield();
  }
  std::unique_lock lock(mutex_);
  changed_.wait(lock, condition);
}

}  // namespace qap
