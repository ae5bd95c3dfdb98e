// Arrays that start on a cache line.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "common/basics.hpp"

namespace qap::cpu {

struct alignas(64) Line {
  unsigned char bytes[64];
};

// Not zeroed, which on a large problem would outlast a time limit.
inline std::unique_ptr<Line[]> raw_lines(std::size_t bytes) {
  return std::unique_ptr<Line[]>(new Line[bytes / sizeof(Line) + 1]);
}

template <class T>
class Aligned {
 public:
  explicit Aligned(std::size_t count) : lines_(whole_parts(count * sizeof(T), sizeof(Line))) {}

  T* data() { return reinterpret_cast<T*>(lines_.data()); }
  const T* data() const { return reinterpret_cast<const T*>(lines_.data()); }
  T& operator[](std::ptrdiff_t index) { return data()[index]; }
  const T& operator[](std::ptrdiff_t index) const { return data()[index]; }

 private:
  std::vector<Line> lines_;
};

}  // namespace qap::cpu
