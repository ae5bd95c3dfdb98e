// The vector instructions that kernels are compiled for; see target.hpp.
#pragma once

#include <string>
#include <vector>

namespace qap {

// Those that this machine runs, the fastest first.
std::vector<std::string> instruction_sets();

// Throws unless it is one of them.
void require_instruction_set(const std::string& name);

}  // namespace qap
