#include "presolve/values.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>

namespace qap::presolve {

std::shared_ptr<void> allocate(std::size_t bytes) {
  constexpr std::size_t kHugePage = 1 << 21;
  const bool is_large = bytes >= 2 * kHugePage;
  void* memory =
      is_large ? std::aligned_alloc(kHugePage, round_up(bytes, kHugePage)) : std::malloc(bytes + 1);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Small pages take longer to fault in than to fill.
  if (is_large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return {memory, &std::free};
}

std::size_t size_of(const Values& values) {
  return std::visit([](const auto& array) { return array.size; }, values);
}

bool are_whole(const Values& values) { return std::holds_alternative<Array<Cost>>(values); }

double largest(const Values& values) {
  return std::visit(
      [](const auto& array) {
        EntryOf<decltype(array)> low = 0;
        EntryOf<decltype(array)> high = 0;
        for (const auto entry : array) {
          low = lesser(low, entry);
          high = greater(high, entry);
        }
        return greater(static_cast<double>(high), -static_cast<double>(low));
      },
      values);
}

Array<double> as_floats(const Values& values, const Pause& pause) {
  if (!are_whole(values)) return std::get<Array<double>>(values);
  const auto& whole = std::get<Array<Cost>>(values);
  return made<double>(whole.size, pause,
                      [&](std::size_t k) { return static_cast<double>(whole[k]); });
}

Values joined(const Values& first, const Values& second, const Pause& pause) {
  if (size_of(second) == 0) return first;
  const auto join = [&](const auto& a, const auto& b) -> Values {
    return made<EntryOf<decltype(a)>>(
        a.size + b.size, pause, [&](std::size_t k) { return k < a.size ? a[k] : b[k - a.size]; });
  };
  if (are_whole(first) && are_whole(second)) {
    return join(std::get<Array<Cost>>(first), std::get<Array<Cost>>(second));
  }
  return join(as_floats(first, pause), as_floats(second, pause));
}

}  // namespace qap::presolve
