// Searches a batch on the CPU: each thread takes whole problems.
#pragma once

#include <string>

#include "batch/batch.hpp"

namespace qap::batch {

Searcher on_cpu(int threads, const std::string& instruction_set);

}  // namespace qap::batch
