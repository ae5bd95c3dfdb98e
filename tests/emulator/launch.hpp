// One launch of a kernel, as the runtime hands it to whatever runs its threads.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace emulator {

struct Launch {
  const void* kernel;
  void* argument;
  unsigned blocks;
  unsigned threads;
  std::size_t shared_bytes;
  std::vector<std::string_view> memory;  // the device's allocations
  std::string_view constants;
};

// In which the threads of a block, and the blocks of a grid, take their turns.
enum class Order : std::uint8_t { kForwards, kBackwards, kShuffled };

// Fills `turns` with 0..count-1 in that order.
void arrange(std::vector<unsigned>& turns, unsigned count, Order order);

// Fresh memory holds no zeros to rely on, and not the same rubbish twice.
void fill_with_rubbish(void* memory, std::size_t bytes);

// Under AddressSanitizer, makes every access to the range an error, or legal again.
void set_accessible(const void* memory, std::size_t bytes, bool accessible);

}  // namespace emulator
