// Shares the soft runs of a generation out among the CPU's threads.
#pragma once

#include "cellular/island.hpp"
#include "soft/modelling.hpp"
#include "soft/runner.hpp"

namespace qap::cpu {

class SoftRuns {
 public:
  // It takes no memory until it first runs.
  SoftRuns(const ProblemView& problem, const Settings& settings, int threads,
           const std::string& instruction_set);

  // Begins the child of every cell, and then calls `then` with that cell, counted through all the
  // islands. A run that is stopped still leaves its rounding, but `then` must do nothing after a
  // stop.
  void run(const std::vector<Island>& islands, ThreadPool& pool, const StopFlag& stop,
           const ThreadPool::Task& then);

  void rest() { runners_.clear(); }

 private:
  ProblemView problem_;
  Settings settings_;
  int threads_;
  const soft::Kernel& kernel_;
  std::optional<soft::OwnedModel> owned_;
  std::vector<std::unique_ptr<soft::Runner>> runners_;  // of each crew
};

}  // namespace qap::cpu
