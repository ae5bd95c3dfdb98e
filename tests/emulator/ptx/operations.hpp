// What PTX's instructions compute. An instruction that a new kernel needs is one more line here.
#pragma once

#include <string_view>

#include "emulator/ptx/program.hpp"

namespace emulator::ptx {

// By the whole opcode, such as "mad.lo.s32"; null if it is unknown. An atomic is found by what
// follows its state space. "join.b16" and "join.b32" make one register of two halves.
const Operation* find_operation(std::string_view opcode);

}  // namespace emulator::ptx
