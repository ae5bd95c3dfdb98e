// The CUDA back end: a warp, a block or several for each cell, with the islands kept on the device.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>

#include "cellular_host/backend.hpp"
#include "cuda/plan.hpp"

namespace qap::cuda {

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The machine has no driver, or shows this process no GPU.
class NoGpu : public Error {
 public:
  using Error::Error;
};

// At least 1; with no usable GPU it throws an Error that says why.
int device_count();
Device describe_device(int index);
std::string runtime_version();

// As many as give every multiprocessor all the blocks that it can hold, and as memory allows.
int islands_to_fill(const Problem& problem, const Settings& settings, int device);

// Its steps select the device for the thread that calls them. `threads` are for the host recipes.
std::unique_ptr<Backend> make_backend(const Problem& problem, const Settings& settings,
                                      IslandRange range, int device,
                                      const Overrides& overrides = {}, int threads = 1);

}  // namespace qap::cuda
