#include "cuda/runtime.hpp"

#include <future>
#include <mutex>
#include <set>
#include <string>
#include <thread>

namespace qap::cuda {
namespace {

std::string version_name(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

int driver_version() {
  int version = 0;
  return cudaDriverGetVersion(&version) == cudaSuccess ? version : 0;
}

bool lacks_a_driver(cudaError_t status) {
  return (status == cudaErrorInsufficientDriver || status == cudaErrorStubLibrary) &&
         driver_version() == 0;
}

std::string explain(cudaError_t status) {
  if (lacks_a_driver(status)) return "no NVIDIA driver is installed; install one, or use the CPU";
  switch (status) {
    case cudaErrorInsufficientDriver:
      return "the NVIDIA driver is too old: it supports CUDA " + version_name(driver_version()) +
             " and this build needs " + version_name(CUDART_VERSION / 1000 * 1000) +
             "; update the driver, or rebuild with an older CUDA compiler, named in CUDACXX";
    case cudaErrorStubLibrary:
      return "a toolkit's stub of libcuda hides the driver; take its folder out of LD_LIBRARY_PATH";
    case cudaErrorSystemDriverMismatch:
      return "the NVIDIA driver's library and its kernel module differ, as happens after an "
             "update; restart the machine";
    case cudaErrorNoDevice:
      return "the driver finds no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES";
    case cudaErrorMemoryAllocation:
      return "the GPU is out of memory; free some, use fewer islands, or use the CPU";
    case cudaErrorNoKernelImageForDevice:
      return "this build has no code for the GPU; rebuild with CUDAARCHS set to its architecture";
    case cudaErrorUnsupportedPtxVersion:
      return "the NVIDIA driver is too old to compile this build's PTX, from CUDA " +
             version_name(CUDART_VERSION) +
             ", for the GPU; update the driver, or rebuild with CUDAARCHS set to its architecture";
    case cudaErrorInitializationError:
      return "CUDA could not start, as happens after a fork; use the 'spawn' start method";
    default: return std::string(cudaGetErrorString(status)) + "; try the CPU, or `qapcuda info`";
  }
}

// A destructor has nobody to tell. The error is cleared so that it cannot surface elsewhere.
void forgive(cudaError_t status) {
  if (status != cudaSuccess) static_cast<void>(cudaGetLastError());
}

struct Leases {
  std::mutex mutex;
  std::set<int> devices;
};

Leases& leases() {
  static Leases instance;
  return instance;
}

}  // namespace

void check(cudaError_t status, const char* doing) {
  if (status == cudaSuccess) return;
  forgive(status);
  const std::string message = std::string("CUDA failed ") + doing + ": " + explain(status);
  if (status == cudaErrorNoDevice || lacks_a_driver(status)) throw NoGpu(message);
  throw Error(message);
}

int device_count() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  check(status == cudaSuccess && count == 0 ? cudaErrorNoDevice : status, "looking for a GPU");
  return count;
}

std::string runtime_version() { return version_name(CUDART_VERSION); }

Device describe_device(int index) {
  const int count = device_count();
  if (index < 0 || index >= count) {
    const std::string last = "cuda:" + std::to_string(count - 1);
    throw Error("there is no such device as cuda:" + std::to_string(index) +
                (count == 1 ? "; the only one is " : "; choose from cuda:0 to ") + last);
  }
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, index), "reading the GPU's properties");
  return {properties.name,
          properties.major,
          properties.minor,
          properties.multiProcessorCount,
          properties.maxThreadsPerBlock,
          greater(properties.sharedMemPerBlock, properties.sharedMemPerBlockOptin),
          properties.totalConstMem,
          properties.totalGlobalMem};
}

void check_is_supported(const Device& device) {
  if (CUDART_VERSION < 13000 || device.major * 10 + device.minor >= 75) return;
  throw Error("CUDA 13 has no code for a GPU of compute capability " +
              std::to_string(device.major) + "." + std::to_string(device.minor) +
              "; rebuild with a CUDA 12 compiler, named in CUDACXX");
}

void select_device(int device) { check(cudaSetDevice(device), "selecting the GPU"); }

std::size_t free_memory() {
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "measuring free memory");
  return free;
}

void on_device(int device, const std::function<void()>& body) {
  std::async(std::launch::async, [&] {
    select_device(device);
    body();
  }).get();
}

Stream::Stream(int device) : device_(device) {
  on_device(device, [&] {
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "creating a stream");
  });
}

Stream::~Stream() {
  const auto release = [&] {
    forgive(cudaSetDevice(device_));
    forgive(cudaStreamSynchronize(stream_));
    for (void* allocation : allocations_) forgive(cudaFree(allocation));
    forgive(cudaStreamDestroy(stream_));
  };
  try {
    std::thread(release).join();
  } catch (const std::exception&) {
    release();  // no thread was to be had
  }
}

void* Stream::allocate(std::size_t bytes) {
  void*& allocation = allocations_.emplace_back(nullptr);
  check(cudaMalloc(&allocation, bytes), "allocating memory");
  return allocation;
}

void Stream::read(const void* from, void* to_host, std::size_t bytes) const {
  check(cudaMemcpyAsync(to_host, from, bytes, cudaMemcpyDeviceToHost, stream_), "copying results");
}

void Stream::write(const void* from_host, void* to, std::size_t bytes) const {
  check(cudaMemcpyAsync(to, from_host, bytes, cudaMemcpyHostToDevice, stream_), "copying input");
}

bool Stream::is_busy() const {
  const cudaError_t status = cudaStreamQuery(stream_);
  if (status != cudaErrorNotReady) check(status, "running the search");
  return status == cudaErrorNotReady;
}

void Stream::wait() const { check(cudaStreamSynchronize(stream_), "running the search"); }

bool ConstantLease::try_acquire(int device) {
  const std::lock_guard lock(leases().mutex);
  if (leases().devices.insert(device).second) device_ = device;
  return device_ >= 0;
}

ConstantLease::~ConstantLease() {
  if (device_ < 0) return;
  const std::lock_guard lock(leases().mutex);
  leases().devices.erase(device_);
}

}  // namespace qap::cuda
