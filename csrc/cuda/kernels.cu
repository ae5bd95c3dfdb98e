// The kernels. Each gives one step of cellular/generation.hpp a block and its memory.
#include "cellular/generation.hpp"
#include "cuda/kernels.hpp"
#include "cuda/runtime.hpp"
#include "cuda/spread.cuh"
#include "cuda/table.cuh"
#include "cuda/walking.cuh"
#include "cuda/workspace.cuh"

namespace qap::cuda {

__global__ void __launch_bounds__(kMaxThreads, 1) populate_kernel(const Job job) {
  const Cell cell(job);
  const Island island = job.all.island(cell.island);
  if (cell.order(job) != Orders::kBreed || island.ledger->generation != 0) return;
  paper::populate(this_block(), job.problem, island, cell.index, Workspace(job, slot()).genes());
}

__global__ void __launch_bounds__(kMaxThreads, 1) cross_kernel(const Job job) {
  const Cell cell(job);
  if (cell.order(job) != Orders::kBreed) return;
  const Workspace space(job, slot());
  paper::cross(this_block(), job.problem, job.all.settings, job.all.island(cell.island), cell.index,
               space.genes(), space.scratch());
}

__global__ void __launch_bounds__(kMaxThreads, 1) breed_kernel(const Job job) {
  const Cell cell(job);
  const int order = cell.order(job);
  if (order == Orders::kRest && Block::thread() == 0) job.walks[slot()].stage = Stage::kDone;
  if (order == Orders::kRest || order == Orders::kWalkOn) return;
  const Block block = this_block();
  const Island island = job.all.island(cell.island);
  if (order != Orders::kBreed) {
    const Orders::Child begun = job.orders.child(order);
    block.once([&] { island.child_costs[cell.index] = *begun.work; });
    copy(block, island.n, begun.genes, island.child(cell.index));
  }
  const Workspace space(job, slot());
  const Walk walk = breed(block, job.problem, job.all.settings, island, cell.index, space.genes(),
                          space.scratch());
  deliver(block, job.problem, island, cell.index, walk, space.genes(), space.trail(job.shape.n));
  block.once([&] { job.walks[slot()] = walk; });
}

// Each array of the first island holds the other islands' after it.
__device__ inline const Gene* child_of(const Job& job, const Cell& cell) {
  return job.all.island(0).child(cell.overall);
}

// At the end of a round.
template <class Team>
__device__ void report(const Team& team, const Job& job, const Cell& cell, const Walk& walk,
                       const Workspace& space) {
  deliver(team, job.problem, job.all.island(0), cell.overall, walk, space.genes(),
          space.trail(job.shape.n));
  if (walk.stage != Stage::kDone && Team::thread() == 0) atomicAdd(&job.unfinished[cell.island], 1);
}

constexpr int most_threads(Variant variant) {
  return variant == Variant::kWarp ? kWarp : kMaxThreads;
}

// Two of the largest blocks leave a thread 64 registers. The code for later cards would spill.
constexpr int least_blocks([[maybe_unused]] Variant variant) {
#if __CUDA_ARCH__ >= 1000
  return 1;
#else
  return variant == Variant::kShared ? 2 : 1;
#endif
}

// One slice of a local search. In the tuned variants the compiler knows every address to be shared.
template <class Entry, class Word, Variant Kind>
__global__ void __launch_bounds__(most_threads(Kind), least_blocks(Kind))
    improve_kernel(const Job job) {
  constexpr bool kTuned = Kind != Variant::kGeneral;
  const Plan& plan = job.plan;
  const Cell cell(job);
  Walk& walk = job.walks[slot()];
  if (walk.stage == Stage::kDone) return;

  using Team = Threads<Kind == Variant::kWarp>;
  const auto team = this_block<Team>();
  const Workspace space(job, slot(), kTuned);
  const bool stages_matrices = kTuned || plan.matrices == MatrixPlace::kShared;
  unsigned char* const staged_matrices = staging_area() + plan.staged;
  if (stages_matrices) copy_bytes(team, plan.matrix_layout.end, job.matrices, staged_matrices);
  if (walk.built == 0) {
    copy(team, job.shape.n, child_of(job, cell), space.genes());
  } else {
    copy_bytes(team, plan.staged, space.home, staging_area());
  }

  const Storage<Entry, Word> storage(job.problem, plan,
                                     stages_matrices ? staged_matrices : job.matrices,
                                     space.vectors, space.table);
  SwapTable<Team, Entry, Word, kTuned> table(team, storage,
                                             plan.matrices == MatrixPlace::kConstant);
  advance(team, job.shape.n, table, walk, space.trail(job.shape.n), job.slice);

  report(team, job, cell, walk, space);
  if (walk.stage != Stage::kDone) copy_bytes(team, plan.staged, staging_area(), space.home);
}

// With a slice of 1 it takes a step of a spread table, and with 0 it only finishes the last one.
template <class Entry, class Word>
__global__ void __launch_bounds__(kMaxThreads, 1) lead_kernel(const Job job) {
  const Cell cell(job);
  Walk& walk = job.walks[slot()];
  if (walk.stage == Stage::kDone) return;

  const Block block = this_block();
  const int n = job.shape.n;
  const Workspace space(job, slot());
  const Storage<Entry, Word> storage(job.problem, job.plan, job.matrices, space.home,
                                     space.home + job.plan.layout.table);
  Handover& handover = job.handovers[slot()];
  SpreadTable<Entry, Word> table(block, storage, handover);
  if (walk.built == 0) copy(block, n, child_of(job, cell), space.genes());
  const bool awaits =
      walk.built != 0 && walk.stage == Stage::kTabu && handover.task.kind == Handover::kSwap;
  const Move next = awaits ? table.collect(job.plan.helpers) : walk.next;
  block.once([&] {
    walk.next = next;
    if (awaits) walk.cost += table.collect_change();
    handover.task.kind = Handover::kNone;
  });
  if (job.slice != 0) {
    const int rows = lesser(job.plan.helpers * kBuildRows, n - walk.built);
    advance(block, n, table, walk, space.trail(n), greater(rows, 1));
  }
  if (job.slice == 0 || walk.stage == Stage::kDone) report(block, job, cell, walk, space);
}

template <class Entry, class Word, Kernel Which>
__global__ void __launch_bounds__(kMaxThreads, 1) help_kernel(const Job job) {
  const int helpers = job.plan.helpers;
  const int leader = slot() / helpers;
  if (job.walks[leader].stage == Stage::kDone) return;
  unsigned char* const home = Workspace(job, leader).home;
  const Storage<Entry, Word> storage(job.problem, job.plan, job.matrices, home,
                                     home + job.plan.layout.table);
  const Helper<Entry, Word> helper(storage, job.handovers[leader], slot() % helpers, helpers);
  Which == Kernel::kMultiply ? helper.multiply() : helper.update(this_block());
}

__global__ void __launch_bounds__(kMaxThreads, 1) admit_kernel(const Job job) {
  const Cell cell(job);
  if (!settles(job, cell.island)) return;
  admit(this_block(), job.problem, job.all.settings, job.all.island(cell.island), cell.index);
}

__global__ void __launch_bounds__(kMaxThreads, 1) settle_kernel(const Job job) {
  const int island = job.first_cell / job.all.settings.torus.cells() + slot();
  if (!settles(job, island)) return;
  settle(this_block(), job.problem, job.all.settings, job.all.island(island));
}

namespace {

using KernelFunction = void (*)(Job);

KernelFunction search_function(Kernel kernel, const Job& job) {
  return with_types(job.shape.width, [&](auto types) -> KernelFunction {
    using Entry = typename decltype(types)::Entry;
    using Word = DeviceWord<typename decltype(types)::Word>;
    if (kernel == Kernel::kMultiply) return help_kernel<Entry, Word, Kernel::kMultiply>;
    if (kernel == Kernel::kUpdate) return help_kernel<Entry, Word, Kernel::kUpdate>;
    if (job.plan.helpers != 0) return lead_kernel<Entry, Word>;
    if constexpr (sizeof(Word) == 4) {
      if (job.plan.variant == Variant::kWarp) return improve_kernel<Entry, Word, Variant::kWarp>;
      if (job.plan.variant == Variant::kShared) {
        return improve_kernel<Entry, Word, Variant::kShared>;
      }
    }
    return improve_kernel<Entry, Word, Variant::kGeneral>;
  });
}

KernelFunction function_of(Kernel kernel, const Job& job) {
  switch (kernel) {
    case Kernel::kPopulate: return populate_kernel;
    case Kernel::kCross: return cross_kernel;
    case Kernel::kBreed: return breed_kernel;
    case Kernel::kAdmit: return admit_kernel;
    case Kernel::kSettle: return settle_kernel;
    default: return search_function(kernel, job);
  }
}

std::size_t shared_bytes_of(Kernel kernel, const Plan& plan) {
  if (kernel == Kernel::kAdmit || kernel == Kernel::kSettle) return kReductionBytes;
  if (kernel == Kernel::kImprove) return plan.shared_bytes;
  return kReductionBytes + lesser(plan.staged, plan.layout.best);
}

}  // namespace

void allow_shared_memory(const Job& job, const Device& device) {
  for (const Kernel kernel :
       {Kernel::kPopulate, Kernel::kCross, Kernel::kBreed, Kernel::kImprove}) {
    allow_shared_memory(function_of(kernel, job), device);
  }
}

int resident_blocks(const Job& job) {
  int blocks = 0;
  check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, function_of(Kernel::kImprove, job),
                                                      job.plan.threads, job.plan.shared_bytes),
        "sizing the launches");
  return blocks;
}

void fill_constant_memory(const Job& job, cudaStream_t stream) {
  check(cudaMemcpyToSymbolAsync(constant_flows, job.matrices, job.plan.matrix_layout.distances, 0,
                                cudaMemcpyDeviceToDevice, stream),
        "filling constant memory");
}

void launch(Kernel kernel, const Job& job, int blocks, cudaStream_t stream) {
  launch_kernel(function_of(kernel, job), job, blocks, job.plan.threads,
                shared_bytes_of(kernel, job.plan), stream);
}

}  // namespace qap::cuda
