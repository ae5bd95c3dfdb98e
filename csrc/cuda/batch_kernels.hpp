// The batch kernels' argument, and the host calls that launch them.
#pragma once

#include <cuda_runtime.h>

#include "batch/rules.hpp"
#include "cuda/plan.hpp"

namespace qap::cuda {

constexpr int kMostBatchThreads = 256;

// One problem of a launch, which has a block of its own.
struct Berth {
  batch::Task task;
  Plan plan;
  const unsigned char* matrices;  // see MatrixLayout
  unsigned char* workspace;
  bool has_wide_words;
};

struct BatchJob {
  const Berth* berths;
  int slice;
};

void allow_batch_shared_memory(const Device& device);

// The problems must all be of the variant kWarp, or else none.
void launch_batch(BatchJob job, int problems, bool in_warps, int threads, std::size_t shared_bytes,
                  cudaStream_t stream);

}  // namespace qap::cuda
