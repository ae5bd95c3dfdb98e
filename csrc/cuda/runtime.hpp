// Checked calls to the CUDA runtime, and owners of what they hand out.
#pragma once

#include <cuda_runtime.h>

#include <memory>
#include <vector>

#include "cuda/backend.hpp"

namespace qap::cuda {

// Throws an Error that says what failed, why, and what to do about it.
void check(cudaError_t status, const char* doing);

// Selects a device for this thread, and afterwards the one that the thread had before.
class DeviceScope {
 public:
  explicit DeviceScope(int device);
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope();

 private:
  int device_;
  int previous_ = 0;
};

// A stream and the device memory used on it. Calls need the device's DeviceScope.
class Stream {
 public:
  explicit Stream(int device);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  cudaStream_t get() const { return stream_; }
  void* allocate(std::size_t bytes);

  // Both wait for the copy, and so for all earlier work.
  void read(const void* from, void* to_host, std::size_t bytes) const;
  void write(const void* from_host, void* to, std::size_t bytes) const;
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
