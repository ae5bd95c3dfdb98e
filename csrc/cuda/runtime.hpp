// Checked calls to the CUDA runtime, and owners of what they hand out.
#pragma once

#include <cuda_runtime.h>

#include <functional>
#include <vector>

#include "cuda/backend.hpp"

namespace qap::cuda {

// Throws an Error that says what failed, why, and what to do about it.
void check(cudaError_t status, const char* doing);

// Throws an Error if no build with this version of CUDA could run on the device.
void check_is_supported(const Device& device);

// For the calling thread, which must be one of the search's own.
void select_device(int device);

// Runs `body` on a new thread that has selected the device. The caller's choice of device cannot be
// changed and put back: selecting GPU 0 again would create a context there.
void on_device(int device, const std::function<void()>& body);

// Of the selected device.
std::size_t free_memory();

// Always the device's maximum: the setting is shared by all searches that use a kernel.
template <class Argument>
void allow_shared_memory(void (*kernel)(Argument), const Device& device) {
  check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                             static_cast<int>(device.shared_per_block)),
        "reserving shared memory");
}

template <class Argument>
void launch_kernel(void (*kernel)(Argument), Argument argument, int blocks, int threads,
                   std::size_t shared_bytes, cudaStream_t stream) {
  void* arguments[] = {&argument};
  // CUDA 12.0 to 12.5 cannot deduce the kernel's type.
  check(cudaLaunchKernel<void(Argument)>(kernel, dim3(blocks), dim3(threads), arguments,
                                         shared_bytes, stream),
        "launching a kernel");
}

// A stream and the device memory used on it. Calls need the device to be selected.
class Stream {
 public:
  explicit Stream(int device);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  cudaStream_t get() const { return stream_; }
  void* allocate(std::size_t bytes);

  // The host's memory must stay as it is until wait() has returned.
  void read(const void* from, void* to_host, std::size_t bytes) const;
  void write(const void* from_host, void* to, std::size_t bytes) const;
  bool is_busy() const;
  void wait() const;

 private:
  int device_;
  cudaStream_t stream_ = nullptr;
  std::vector<void*> allocations_;
};

// A device has one bank of constant memory. One search holds it; others use global memory.
class ConstantLease {
 public:
  ConstantLease() = default;
  ConstantLease(const ConstantLease&) = delete;
  ConstantLease& operator=(const ConstantLease&) = delete;
  ~ConstantLease();

  bool try_acquire(int device);

 private:
  int device_ = -1;
};

}  // namespace qap::cuda
