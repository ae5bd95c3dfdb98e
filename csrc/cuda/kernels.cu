// The kernels. Each gives one step of cellular/generation.hpp a block and its memory.
#include "cellular/generation.hpp"
#include "cuda/kernels.hpp"
#include "cuda/runtime.hpp"
#include "cuda/table.cuh"

extern __shared__ uint4 shared_memory[];

namespace qap::cuda {

// The flows in the first half, the distances in the second.
__constant__ uint4 constant_memory[kConstantBytes / sizeof(uint4)];

template <class Entry>
struct Constants {
  int n;

  __device__ const Entry* flow(int term, int facility) const {
    return reinterpret_cast<const Entry*>(constant_memory) + (term * n + facility) * n;
  }
  __device__ const Entry* distance(int term, int location) const {
    constexpr std::size_t kEntriesInHalf = kConstantBytes / 2 / sizeof(Entry);
    return flow(term, location) + kEntriesInHalf;
  }
};

__device__ inline Block this_block() { return Block(reinterpret_cast<Ranked*>(shared_memory)); }

__device__ inline unsigned char* staging_area() {
  return reinterpret_cast<unsigned char*>(shared_memory) + kReductionBytes;
}

// A block's cell, and the workspace that it keeps between launches.
class Cell {
 public:
  __device__ explicit Cell(const Job& job, bool staged)
      : index((job.first_cell + slot()) % job.all.settings.torus.cells()),
        island(job.all.island((job.first_cell + slot()) / job.all.settings.torus.cells(),
                              job.generation)),
        due(island.progress->generation == job.generation),
        home(job.workspaces + slot() * job.plan.layout.end),
        vectors(staged ? staging_area() : home),
        layout_(job.plan.layout) {}

  __device__ static int slot() { return static_cast<int>(blockIdx.x); }
  __device__ Gene* genes() const { return array<Gene>(layout_.genes); }
  __device__ Scratch scratch() const {
    return {array<Gene>(layout_.taken), array<Gene>(layout_.list), array<Gene>(layout_.mate)};
  }
  __device__ Trail trail() const {
    return {array<Gene>(layout_.best), array<std::uint32_t>(layout_.bans)};
  }

  const int index;
  const Island island;
  const bool due;  // false for an island that is ahead of the others
  unsigned char* const home;
  unsigned char* const vectors;

 private:
  template <class T>
  __device__ T* array(std::size_t offset) const {
    return reinterpret_cast<T*>(vectors + offset);
  }

