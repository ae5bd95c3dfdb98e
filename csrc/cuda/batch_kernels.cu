// The kernels of a batch. Each gives batch/rules.hpp a block for each problem, and its memory.
#include "cuda/batch_kernels.hpp"
#include "cuda/runtime.hpp"
#include "cuda/table.cuh"
#include "cuda/walking.cuh"
#include "cuda/workspace.cuh"

namespace qap::cuda {

// The plan is copied, so that its offsets stay in registers from step to step.
template <class Entry, class Word, class Team>
__device__ void walk_on(const Team& team, const Berth& berth, const unsigned char* matrices,
                        Walk& walk, int steps) {
  const Plan plan = berth.plan;
  const ProblemView problem = berth.task.problem;
  const Workspace space(plan, berth.workspace, Team::kIsWarp);
  const Storage<Entry, Word> storage(problem, plan, matrices, space.vectors, space.table);
  SwapTable<Team, Entry, Word, Team::kIsWarp> table(team, storage, false);
  advance<false>(team, problem.n, table, walk, space.trail(problem.n), steps);
}

// A slice of one problem's search. A launch may mix problems of any sizes and widths.
template <bool OneWarp>
__device__ void search_slice(const BatchJob& job) {
  const Berth& berth = job.berths[slot()];
  const Plan& plan = berth.plan;
  const auto team = this_block<Threads<OneWarp>>();
  const Workspace space(plan, berth.workspace, OneWarp);
  const bool stages_matrices = OneWarp || plan.matrices == MatrixPlace::kShared;
  unsigned char* const staged_matrices = staging_area() + plan.staged;
  if (stages_matrices) copy_bytes(team, plan.matrix_layout.end, berth.matrices, staged_matrices);
  copy_bytes(team, plan.staged, space.home, staging_area());

  const unsigned char* const matrices = stages_matrices ? staged_matrices : berth.matrices;
  const auto improve = [&](Walk& walk, int steps) {
    using Narrow = DeviceWord<std::uint32_t>;
    using Wide = DeviceWord<std::uint64_t>;
    const int bytes = berth.task.problem.entry_bytes;
    if (bytes == 1) return walk_on<std::int8_t, Narrow>(team, berth, matrices, walk, steps);
    if (bytes == 2) return walk_on<std::int16_t, Narrow>(team, berth, matrices, walk, steps);
    if constexpr (!OneWarp) {
      if (bytes == 8) return walk_on<std::int64_t, Wide>(team, berth, matrices, walk, steps);
      if (berth.has_wide_words)
        return walk_on<std::int32_t, Wide>(team, berth, matrices, walk, steps);
    }
    walk_on<std::int32_t, Narrow>(team, berth, matrices, walk, steps);
  };
  const batch::Tools tools{space.genes(), space.scratch(), space.trail(berth.task.problem.n)};
  batch::carry_on<!OneWarp>(team, berth.task, tools, job.slice, improve);
  copy_bytes(team, plan.staged, staging_area(), space.home);
}

// Every problem that fits a warp has restarts.
__global__ void __launch_bounds__(kWarp, 1) batch_warp_kernel(const BatchJob job) {
  search_slice<true>(job);
}

__global__ void __launch_bounds__(kMostBatchThreads, 1) batch_block_kernel(const BatchJob job) {
  search_slice<false>(job);
}

void allow_batch_shared_memory(const Device& device) {
  allow_shared_memory(batch_warp_kernel, device);
  allow_shared_memory(batch_block_kernel, device);
}

void launch_batch(BatchJob job, int problems, bool in_warps, int threads, std::size_t shared_bytes,
                  cudaStream_t stream) {
  launch_kernel(in_warps ? batch_warp_kernel : batch_block_kernel, job, problems, threads,
                shared_bytes, stream);
}

}  // namespace qap::cuda
