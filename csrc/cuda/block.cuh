// A thread block as a team (see common/team.hpp). Blocks are whole warps.
#pragma once

#include <cuda_runtime.h>

#include "cuda/plan.hpp"

namespace qap::cuda {

// For loops that a thread goes round only a few times, where unrolling costs more than it saves.
#ifdef __CUDACC__
#define QAP_ROLLED _Pragma("unroll 1")
#else
#define QAP_ROLLED
#endif

constexpr unsigned kAllLanes = 0xFFFFFFFFU;

class Block {
 public:
  // `partials` is shared memory with an element for each warp.
  __device__ explicit Block(Ranked* partials) : partials_(partials) {}

  __device__ static int thread() { return static_cast<int>(threadIdx.x); }
  __device__ static int threads() { return static_cast<int>(blockDim.x); }
  __device__ static int lane() { return thread() % kWarp; }
  __device__ static int warp() { return thread() / kWarp; }
  __device__ static int warps() { return threads() / kWarp; }

  template <class Body>
  __device__ void each(int count, Body body) const {
    __syncthreads();
    QAP_ROLLED
    for (int i = thread(); i < count; i += threads()) body(i);
    __syncthreads();
  }

  template <class Body>
  __device__ void once(Body body) const {
    each(1, [&](int) { body(); });
  }

  template <class Term>
  __device__ Cost sum(int count, Term term) const {
    Cost mine = 0;
    QAP_ROLLED
    for (int i = thread(); i < count; i += threads()) mine += term(i);
    return reduce<true>({mine, 0}, partials_).cost;
  }

  template <class CostOf>
  __device__ Ranked least(int count, CostOf cost_of) const {
    Ranked mine;
    QAP_ROLLED
    for (int i = thread(); i < count; i += threads()) mine = lesser(mine, Ranked{cost_of(i), i});
    return least_of(mine);
  }

  __device__ Ranked least_of(Ranked mine) const { return reduce<false>(mine, partials_); }

  template <class Keep, class Emit>
  __device__ int compact(int count, Keep keep, Emit emit) const {
    int kept = 0;
    QAP_ROLLED
    for (int first = 0; first < count; first += threads()) {
      const int i = first + thread();
      const bool keeps = i < count && keep(i);
      const unsigned keepers = __ballot_sync(kAllLanes, keeps ? 1 : 0);
      if (lane() == 0) partials_[warp()].index = __popc(keepers);
      __syncthreads();
      int rank = kept + __popc(keepers & ((1U << lane()) - 1));
      QAP_ROLLED
      for (int other = 0; other < warps(); ++other) {
        if (other < warp()) rank += partials_[other].index;
        kept += partials_[other].index;
      }
      if (keeps) emit(i, rank);
      __syncthreads();
    }
    return kept;
  }

 private:
  // Shuffles within each warp, then combines the warps' results. Every thread gets the total.
  // Inlining it everywhere would multiply the kernels' size and build time.
  template <bool Add>
  __device__ __attribute__((noinline)) static Ranked reduce(Ranked value, Ranked* partials) {
    const auto combine = [](Ranked a, Ranked b) {
      return Add ? Ranked{a.cost + b.cost, 0} : lesser(a, b);
    };
    for (int offset = kWarp / 2; offset > 0; offset /= 2) {
      const auto cost = __shfl_xor_sync(kAllLanes, static_cast<long long>(value.cost), offset);
      value = combine(value, {cost, __shfl_xor_sync(kAllLanes, value.index, offset)});
    }
    if (lane() == 0) partials[warp()] = value;
    __syncthreads();
    value = partials[0];
    QAP_ROLLED
    for (int other = 1; other < warps(); ++other) value = combine(value, partials[other]);
    __syncthreads();
    return value;
  }

  Ranked* partials_;
};

}  // namespace qap::cuda