  const Layout& layout_;
};

__device__ inline void copy_bytes(const Block& block, std::size_t bytes, const void* from,
                                  void* to) {
  copy(block, static_cast<int>(bytes / sizeof(uint4)), static_cast<const uint4*>(from),
       static_cast<uint4*>(to));
}

__global__ void __launch_bounds__(kMaxThreads, 1) populate_kernel(const Job job) {
  const Cell cell(job, job.plan.staged != 0);
  if (!cell.due) return;
  paper::populate(this_block(), job.problem, cell.island, cell.index, cell.genes());
}

__global__ void __launch_bounds__(kMaxThreads, 1) cross_kernel(const Job job) {
  const Cell cell(job, job.plan.staged != 0);
  if (!cell.due) return;
  paper::cross(this_block(), job.problem, job.all.settings, cell.island, cell.index, cell.genes(),
               cell.scratch());
}

__global__ void __launch_bounds__(kMaxThreads, 1) breed_kernel(const Job job) {
  const Cell cell(job, job.plan.staged != 0);
  if (!cell.due) return;
  const Block block = this_block();
  const Walk walk = breed(block, job.problem, job.all.settings, cell.island, cell.index,
                          cell.genes(), cell.scratch());
  deliver(block, cell.island, cell.index, walk, cell.genes(), cell.trail());
  block.once([&] { job.walks[Cell::slot()] = walk; });
}

// One slice of a local search. With AllShared the compiler knows every address to be shared.
template <class Entry, class Word, bool AllShared>
__global__ void __launch_bounds__(kMaxThreads, 1) improve_kernel(const Job job) {
  const Cell cell(job, AllShared || job.plan.staged != 0);
  if (!cell.due) return;
  Walk walk = job.walks[Cell::slot()];
  if (walk.stage == Stage::kDone) return;

  const Block block = this_block();
  if (walk.built == 0) {
    copy(block, job.shape.n, cell.island.child(cell.index), cell.genes());
  } else {
    copy_bytes(block, job.plan.staged, cell.home, staging_area());
  }
  Table<Entry, Word, Constants<Entry>> table(
      block, Matrices<Entry>(job.problem), job.plan, cell.vectors,
      (AllShared ? staging_area() : cell.home) + job.plan.layout.table);
  const bool ended = Walker(block, job.shape.n, table, walk, cell.trail()).advance(job.slice);

  deliver(block, cell.island, cell.index, walk, cell.genes(), cell.trail());
  if (!ended) copy_bytes(block, job.plan.staged, staging_area(), cell.home);
  block.once([&] {
    job.walks[Cell::slot()] = walk;
    if (!ended) atomicAdd(job.unfinished, 1);
  });
}

__global__ void __launch_bounds__(kMaxThreads, 1) settle_kernel(const Job job) {
  const Island island = job.all.island(static_cast<int>(blockIdx.x), job.generation);
  if (island.progress->generation != job.generation) return;
  settle(this_block(), job.all.settings, island);
}

namespace {

using KernelFunction = void (*)(Job);

KernelFunction function_of(Kernel kernel, const Job& job) {
  return with_types(job.shape.width, [&](auto types) -> KernelFunction {
    using Entry = typename decltype(types)::Entry;
    using Word = typename decltype(types)::Word;
    switch (kernel) {
      case Kernel::kPopulate: return populate_kernel;
      case Kernel::kCross: return cross_kernel;
      case Kernel::kBreed: return breed_kernel;
      case Kernel::kImprove:
        if (job.plan.tables == TablePlace::kShared) return improve_kernel<Entry, Word, true>;
        return improve_kernel<Entry, Word, false>;
      default: return settle_kernel;
    }
  });
}

std::size_t shared_bytes_of(Kernel kernel, const Plan& plan) {
  if (kernel == Kernel::kSettle) return kReductionBytes;
  if (kernel == Kernel::kImprove) return kReductionBytes + plan.staged;
  return kReductionBytes + lesser(plan.staged, plan.layout.best);
}

}  // namespace

// Always the device's maximum: the setting is shared by all searches that use a kernel.
void allow_shared_memory(const Job& job, const Device& device) {
  for (const Kernel kernel :
       {Kernel::kPopulate, Kernel::kCross, Kernel::kBreed, Kernel::kImprove}) {
    check(
        cudaFuncSetAttribute(function_of(kernel, job), cudaFuncAttributeMaxDynamicSharedMemorySize,
                             static_cast<int>(device.shared_per_block)),
        "reserving shared memory");
  }
}

void fill_constant_memory(const Job& job, cudaStream_t stream) {
  const auto fill = [&](const void* matrix, std::size_t offset) {
    check(cudaMemcpyToSymbolAsync(constant_memory, matrix, matrix_bytes(job.shape), offset,
                                  cudaMemcpyDeviceToDevice, stream),
          "filling constant memory");
  };
  fill(job.problem.flows, 0);
  fill(job.problem.distances, kConstantBytes / 2);
}

void launch(Kernel kernel, const Job& job, int blocks, cudaStream_t stream) {
  Job argument = job;
  void* arguments[] = {&argument};
  check(cudaLaunchKernel(function_of(kernel, job), dim3(blocks), dim3(job.plan.threads), arguments,
                         shared_bytes_of(kernel, job.plan), stream),
        "launching a kernel");
}

}  // namespace qap::cuda
