// Threads that share out the tasks of a generation.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace qap {

// A generation can take microseconds, so idle threads spin briefly before they sleep. A pool lives
// for one run only, which leaves no threads behind for a fork to lose.
class ThreadPool {
 public:
  using Task = std::function<void(int index, int worker)>;

  // The caller is worker 0. If the system refuses a thread, the others do its share.
  explicit ThreadPool(int workers);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  // Runs task(0..count-1) in about that order, waits for all and rethrows a failure.
  void run(int count, const Task& task);

 private:
  void help(int worker);
  void work(int worker);
  void wake();
  template <class Condition>
  void wait_until(Condition condition);

  const Task* task_ = nullptr;
  int count_ = 0;
  std::exception_ptr failure_;
  alignas(64) std::atomic<int> unclaimed_{0};
  alignas(64) std::atomic<int> unfinished_{0};
  std::atomic<bool> dismissed_{false};
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::thread> threads_;
};

}  // namespace qap
