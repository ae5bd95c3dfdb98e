#include "emulator/launch.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "common/random.hpp"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

namespace emulator {
namespace {

std::int64_t draws = 0;

}  // namespace

void arrange(std::vector<unsigned>& turns, unsigned count, Order order) {
  turns.resize(count);
  std::iota(turns.begin(), turns.end(), 0U);
  if (order == Order::kBackwards) std::reverse(turns.begin(), turns.end());
  for (unsigned k = count; k > 1 && order == Order::kShuffled; --k) {
    std::swap(turns[k - 1], turns[qap::Random(++draws).below(static_cast<int>(k))]);
  }
}

void fill_with_rubbish(void* memory, std::size_t bytes) {
  for (std::size_t offset = 0; offset < bytes; offset += 8) {
    const std::uint64_t rubbish = qap::Random(++draws).bits();
    std::memcpy(static_cast<char*>(memory) + offset, &rubbish,
                std::min<std::size_t>(8, bytes - offset));
  }
}

void set_accessible([[maybe_unused]] const void* memory, [[maybe_unused]] std::size_t bytes,
                    [[maybe_unused]] bool accessible) {
#ifdef __SANITIZE_ADDRESS__
  (accessible ? __asan_unpoison_memory_region : __asan_poison_memory_region)(memory, bytes);
#endif
}

}  // namespace emulator
