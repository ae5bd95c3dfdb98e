// The few runtime calls that the back end makes, with a real device's limits.
#include "emulator/runtime.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <utility>
#include <vector>

#include "emulator/allocation.hpp"

// Its work is put off until somebody waits for it: the worst case for a missing wait.
struct CUstream_st {
  int device;
  std::vector<std::function<void()>> queue = {};
  cudaError_t failure = cudaSuccess;  // of a kernel; it shows at the next wait, as on hardware
};

namespace emulator {
namespace {

constexpr std::size_t kConstantBytes = 65536;

Machine initial_machine() {
  Machine machine;
  for (const auto& [name, value] : {std::pair("QAPCUDA_EMULATED_DEVICES", &machine.devices),
                                    {"QAPCUDA_EMULATED_DRIVER", &machine.driver_version}}) {
    if (const char* text = std::getenv(name))
      *value = static_cast<int>(std::strtol(text, nullptr, 10));
  }
  return machine;
}

struct State {
  std::mutex mutex;
  Machine machine = initial_machine();
  pid_t process = getpid();  // CUDA does not survive a fork
  Counts counts;
  std::string fault;
  std::set<cudaStream_t> streams;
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
  if (s.counts.calls++ == s.machine.failing_call) return s.machine.failure;
  if (s.machine.driver_version < CUDART_VERSION) return cudaErrorInsufficientDriver;
  if (s.process != getpid()) return cudaErrorInitializationError;
  return s.machine.devices == 0 ? cudaErrorNoDevice : body(s);
}

// As since CUDA 12, even selecting a device starts it.
template <class Body>
cudaError_t call_in_context(Body body) {
  return call([&](State& s) {
    const cudaError_t status = body(s);
    s.counts.contexts |= 1U << current_device;
    return status;
  });
}

template <class Body>
cudaError_t call_on(cudaStream_t stream, Body body) {
  return call_in_context([&](State& s) {
    return stream->device == current_device ? body(s) : cudaErrorInvalidResourceHandle;
  });
}

// Queues `access` if the range lies within one allocation of the current device.
template <class Access>
cudaError_t with_device_memory(State& s, cudaStream_t stream, const void* start, std::size_t bytes,
                               Access access) {
  const auto found = s.allocations.lower_bound(start);
  if (found == s.allocations.end()) return cudaErrorInvalidValue;
  Allocation& allocation = found->second;
  if (allocation.device != current_device ||
      static_cast<const char*>(start) + bytes > allocation.begin() + allocation.bytes) {
    return cudaErrorInvalidValue;
  }
  stream->queue.emplace_back([&allocation, access] {
    allocation.open(false);
    access();
    allocation.close();
  });
  return cudaSuccess;
}

cudaError_t drain(cudaStream_t stream) {
  for (const auto& work : std::exchange(stream->queue, {})) {
    if (stream->failure == cudaSuccess) work();
  }
  return stream->failure;
}

void run(State& s, const Code& code, Launch launch, cudaStream_t stream) {
  for (const auto& [place, bank] : s.constants) {
    if (place.first != stream->device) continue;
    std::memcpy(place.second, bank.data(), bank.size());
    launch.constants = {bank.data(), bank.size()};
  }
  for (auto& [start, allocation] : s.allocations) {
    if (allocation.device != stream->device) continue;
    allocation.open(false);
    launch.memory.emplace_back(allocation.begin(), allocation.bytes);
  }
  std::string fault = "a block that is not whole warps, which is not emulated";
  const auto go = [&] {
    if (launch.threads % 32 == 0) fault = code.run(launch, s.machine);
  };
  s.machine.observer ? s.machine.observer(launch, go) : go();
  for (auto& [start, allocation] : s.allocations) {
    allocation.open(true);
    if (!allocation.guards_hold()) fault = "a write beyond an allocation";
    allocation.close();
  }
  if (!fault.empty()) {
    s.fault = fault;
    stream->failure = cudaErrorLaunchFailure;
  }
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
  state().counts = {};
  state().allowed_shared.clear();
  current_device = 0;
}

Counts& counts() { return state().counts; }
std::size_t live_resources() { return state().allocations.size() + state().streams.size(); }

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
    return with_device_memory(s, stream, from, bytes,
                              [=, &bank] { std::memcpy(&bank[offset], from, bytes); });
  });
}

cudaError_t allow_shared(const void* kernel, int bytes) {
  return call_in_context([&](State& s) {
    if (static_cast<std::size_t>(bytes) > s.machine.shared_bytes_opt_in)
      return cudaErrorInvalidValue;
    s.allowed_shared[{current_device, kernel}] = bytes;
    return cudaSuccess;
  });
}

