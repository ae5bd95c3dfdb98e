// A thread block as a team (see common/team.hpp). Blocks are whole warps.
#pragma once

#include "cuda/intrinsics.cuh"
#include "cuda/plan.hpp"

namespace qap::cuda {

// As Ranked, with keys of 32 or 64 bits.
template <class Key>
struct alignas(2 * sizeof(Key)) Tagged {
  Key key = static_cast<Key>(INT64_MAX >> (64 - 8 * sizeof(Key)));
  int tag = INT32_MAX;

  __device__ bool operator<(const Tagged& other) const {
    if constexpr (sizeof(Key) == 4) {
      return joined() < other.joined();
    } else {
      return key == other.key ? tag < other.tag : key < other.key;
    }
  }

  // Compares in two instructions, with no branch. Tags are never negative.
  __device__ Cost joined() const {
    return Cost{key} * (Cost{1} << 32) | static_cast<unsigned>(tag);
  }
};

// 32 bits at a time, among the lanes that still tie.
template <class Key>
__device__ Tagged<Key> least_in_warp(Tagged<Key> mine) {
  Key key = least_in_warp(static_cast<int>(mine.key >> (8 * sizeof(Key) - 32)));
  if constexpr (sizeof(Key) == 8) {
    const int low = mine.key >> 32 == key ? static_cast<int>(mine.key) ^ INT32_MIN : INT32_MAX;
    key = key * (Key{1} << 32) + least_in_warp(low) - INT32_MIN;
  }
  return {key, least_in_warp(mine.key == key ? mine.tag : INT32_MAX)};
}

// With OneWarp the block must be that, and never waits at a block's barrier.
template <bool OneWarp>
class Threads {
 public:
  static constexpr bool kIsWarp = OneWarp;

  // `partials` is kReductionBytes of shared memory.
  __device__ explicit Threads(Ranked* partials) : partials_(partials) {}

  __device__ static int thread() { return static_cast<int>(threadIdx.x); }
  __device__ static int threads() { return OneWarp ? kWarp : static_cast<int>(blockDim.x); }
  __device__ static int lane() {
    return OneWarp ? thread() : static_cast<int>(threadIdx.x % kWarp);
  }
  __device__ static int warp() { return OneWarp ? 0 : static_cast<int>(threadIdx.x / kWarp); }
  __device__ static int warps() { return OneWarp ? 1 : static_cast<int>(blockDim.x / kWarp); }

  __device__ static void sync() {
    if constexpr (OneWarp) {
      __syncwarp();
    } else {
      __syncthreads();
    }
  }

  // As each(), with no barriers. A thread always gets the same indices.
  template <class Body>
  __device__ static void share(int count, Body body) {
    QAP_ROLLED
    for (int i = thread(); i < count; i += threads()) body(i);
  }

  template <class Body>
  __device__ void each(int count, Body body) const {
    sync();
    share(count, body);
    sync();
  }

  template <class Body>
  __device__ void once(Body body) const {
    each(1, [&](int) { body(); });
  }

  template <class Term>
  __device__ Cost sum(int count, Term term) const {
    Cost mine = 0;
    share(count, [&](int i) { mine += term(i); });
    return add_up(mine, partials_);
  }

  template <class Holds>
  __device__ bool any(int count, Holds holds) const {
    return sum(count, [&](int i) { return holds(i) ? 1 : 0; }) != 0;
  }

  template <class CostOf>
  __device__ Ranked least(int count, CostOf cost_of) const {
    Tagged<Cost> mine;
    share(count, [&](int i) { mine = lesser(mine, Tagged<Cost>{cost_of(i), i}); });
    const Tagged<Cost> best = reduce(mine, partials_);
    sync();
    return {best.key, best.tag};
  }

  // Of an int or a Tagged, for every thread, with one barrier. Another must precede the next call.
  template <class Value>
  __device__ Value least_of(Value mine) const {
    return reduce(mine, partials_ + kMaxThreads / kWarp);
  }

  template <class Keep, class Emit>
  __device__ int compact(int count, Keep keep, Emit emit) const {
    int kept = 0;
    QAP_ROLLED
    for (int first = 0; first < count; first += threads()) {
      const int i = first + thread();
      const bool keeps = i < count && keep(i);
      const unsigned keepers = __ballot_sync(kAllLanes, keeps ? 1 : 0);
      if (lane() == 0) partials_[warp()].index = __popc(keepers);
      sync();
      int rank = kept + __popc(keepers & ((1U << lane()) - 1));
      QAP_ROLLED
      for (int other = 0; other < warps(); ++other) {
        if (other < warp()) rank += partials_[other].index;
        kept += partials_[other].index;
      }
      if (keeps) emit(i, rank);
      sync();
    }
    return kept;
  }

 private:
  template <class Value>
  __device__ static Value reduce(Value mine, void* space) {
    mine = least_in_warp(mine);
    auto* const of_warps = static_cast<Value*>(space);
    if (!OneWarp && lane() == 0) of_warps[warp()] = mine;
    sync();
    return OneWarp ? mine : least_in_warp(of_warps[lesser(lane(), warps() - 1)]);
  }

  // Inlining it everywhere would multiply the kernels' size and build time.
  __device__ __attribute__((noinline)) static Cost add_up(Cost value, Ranked* partials) {
    for (int offset = kWarp / 2; offset > 0; offset /= 2) {
      value += __shfl_xor_sync(kAllLanes, static_cast<long long>(value), offset);
    }
    if (lane() == 0) partials[warp()].cost = value;
    sync();
    value = 0;
    QAP_ROLLED
    for (int other = 0; other < warps(); ++other) value += partials[other].cost;
    sync();
    return value;
  }

  Ranked* partials_;
};

using Block = Threads<false>;

}  // namespace qap::cuda
