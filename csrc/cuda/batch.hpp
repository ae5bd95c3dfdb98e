// Searches a batch on a GPU: a warp or a block for each problem.
#pragma once

#include "batch/batch.hpp"
#include "cuda/plan.hpp"

namespace qap::cuda {

// `threads` presolve the problems and take in their answers. Of the overrides, `slots` is the
// problems of a launch.
batch::Searcher batch_searcher(int device, int threads, const Overrides& overrides = {});

}  // namespace qap::cuda