cudaError_t enqueue(const Code& code, std::string_view argument, unsigned blocks, unsigned threads,
                    std::size_t shared_bytes, cudaStream_t stream) {
  return call_on(stream, [&](State& s) {
    if (blocks == 0 || threads == 0 || threads > kMaxThreads) return cudaErrorInvalidConfiguration;
    if (threads > code.most_threads) return cudaErrorInvalidValue;
    const auto allowed =
        s.allowed_shared.try_emplace({current_device, code.kernel}, s.machine.shared_bytes);
    if (shared_bytes > allowed.first->second) return cudaErrorInvalidValue;
    if (stream->failure != cudaSuccess) return stream->failure;
    ++s.counts.launches;
    stream->queue.emplace_back(
        [=, &s, copy = std::vector(argument.begin(), argument.end())]() mutable {
          run(s, code, {code.kernel, copy.data(), blocks, threads, shared_bytes, {}, {}}, stream);
        });
    return cudaSuccess;
  });
}

// With the limits of compute capability 7.5, but for the registers.
cudaError_t resident_blocks(int* blocks, int threads, std::size_t shared_bytes) {
  return call_in_context([&](State& s) {
    const auto by_memory = static_cast<int>(s.machine.shared_bytes_opt_in / shared_bytes);
    return *blocks = std::min({16, int{kMaxThreads} / threads, by_memory}), cudaSuccess;
  });
}

}  // namespace emulator

using emulator::call;
using emulator::call_in_context;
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
    *properties = {};
    std::strcpy(properties->name, "Emulated GPU");
    properties->major = m.capability / 10;
    properties->minor = m.capability % 10;
    properties->multiProcessorCount = m.multiprocessors;
    properties->maxThreadsPerBlock = emulator::kMaxThreads;
    properties->sharedMemPerBlock = m.shared_bytes;
    properties->sharedMemPerBlockOptin = m.shared_bytes_opt_in;
    properties->totalConstMem = emulator::kConstantBytes;
    properties->totalGlobalMem = m.memory;
    return device < m.devices ? cudaSuccess : cudaErrorInvalidDevice;
  });
}

cudaError_t cudaGetDevice(int* device) {
  return call([&](State&) { return *device = current_device, cudaSuccess; });
}

cudaError_t cudaSetDevice(int device) {
  return call_in_context([&](State& s) {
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
  return call_in_context([&](State& s) {
    *free = emulator::free_memory(s);
    *total = s.machine.memory;
    return cudaSuccess;
  });
}

cudaError_t cudaMalloc(void** pointer, std::size_t bytes) {
  return call_in_context([&](State& s) {
    if (bytes > emulator::free_memory(s)) return cudaErrorMemoryAllocation;
    emulator::Allocation allocation(current_device, bytes);
    *pointer = allocation.begin();
    s.allocations.emplace(*pointer, std::move(allocation));
    return cudaSuccess;
  });
}

// These two release even when they are told to fail, so that tests can tell a leak from that.
cudaError_t cudaFree(void* pointer) {
  {
    const std::lock_guard lock(emulator::state().mutex);
    for (cudaStream_t stream : emulator::state().streams) {
      if (stream->device == current_device) emulator::drain(stream);
    }
    if (pointer != nullptr && emulator::state().allocations.erase(pointer) == 0) std::abort();
  }
  return call([](State&) { return cudaSuccess; });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  {
    const std::lock_guard lock(emulator::state().mutex);
    emulator::state().streams.erase(stream);
    delete stream;
  }
  return call([](State&) { return cudaSuccess; });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call_in_context([&](State& s) {
    s.streams.insert(*stream = new CUstream_st{current_device});
    return cudaSuccess;
  });
}

cudaError_t cudaStreamQuery(cudaStream_t stream) {
  return call([&](State&) { return stream->queue.empty() ? stream->failure : cudaErrorNotReady; });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  const cudaError_t status = call([&](State&) { return emulator::drain(stream); });
  stream->queue.clear();  // a device that has failed does no more
  return status;
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return call_on(stream, [&](State& s) {
    const bool to_host = kind == cudaMemcpyDeviceToHost;
    return emulator::with_device_memory(s, stream, to_host ? from : to, bytes, [=, &s] {
      std::memcpy(to, from, bytes);
      if (to_host && s.machine.corrupts_results)
        std::swap_ranges(static_cast<char*>(to), static_cast<char*>(to) + 2,
                         static_cast<char*>(to) + 2);
    });
  });
}

cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream) {
  return call_on(stream, [&](State& s) {
    return emulator::with_device_memory(s, stream, to, bytes,
                                        [=] { std::memset(to, value, bytes); });
  });
}
