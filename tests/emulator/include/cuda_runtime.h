// Stands in for CUDA's header, so that the unchanged kernels and launch code compile as C++.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>

#define __global__
#define __device__
#define __shared__
#define __constant__
#ifdef __clang__  // whose NOPs take several bytes
#define __launch_bounds__(threads, blocks)
#else
// A kernel begins with a NOP for each warp that it allows, where a launch can count them.
#define __launch_bounds__(threads, blocks) __attribute__((patchable_function_entry((threads) / 32)))
#endif
#define CUDART_VERSION 13000

enum cudaError_t : std::uint16_t {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInitializationError = 3,
  cudaErrorInvalidConfiguration = 9,
  cudaErrorStubLibrary = 34,
  cudaErrorInsufficientDriver = 35,
  cudaErrorNoDevice = 100,
  cudaErrorInvalidDevice = 101,
  cudaErrorNoKernelImageForDevice = 209,
  cudaErrorUnsupportedPtxVersion = 222,
  cudaErrorInvalidResourceHandle = 400,
  cudaErrorNotReady = 600,
  cudaErrorLaunchFailure = 719,
  cudaErrorSystemDriverMismatch = 803,
  cudaErrorUnknown = 999,
};
enum cudaMemcpyKind : std::uint8_t {
  cudaMemcpyHostToDevice = 1,
  cudaMemcpyDeviceToHost,
  cudaMemcpyDeviceToDevice
};
enum cudaFuncAttribute : std::uint8_t { cudaFuncAttributeMaxDynamicSharedMemorySize = 8 };
constexpr unsigned cudaStreamNonBlocking = 1;

struct CUstream_st;
using cudaStream_t = CUstream_st*;

struct dim3 {
  explicit dim3(unsigned size = 1) noexcept : x(size) {}
  unsigned x;
};

struct alignas(16) uint4 {
  unsigned x, y, z, w;
};

struct cudaDeviceProp {
  char name[256];
  int major, minor, multiProcessorCount, maxThreadsPerBlock;
  std::size_t sharedMemPerBlock, sharedMemPerBlockOptin, totalConstMem, totalGlobalMem;
};

cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaDriverGetVersion(int* version);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaGetDevice(int* device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetLastError();
const char* cudaGetErrorString(cudaError_t status);
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** pointer, std::size_t bytes);
cudaError_t cudaFree(void* pointer);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamQuery(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream);

namespace emulator {
cudaError_t copy_to_symbol(void* symbol, std::size_t symbol_bytes, const void* from,
                           std::size_t bytes, std::size_t offset, cudaMemcpyKind kind,
                           cudaStream_t stream);
cudaError_t allow_shared(const void* kernel, int bytes);
// `body` gets a copy of the argument.
cudaError_t launch(const void* kernel, std::string_view argument,
                   const std::function<void(void*)>& body, dim3 grid, dim3 block,
                   std::size_t shared_bytes, cudaStream_t stream);
cudaError_t resident_blocks(int* blocks, int threads, std::size_t shared_bytes);

// Waits for the whole warp, then gives each lane's value.
const std::uint64_t* exchange_in_warp(unsigned mask, std::uint64_t mine, int line);
void barrier(int line);
void warp_barrier(int line);
void note_atomic(const void* address, std::size_t bytes);
}  // namespace emulator

template <class Symbol>
cudaError_t cudaMemcpyToSymbolAsync(Symbol& symbol, const void* from, std::size_t bytes,
                                    std::size_t offset, cudaMemcpyKind kind, cudaStream_t stream) {
  return emulator::copy_to_symbol(&symbol, sizeof symbol, from, bytes, offset, kind, stream);
}

template <class Argument>
cudaError_t cudaFuncSetAttribute(void (*kernel)(Argument), cudaFuncAttribute /*attribute*/,
                                 int value) {
  return emulator::allow_shared(reinterpret_cast<const void*>(kernel), value);
}

template <class Function, class Argument>
cudaError_t cudaLaunchKernel(void (*kernel)(Argument), dim3 grid, dim3 block, void** arguments,
                             std::size_t shared_bytes, cudaStream_t stream) {
  static_assert(sizeof(Argument) <= 4096, "a kernel's parameters are limited to 4 KiB");
  return emulator::launch(
      reinterpret_cast<const void*>(kernel), {static_cast<char*>(arguments[0]), sizeof(Argument)},
      [=](void* copy) { kernel(*static_cast<Argument*>(copy)); }, grid, block, shared_bytes,
      stream);
}

template <class Argument>
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks,
                                                          void (* /*kernel*/)(Argument),
                                                          int threads, std::size_t shared_bytes) {
  return emulator::resident_blocks(blocks, threads, shared_bytes);
}

// Device code. One fibre runs at a time, so plain globals and plain additions serve.
extern dim3 threadIdx, blockIdx, blockDim;

#define __syncthreads() emulator::barrier(__LINE__)
#define __syncwarp() emulator::warp_barrier(__LINE__)

inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline int __ffs(int bits) { return __builtin_ffs(bits); }

inline unsigned __byte_perm(unsigned low, unsigned high, unsigned choices) {
  const std::uint64_t bytes = std::uint64_t{high} << 32 | low;
  unsigned chosen = 0;
  for (int k = 0; k < 4; ++k) chosen |= (bytes >> 8 * (choices >> 4 * k & 7) & 0xFF) << 8 * k;
  return chosen;
}

template <class T>
T __shfl_xor_sync(unsigned mask, T value, int offset, int line = __builtin_LINE()) {
  const auto mine = static_cast<std::uint64_t>(value);
  const std::uint64_t* lanes = emulator::exchange_in_warp(mask, mine, line);
  return static_cast<T>(lanes[threadIdx.x % 32 ^ offset]);
}

inline unsigned __ballot_sync(unsigned mask, int predicate, int line = __builtin_LINE()) {
  const std::uint64_t* lanes = emulator::exchange_in_warp(mask, predicate != 0 ? 1 : 0, line);
  unsigned votes = 0;
  for (int lane = 0; lane < 32; ++lane) votes |= static_cast<unsigned>(lanes[lane]) << lane;
  return votes;
}

template <class T>
__attribute__((no_sanitize("thread"))) T atomicAdd(T* address, T value) {
  emulator::note_atomic(address, sizeof(T));
  const T before = *address;
  *address += value;
  return before;
}
