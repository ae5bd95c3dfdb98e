// The controls of the CUDA emulator. It is for tests only, and is never shipped.
#pragma once

#include <cuda_runtime.h>

#include <functional>

#include "emulator/launch.hpp"

namespace emulator {

// Gets each launch in its turn, and must call `run`.
using Observer = std::function<void(const Launch& launch, const std::function<void()>& run)>;

struct Machine {
  int devices = 1;
  int driver_version = CUDART_VERSION;  // 0 for no driver
  int capability = 75;
  int multiprocessors = 2;
  std::size_t shared_bytes = 49152;
  std::size_t shared_bytes_opt_in = 65536;
  std::size_t memory = std::size_t{1} << 30;
  Order order = Order::kShuffled;
  bool zeroes_shared_memory = false;  // in place of rubbish
  long failing_call = -1;             // counted from the last reset
  cudaError_t failure = cudaErrorUnknown;
  bool corrupts_results = false;  // exchanges the first two genes of each copy to the host
  Observer observer;
};

// Until the first reset, QAPCUDA_EMULATED_DEVICES and QAPCUDA_EMULATED_DRIVER give those numbers.
void reset(const Machine& machine = {});

// Since the last reset.
struct Counts {
  long calls = 0;
  long launches = 0;
  long barriers = 0;         // of whole blocks
  long global_accesses = 0;  // of single threads, in a checked build (see races.hpp)
  unsigned contexts = 0;     // a bit for each device that has been started
};
Counts& counts();

// Allocations and streams.
std::size_t live_resources();

}  // namespace emulator
