// A piece of device memory, between guards.
#pragma once

#include <cuda_runtime.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "emulator/launch.hpp"

namespace emulator {

// Under AddressSanitizer its memory is accessible only to its own device's kernels and copies.
struct Allocation {
  static constexpr std::size_t kGuardBytes = 256;
  static constexpr char kGuard = 0x5A;

  Allocation(int on, std::size_t size)
      : device(on), bytes(size), storage((bytes + 2 * kGuardBytes) / sizeof(uint4) + 1) {
    std::memset(storage.data(), kGuard, bytes + 2 * kGuardBytes);
    fill_with_rubbish(begin(), bytes);
    close();
  }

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

}  // namespace emulator
