// The few runtime calls that the back end makes, with a real device's limits.
#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "emulator/scheduler.hpp"

struct CUstream_st {
  int device;
  cudaError_t failure = cudaSuccess;  // of a kernel; it shows at the next wait, as on hardware
};

namespace emulator {
namespace {

constexpr std::size_t kGuardBytes = 256;
constexpr char kGuard = 0x5A;
constexpr std::size_t kConstantBytes = 65536;
constexpr int kMaxThreads = 1024;

// Under AddressSanitizer its memory is accessible only to its own device's kernels and copies.
struct Allocation {
  int device;
  std::size_t bytes;
  std::vector<uint4> storage;

  char* begin() { return reinterpret_cast<char*>(storage.data()) + kGuardBytes; }
  void open(bool with_guards) {
    const std::size_t guard = with_guards ? kGuardBytes : 0;
    set_accessible(begin() - guard, bytes + 2 * guard, true);
  }
  void close() { set_accessible(storage.data(), bytes + 2 * kGuardBytes, false); }
  bool guards_hold() {
    const auto intact = [](const char* guard) {
      return std::count(guard, guard + kGuardBytes, kGuard) == kGuardBytes;
    };
    return intact(begin() - kGuardBytes) && intact(begin() + bytes);
  }
};

Machine initial_machine() {
  Machine machine;
  const char* devices = std::getenv("QAPCUDA_EMULATED_DEVICES");
  if (devices != nullptr) machine.devices = static_cast<int>(std::strtol(devices, nullptr, 10));
  return machine;
}

struct State {
  std::mutex mutex;
  Machine machine = initial_machine();
  long calls = 0;
  long launches = 0;
  std::string fault;
  std::map<const void*, Allocation, std::greater<>> allocations;
  std::map<std::pair<int, const void*>, std::size_t> allowed_shared;
  std::map<std::pair<int, void*>, std::vector<char>> constants;  // by device and symbol
};

State& state() {
  static State instance;
  return instance;
}

thread_local int current_device = 0;

template <class Body>
cudaError_t call(Body body) {
  State& s = state();
  const std::lock_guard lock(s.mutex);
  if (s.calls++ == s.machine.failing_call) return s.machine.failure;
  if (s.machine.driver_version < CUDART_VERSION) return cudaErrorInsufficientDriver;
  return s.machine.devices == 0 ? cudaErrorNoDevice : body(s);
}

template <class Body>
cudaError_t call_on(cudaStream_t stream, Body body) {
  return call([&](State& s) {
    return stream->device == current_device ? body(s) : cudaErrorInvalidResourceHandle;
  });
}

// Runs `access` if the range lies within one allocation of the current device.
template <class Access>
cudaError_t with_device_memory(State& s, const void* start, std::size_t bytes, Access access) {
  const auto found = s.allocations.lower_bound(start);
  if (found == s.allocations.end()) return cudaErrorInvalidValue;
  Allocation& allocation = found->second;
  if (allocation.device != current_device ||
      static_cast<const char*>(start) + bytes > allocation.begin() + allocation.bytes) {
    return cudaErrorInvalidValue;
  }
  allocation.open(false);
  access();
  allocation.close();
  return cudaSuccess;
}

std::size_t free_memory(const State& s) {
  std::size_t left = s.machine.memory;
  for (const auto& [start, allocation] : s.allocations) {
    if (allocation.device == current_device) left -= allocation.bytes;
  }
  return left;
}

}  // namespace

void reset(const Machine& machine) {
  const std::lock_guard lock(state().mutex);
  state().machine = machine;
  state().calls = state().launches = 0;
  state().allowed_shared.clear();
  current_device = 0;
}

long calls() { return state().calls; }
long launches() { return state().launches; }
std::size_t live_allocations() { return state().allocations.size(); }

cudaError_t copy_to_symbol(void* symbol, std::size_t symbol_bytes, const void* from,
                           std::size_t bytes, std::size_t offset, cudaMemcpyKind kind,
                           cudaStream_t stream) {
  return call_on(stream, [&](State& s) {
    if (symbol_bytes > kConstantBytes || offset + bytes > symbol_bytes ||
        kind != cudaMemcpyDeviceToDevice) {
      return cudaErrorInvalidValue;
    }
    std::vector<char>& bank = s.constants[{current_device, symbol}];
    if (bank.empty()) {
      bank.resize(symbol_bytes);
      fill_with_rubbish(bank.data(), symbol_bytes);
    }
    return with_device_memory(s, from, bytes, [&] { std::memcpy(&bank[offset], from, bytes); });
  });
}

cudaError_t allow_shared(const void* kernel, int bytes) {
  return call([&](State& s) {
    if (static_cast<std::size_t>(bytes) > s.machine.shared_bytes_opt_in)
      return cudaErrorInvalidValue;
    s.allowed_shared[{current_device, kernel}] = bytes;
    return cudaSuccess;
  });
}

cudaError_t launch(const void* kernel, const std::function<void()>& body, dim3 grid, dim3 block,
                   std::size_t shared_bytes, cudaStream_t stream) {
  return call_on(stream, [&](State& s) {
    if (grid.x == 0 || block.x == 0 || block.x > kMaxThreads) return cudaErrorInvalidConfiguration;
    const auto allowed =
        s.allowed_shared.try_emplace({current_device, kernel}, s.machine.shared_bytes);
    if (shared_bytes > allowed.first->second) return cudaErrorInvalidValue;
    if (stream->failure != cudaSuccess) return stream->failure;
    ++s.launches;
    for (const auto& [place, bank] : s.constants) {
      if (place.first == current_device) std::memcpy(place.second, bank.data(), bank.size());
    }
    for (auto& [start, allocation] : s.allocations) {
      if (allocation.device == current_device) allocation.open(false);
    }
    std::string fault = run_grid(body, grid.x, block.x, shared_bytes, s.machine.order);
    for (auto& [start, allocation] : s.allocations) {
      allocation.open(true);
      if (!allocation.guards_hold()) fault = "a write beyond an allocation";
      allocation.close();
    }
    if (!fault.empty()) {
      s.fault = fault;
      stream->failure = cudaErrorLaunchFailure;
    }
    return cudaSuccess;
  });
}

}  // namespace emulator

