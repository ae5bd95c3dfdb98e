// Reads a file of PTX.
#pragma once

#include <string_view>

#include "emulator/ptx/program.hpp"

namespace emulator::ptx {

using Module = std::map<std::string, Kernel>;  // by the kernels' mangled names

// Throws a Fault at anything that it does not know, and at a register that nothing writes.
Module read_module(std::string_view text);

}  // namespace emulator::ptx
