// Runs a kernel's PTX: one block at a time, and in it one warp at a time up to the next barrier.
#pragma once

#include "emulator/launch.hpp"
#include "emulator/ptx/program.hpp"

namespace emulator::ptx {

// What the launches of one kernel have executed, in instructions of whole warps.
struct Profile {
  std::vector<bool> is_reached;  // for each instruction
  std::int64_t longest_warp = 0;
};

// Throws a Fault that names the line. One grid runs at a time.
void run_grid(const Kernel& kernel, const Launch& launch, Order order, Profile& profile);

}  // namespace emulator::ptx