using emulator::call;
using emulator::call_on;
using emulator::current_device;
using emulator::State;

cudaError_t cudaGetDeviceCount(int* count) {
  return call([&](State& s) { return *count = s.machine.devices, cudaSuccess; });
}

cudaError_t cudaDriverGetVersion(int* version) {
  return *version = emulator::state().machine.driver_version, cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  return call([&](State& s) {
    const emulator::Machine& m = s.machine;
    *properties = {"Emulated GPU",
                   7,
                   5,
                   m.multiprocessors,
                   emulator::kMaxThreads,
                   m.shared_bytes,
                   m.shared_bytes_opt_in,
                   emulator::kConstantBytes,
                   m.memory};
    return device < m.devices ? cudaSuccess : cudaErrorInvalidDevice;
  });
}

cudaError_t cudaGetDevice(int* device) {
  return call([&](State&) { return *device = current_device, cudaSuccess; });
}

cudaError_t cudaSetDevice(int device) {
  return call([&](State& s) {
    if (device < 0 || device >= s.machine.devices) return cudaErrorInvalidDevice;
    current_device = device;
    return cudaSuccess;
  });
}

cudaError_t cudaGetLastError() { return cudaSuccess; }

const char* cudaGetErrorString(cudaError_t status) {
  return status == cudaErrorLaunchFailure ? emulator::state().fault.c_str() : "an emulated error";
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return call([&](State& s) {
    *free = emulator::free_memory(s);
    *total = s.machine.memory;
    return cudaSuccess;
  });
}

cudaError_t cudaMalloc(void** pointer, std::size_t bytes) {
  return call([&](State& s) {
    if (bytes > emulator::free_memory(s)) return cudaErrorMemoryAllocation;
    const std::size_t total = bytes + 2 * emulator::kGuardBytes;
    emulator::Allocation allocation{current_device, bytes,
                                    std::vector<uint4>(total / sizeof(uint4) + 1)};
    std::memset(allocation.storage.data(), emulator::kGuard, total);
    emulator::fill_with_rubbish(allocation.begin(), bytes);
    allocation.close();
    *pointer = allocation.begin();
    s.allocations.emplace(*pointer, std::move(allocation));
    return cudaSuccess;
  });
}

// These two release even when they are told to fail, so that tests can tell a leak from that.
cudaError_t cudaFree(void* pointer) {
  {
    const std::lock_guard lock(emulator::state().mutex);
    if (pointer != nullptr && emulator::state().allocations.erase(pointer) == 0) std::abort();
  }
  return call([](State&) { return cudaSuccess; });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  delete stream;
  return call([](State&) { return cudaSuccess; });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call([&](State&) { return *stream = new CUstream_st{current_device}, cudaSuccess; });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return call([&](State&) { return stream->failure; });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return call_on(stream, [&](State& s) {
    const bool to_host = kind == cudaMemcpyDeviceToHost;
    return emulator::with_device_memory(s, to_host ? from : to, bytes, [&] {
      std::memcpy(to, from, bytes);
      if (to_host && s.machine.corrupts_results)
        std::swap_ranges(static_cast<char*>(to), static_cast<char*>(to) + 2,
                         static_cast<char*>(to) + 2);
    });
  });
}

cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream) {
  return call_on(stream, [&](State& s) {
    return emulator::with_device_memory(s, to, bytes, [&] { std::memset(to, value, bytes); });
  });
}
