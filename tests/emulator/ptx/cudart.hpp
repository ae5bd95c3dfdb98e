// A stand-in for NVIDIA's libcudart, which runs a program's kernels from the PTX that nvcc made of
// them. Linked or preloaded, it serves the unchanged back end, and knows no kernel by name.
//
// QAPCUDA_EMULATED_PTX names the folder of the PTX, by default that of this build.
// QAPCUDA_EMULATED_ARCH picks an architecture in it, such as 80, by default the oldest.
#pragma once

#include <map>
#include <string>

#include "emulator/ptx/grid.hpp"

namespace emulator::ptx {

// Of every kernel in the program, by its mangled name. It is empty until the kernel has run.
std::map<std::string, Profile>& profiles();

}  // namespace emulator::ptx
