// The argument of the soft runs' kernels, and the host calls that launch them.
#pragma once

#include <cuda_runtime.h>

#include "cellular/island.hpp"
#include "cuda/soft_plan.hpp"

namespace qap::cuda {

// What one run does in a round.
struct SoftTask {
  soft::Course course;
  int cell;  // counted through all islands
  int slot;
  int first_step;
  int last_step;  // which it does not take
  bool ends;      // it is then rounded into the cell's child
};

struct SoftJob {
  IslandArrays all;
  ProblemView problem;
  SoftPlan plan;
  soft::Model model;
  unsigned char* runs;  // the slots' memory
  const SoftTask* tasks;

  // Of a launch of tiled runs.
  int steps_done;  // in this round
  int blocks;      // for each task
  soft::Phase phase;
};

void allow_soft_shared_memory(const Device& device);

// Takes the steps of the first `tasks`. No task has more than `steps`.
void launch_soft_steps(SoftJob job, int tasks, int steps, bool begins_any, cudaStream_t stream);

void launch_soft_ends(const SoftJob& job, int tasks, cudaStream_t stream);

}  // namespace qap::cuda
