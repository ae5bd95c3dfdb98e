// Compares the CUDA back end with the CPU's, on the emulator or on hardware.
#pragma once

#include "cuda/backend.hpp"
#include "cuda/batch.hpp"
#include "native/batches.hpp"
#include "native/harness.hpp"

#ifdef QAP_EMULATED
#include "emulator/emulator.hpp"
#endif

namespace test {

// One for each variant of the kernel, at n <= 32, and each place of the matrices and the tables.
constexpr cuda::Overrides kPlacements[] = {
    {cuda::MatrixPlace::kShared, cuda::TablePlace::kShared},
    {cuda::MatrixPlace::kShared, cuda::TablePlace::kShared, 64},
    {cuda::MatrixPlace::kConstant, cuda::TablePlace::kShared},
    {cuda::MatrixPlace::kConstant, cuda::TablePlace::kSplit, 96},
    {cuda::MatrixPlace::kGlobal, cuda::TablePlace::kSplit},
    {cuda::MatrixPlace::kGlobal, cuda::TablePlace::kGlobal, 64},
    {{}, {}, 64, 0, 9, 3},  // spread over three helpers
};

// Soft runs in one block each, and tiled. Both span several launches, and wait for a free slot.
constexpr cuda::Overrides kSoftWays[] = {{{}, {}, 0, 0, 0, 0, false},
                                         {{}, {}, 64, 2, 5, 0, false},
                                         {{}, {}, 0, 0, 0, 0, true},
                                         {{}, {}, 32, 2, 5, 0, true}};

inline cuda::Device device_or_skip() {
  try {
    return cuda::describe_device(0);
  } catch (const cuda::Error& error) {
    throw Skip(error.what());
  }
}

// On the emulator, each call takes the next order of threads and blocks.
inline void next_order() {
#ifdef QAP_EMULATED
  static int turn = 0;
  emulator::Machine machine;
  machine.order = static_cast<emulator::Order>(turn++ % 3);
  emulator::reset(machine);
#endif
  device_or_skip();
}

inline bool agrees(const Problem& problem, const Settings& settings, int generations,
                   const cuda::Overrides& overrides = {}, IslandRange range = {}) {
  next_order();
  return trace(problem, cuda::make_backend(problem, settings, range, 0, overrides), generations) ==
         trace(problem, on_cpu(problem, settings, range), generations);
}

inline bool agrees(const Samples& samples, std::int64_t generations,
                   const cuda::Overrides& overrides = {}) {
  next_order();
  return samples.answers_of({cuda::batch_searcher(0, 1, overrides)}, generations) ==
         samples.answers_of({on_threads(1)}, generations);
}

}  // namespace test
