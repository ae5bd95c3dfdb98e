// Begins the children of the host's recipes on threads of its own, while the card works.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>

#include "cellular_host/backend.hpp"
#include "recipes/host_recipes.hpp"

namespace qap::cuda {

// One thread makes all the calls. Cells are counted through all islands.
class HostChildren {
 public:
  struct Child {
    int cell;
    Cost work;
    const Gene* genes;  // until its island asks again
  };

  // `problem` must outlive it. `threads` include the caller's, unless that is the only one.
  HostChildren(const Problem& problem, const Settings& settings, IslandRange range, int threads);
  HostChildren(const HostChildren&) = delete;
  HostChildren& operator=(const HostChildren&) = delete;
  ~HostChildren() { pause(); }

  bool may_be_drawn() const { return recipes_.may_be_drawn(); }

  // Queues the island's cells that have drawn such a recipe, and returns them. It copies the
  // ledger, genes and costs, which `on_host` must point to.
  std::vector<int> ask_for(const IslandArrays& on_host, int island);

  // Sets the threads to work. That takes system calls, so the card should be busy by then.
  void wake();

  // Whether so many children are queued for each thread that the caller should begin one itself
  // with help(), although the card may then have to wait for it.
  static constexpr std::size_t kBacklog = 2;
  bool is_behind();
  void help(const StopFlag& stop);

  void wait_for_one(const StopFlag& stop);
  std::vector<Child> take_begun();  // rethrows a recipe's failure

  // Both end the threads. After pause(), the children that are not yet begun stay in the queue.
  void pause();
  void forget();

 private:
  bool may_help() const { return threads_.size() < most_threads_; }
  void work();
  void begin_next(std::unique_lock<std::mutex>& lock, const StopFlag& stop);

  cpu::HostRecipes recipes_;
  int cells_;
  std::size_t most_threads_;
  std::vector<std::unique_ptr<Cost[]>> memory_;
  IslandArrays copies_{};

  std::mutex mutex_;
  std::condition_variable asked_;
  std::condition_variable answered_;
  std::deque<int> queue_;
  std::vector<Child> begun_;
  std::exception_ptr failure_;
  StopFlag dismissed_{false};
  std::vector<std::thread> threads_;
};

}  // namespace qap::cuda
