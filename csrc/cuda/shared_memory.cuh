// A block's shared memory: room for its reductions, and then for what a kernel stages there.
#pragma once

#include "common/team.hpp"
#include "cuda/block.cuh"

extern __shared__ uint4 shared_memory[];

namespace qap::cuda {

template <class Team = Block>
__device__ Team this_block() {
  return Team(reinterpret_cast<Ranked*>(shared_memory));
}

__device__ inline unsigned char* staging_area() {
  return reinterpret_cast<unsigned char*>(shared_memory) + kReductionBytes;
}

template <class Team>
__device__ void copy_bytes(const Team& team, unsigned bytes, const void* from, void* to) {
  copy(team, static_cast<int>(bytes / sizeof(uint4)), static_cast<const uint4*>(from),
       static_cast<uint4*>(to));
}

}  // namespace qap::cuda
