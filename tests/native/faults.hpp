// Launches a test's own kernel on the emulator.
#pragma once

#include "emulator/emulator.hpp"
#include "native/harness.hpp"

extern __shared__ uint4 shared_memory[];

namespace test {

// Of two blocks, which get 256 bytes of global memory.
inline std::string fault_of(void (*kernel)(int*), unsigned threads, std::size_t shared_bytes) {
  emulator::reset();
  cudaStream_t stream = nullptr;
  void* memory = nullptr;
  EXPECT(cudaStreamCreateWithFlags(&stream, 0) == cudaSuccess);
  EXPECT(cudaMalloc(&memory, 256) == cudaSuccess);
  void* arguments[] = {static_cast<void*>(&memory)};
  cudaError_t status =
      cudaLaunchKernel<void(int*)>(kernel, dim3(2), dim3(threads), arguments, shared_bytes, stream);
  if (status == cudaSuccess) status = cudaStreamSynchronize(stream);
  EXPECT(cudaFree(memory) == cudaSuccess && cudaStreamDestroy(stream) == cudaSuccess);
  return status == cudaSuccess ? "" : cudaGetErrorString(status);
}

}  // namespace test
