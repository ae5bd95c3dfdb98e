// The kernels of soft runs. Each gives the phases of soft/rules.hpp their warps and their memory.
#include "cellular/softening.hpp"
#include "cuda/runtime.hpp"
#include "cuda/shared_memory.cuh"
#include "cuda/soft_kernels.hpp"
#include "cuda/soft_product.cuh"
#include "soft/rules.hpp"

namespace qap::cuda {

using SoftStep = soft::portable::Step<WarpLanes>;

__device__ inline soft::Run run_of(const SoftJob& job, const SoftTask& task) {
  unsigned char* const home = job.runs + std::size_t{job.plan.layout.end} * task.slot;
  return {job.plan.layout, home, home};
}

// This thread's share of a phase, as one of the run's `threads`. Each warp has `rows` rows.
__device__ inline void take_part(const SoftStep& step, soft::Phase phase, int n, int thread,
                                 int threads, int rows) {
  const int first_row = thread / kWarp * rows;
  if (soft::is_of_vectors(phase)) {
    if (thread < kWarp) step.go_through_vectors(phase);
  } else if (!soft::is_a_product(phase)) {
    if (first_row < n) step.go_through_rows(phase, first_row, lesser(first_row + rows, n));
  } else {
    step.go_through_products(phase, [&](const soft::Product& product, auto finish) {
      multiply_tiles(product, n, thread, threads, finish);
    });
  }
}

// A slice of a run in one block, with its vectors and the factors of its products in shared memory.
__global__ void __launch_bounds__(kMaxThreads, 1) soft_block_kernel(const SoftJob job) {
  const SoftTask task = job.tasks[blockIdx.x];
  const Block block = this_block();
  const int n = job.plan.shape.n;
  soft::Run run = run_of(job, task);
  soft::Model model = job.model;
  run.near = staging_area();
  model.factors = run.near + run.layout.end_of_factors;
  copy_bytes(block, model.layout.end_of_factors, model.base, model.factors);
  if (task.first_step != 0) copy_bytes(block, run.layout.end_of_vectors, run.base, run.near);
  const int rows = whole_parts(n, Block::warps());
  QAP_ROLLED
  for (int step = task.first_step; step < task.last_step; ++step) {
    QAP_ROLLED
    for (int index = 0; index < soft::kPhases; ++index) {
      const soft::Phase phase = soft::phase_at(index);
      if (soft::is_skipped(phase, job.model.is_low_rank, step == 0)) continue;
      take_part(SoftStep(model, run, task.course, step, 0), phase, n, Block::thread(),
                Block::threads(), rows);
      Block::sync();  // the phase is complete
    }
  }
  copy_bytes(block, run.layout.end_of_vectors, run.near, run.base);
}

// One phase of runs that have many blocks each.
__global__ void __launch_bounds__(kTiledThreads, 2) soft_tiled_kernel(const SoftJob job) {
  const SoftTask task = job.tasks[blockIdx.x / job.blocks];
  const int step = task.first_step + job.steps_done;
  if (step >= task.last_step || soft::is_skipped(job.phase, job.model.is_low_rank, step == 0))
    return;
  const int thread = static_cast<int>(blockIdx.x % job.blocks) * Block::threads() + Block::thread();
  take_part(SoftStep(job.model, run_of(job, task), task.course, step, 0), job.phase,
            job.plan.shape.n, thread, job.blocks * Block::threads(), kTiledRows);
}

__global__ void __launch_bounds__(kMaxThreads, 1) soft_end_kernel(const SoftJob job) {
  const SoftTask task = job.tasks[blockIdx.x];
  if (!task.ends) return;
  const int cells = job.all.settings.torus.cells();
  const Island island = job.all.island(task.cell / cells);
  if (Block::warp() == 0) {
    SoftStep(job.model, run_of(job, task), task.course, task.last_step, 0)
        .round(island.child(task.cell % cells));
  }
  Block::sync();
  memetic::end_soft_run(this_block(), job.problem, island, task.cell % cells, task.course.length,
                        job.model.is_low_rank);
}

void allow_soft_shared_memory(const Device& device) {
  allow_shared_memory(soft_block_kernel, device);
}

void launch_soft_steps(SoftJob job, int tasks, int steps, bool begins_any, cudaStream_t stream) {
  const SoftPlan& plan = job.plan;
  if (!plan.is_tiled) {
    return launch_kernel(soft_block_kernel, job, tasks, plan.threads, plan.shared_bytes, stream);
  }
  for (job.steps_done = 0; job.steps_done < steps; ++job.steps_done) {
    for (int index = 0; index < soft::kPhases; ++index) {
      job.phase = soft::phase_at(index);
      if (soft::is_skipped(job.phase, job.model.is_low_rank, begins_any && job.steps_done == 0))
        continue;
      job.blocks = plan.blocks_for(job.phase, job.model.is_low_rank);
      launch_kernel(soft_tiled_kernel, job, tasks * job.blocks, plan.threads, 0, stream);
    }
  }
}

void launch_soft_ends(const SoftJob& job, int tasks, cudaStream_t stream) {
  launch_kernel(soft_end_kernel, job, tasks, job.plan.threads, kReductionBytes, stream);
}

}  // namespace qap::cuda
