// The runtime calls that concern a kernel's code. That code is either the kernels' source, which
// runs on fibres (scheduler.cpp), or the PTX that nvcc made of it (ptx/cudart.cpp).
#pragma once

#include <functional>
#include <string>

#include "emulator/emulator.hpp"

namespace emulator {

constexpr unsigned kMaxThreads = 1024;

struct Code {
  const void* kernel;
  unsigned most_threads;
  // Runs the grid. Returns what the kernel did wrong, or nothing.
  std::function<std::string(const Launch&, const Machine&)> run;
};

cudaError_t enqueue(const Code& code, std::string_view argument, unsigned blocks, unsigned threads,
                    std::size_t shared_bytes, cudaStream_t stream);
cudaError_t copy_to_symbol(void* symbol, std::size_t symbol_bytes, const void* from,
                           std::size_t bytes, std::size_t offset, cudaMemcpyKind kind,
                           cudaStream_t stream);
cudaError_t allow_shared(const void* kernel, int bytes);
cudaError_t resident_blocks(int* blocks, int threads, std::size_t shared_bytes);

}  // namespace emulator
