// The controls of the CUDA emulator. It is for tests only, and is never shipped.
#pragma once

#include <cuda_runtime.h>

namespace emulator {

// In which the threads of a block, and the blocks of a grid, take their turns.
enum class Order : std::uint8_t { kForwards, kBackwards, kShuffled };

struct Machine {
  int devices = 1;
  int driver_version = CUDART_VERSION;  // 0 for no driver
  int multiprocessors = 2;
  std::size_t shared_bytes = 49152;
  std::size_t shared_bytes_opt_in = 65536;
  std::size_t memory = std::size_t{1} << 30;
  Order order = Order::kShuffled;
  long failing_call = -1;  // counted from the last reset
  cudaError_t failure = cudaErrorUnknown;
  bool corrupts_results = false;  // exchanges the first two genes of each copy to the host
};

// Until the first reset, QAPCUDA_EMULATED_DEVICES gives the number of devices.
void reset(const Machine& machine = {});

long calls();
long launches();
std::size_t live_allocations();

}  // namespace emulator
