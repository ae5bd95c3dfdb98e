// The kernels' argument, and the host calls that launch them.
#pragma once

#include <cuda_runtime.h>

#include "cellular/island.hpp"
#include "cuda/orders.hpp"
#include "cuda/plan.hpp"

namespace qap::cuda {

// What passes between the leader of a spread table and its helpers (see spread.cuh).
struct Handover {
  enum Kind : std::uint8_t { kNone, kBuild, kSwap };
  struct Task {
    Kind kind;
    int first;  // rows first..second-1 to take in, or the pair to swap
    int second;
  };

  Task task;
  Ranked least[kMaxHelpers];  // in each helper's tiles
};

// Block b works on cell first_cell + b, counted through all islands, in slot b.
struct Job {
  IslandArrays all;
  Shape shape;
  Plan plan;
  ProblemView problem;
  const unsigned char* matrices;  // see MatrixLayout
  unsigned char* workspaces;
  Walk* walks;
  Handover* handovers;  // null unless the tables are spread
  int* unfinished;      // for each island, the walks that need another launch
  Orders orders;
  int first_cell;
  int slice;
};

// kSettle has a block for each island instead. Where the tables are spread, kImprove leads, and
// kMultiply and kUpdate have a block for each helper of each cell.
enum class Kernel : std::uint8_t {
  kPopulate,
  kCross,
  kBreed,
  kImprove,
  kMultiply,
  kUpdate,
  kAdmit,
  kSettle
};

// Lets the kernels of this job use all of the current device's shared memory.
void allow_shared_memory(const Job& job, const Device& device);

// Of the local search, on one multiprocessor.
int resident_blocks(const Job& job);

// Copies the job's flows from global to constant memory.
void fill_constant_memory(const Job& job, cudaStream_t stream);

void launch(Kernel kernel, const Job& job, int blocks, cudaStream_t stream);

}  // namespace qap::cuda
