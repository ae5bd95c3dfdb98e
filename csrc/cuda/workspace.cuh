// What a block works on: its cell and its memory.
#pragma once

#include "cuda/kernels.hpp"
#include "cuda/shared_memory.cuh"

namespace qap::cuda {

__device__ inline int slot() { return static_cast<int>(blockIdx.x); }

__device__ inline bool settles(const Job& job, int island) {
  return job.orders.may_settle[island] != 0 && job.unfinished[island] == 0;
}

// A block's cell.
struct Cell {
  __device__ explicit Cell(const Job& job)
      : overall(job.first_cell + slot()),
        island(overall / job.all.settings.torus.cells()),
        index(overall % job.all.settings.torus.cells()) {}

  __device__ int order(const Job& job) const { return job.orders.of_cells[overall]; }

  int overall;
  int island;
  int index;
};

// A block's arrays. Those that are staged in shared memory go home between launches.
class Workspace {
 public:
  __device__ Workspace(const Plan& plan, unsigned char* own_home, bool is_all_staged)
      : home(own_home),
        vectors(is_all_staged || plan.staged != 0 ? staging_area() : home),
        table((is_all_staged || plan.tables == TablePlace::kShared ? staging_area() : home) +
              plan.layout.table),
        layout_(plan.layout) {}

  __device__ Workspace(const Job& job, int slot, bool is_all_staged = false)
      : Workspace(job.plan, row_of(job.workspaces, slot, static_cast<int>(job.plan.layout.end)),
                  is_all_staged) {}

  __device__ Gene* genes() const { return array<Gene>(layout_.genes); }
  __device__ Scratch scratch() const {
    return {array<Gene>(layout_.taken), array<Gene>(layout_.list), array<Gene>(layout_.mate)};
  }
  __device__ Trail trail(int n) const {
    return {array<Gene>(layout_.best), BanWheel(vectors + layout_.bans, n)};
  }

  unsigned char* const home;
  unsigned char* const vectors;
  unsigned char* const table;

 private:
  template <class T>
  __device__ T* array(unsigned offset) const {
    return reinterpret_cast<T*>(vectors + offset);
  }

  const WorkspaceLayout& layout_;
};

}  // namespace qap::cuda
