// How a device does a problem's soft runs: each in one block, or tiled over many.
#pragma once

#include "cuda/plan.hpp"
#include "soft/run.hpp"

namespace qap::cuda {

constexpr int kSoftTile = 4;        // a thread's tile of a product has this many rows and columns
constexpr int kTiledThreads = 256;  // of a block, in a tiled run
constexpr int kTiledRows = 8;       // of a warp, in a tiled run

struct SoftPlan {
  // The blocks that a tiled run has in each launch of the phase.
  int blocks_for(soft::Phase phase, bool is_low_rank) const;

  soft::Shape shape;
  soft::RunLayout layout;
  bool is_tiled;
  int threads;            // of a block
  unsigned shared_bytes;  // with a block for each run, it holds the vectors and all factors
  int slots;              // runs under way at once, each with its memory
};

SoftPlan make_soft_plan(soft::Shape shape, int cells, const Device& device, std::size_t free_memory,
                        const Overrides& overrides);

// The largest n at which a run has one block.
int largest_untiled(int terms, const Device& device);

}  // namespace qap::cuda
