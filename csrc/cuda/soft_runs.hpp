// Takes the soft runs of a back end's islands through its rounds. A whole run stays on the card.
#pragma once

#include <deque>
#include <vector>

#include "cuda/kernels.hpp"
#include "cuda/runtime.hpp"
#include "cuda/slices.hpp"
#include "cuda/soft_kernels.hpp"

namespace qap::cuda {

// Calls need the device to be selected. Cells are counted through all islands.
class SoftRuns {
 public:
  // `problem` and `stream` must outlive its use. It takes no memory until a run is asked for.
  SoftRuns(const Problem& problem, const Job& job, const Device& device, const Overrides& overrides,
           Stream& stream);

  // If the island's generation is soft, queues its cells and returns them. `on_host` must point to
  // the ledgers.
  std::vector<int> ask_for(const IslandArrays& on_host, int island);

  // Returns the cells whose runs end in the round. It plans nothing if it is stopped in its set-up.
  std::vector<int> plan_round(const IslandArrays& on_host, const StopFlag& stop);
  bool has_a_round() const { return !tasks_.empty(); }
  void run_round();

  // After a round: rounds the runs that it has left unfinished.
  void cut_short();

  void forget();

 private:
  bool set_up(const StopFlag& stop);
  void drop_ended_tasks();
  void send_tasks();

  ProblemView on_host_;
  Device device_;
  Overrides overrides_;
  Stream& stream_;
  Slices slices_;
  SoftJob job_{};
  SoftTask* tasks_on_device_ = nullptr;
  std::deque<int> queue_;        // of cells
  std::vector<SoftTask> tasks_;  // of the round that is planned, or that has ended
  std::vector<int> free_slots_;
  int steps_ = 0;  // the most that a task takes in that round
};

}  // namespace qap::cuda
