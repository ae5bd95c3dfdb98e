// The caller's numbers, which are whole or floating point, and copies made from them.
#pragma once

#include <functional>
#include <memory>
#include <variant>
#include <vector>

#include "common/basics.hpp"

namespace qap::presolve {

// Called often during long work. It may throw, to abandon that work.
using Pause = std::function<void()>;

constexpr std::size_t kBlock = 1 << 17;  // the entries between two pauses

// Read-only. With no owner, the entries are the caller's, and must outlive it.
template <class T>
struct Array {
  using Entry = T;

  const T* data = nullptr;
  std::size_t size = 0;
  std::shared_ptr<const void> owner = nullptr;

  const T* begin() const { return data; }
  const T* end() const { return data + size; }
  T operator[](std::size_t k) const { return data[k]; }
};

using Values = std::variant<Array<Cost>, Array<double>>;

// The entry type of an array that a generic lambda was given.
template <class AnyArray>
using EntryOf = typename std::decay_t<AnyArray>::Entry;

// Not zeroed, since touching a large block takes long enough to need pauses.
std::shared_ptr<void> allocate(std::size_t bytes);

// `fill(i, row)` writes row i.
template <class T, class Fill>
Array<T> made_by_rows(int rows, std::size_t width, const Pause& pause, Fill fill) {
  const std::shared_ptr<void> memory = allocate(rows * width * sizeof(T));
  T* const entries = static_cast<T*>(memory.get());
  const auto between_pauses = static_cast<int>(1 + kBlock / (1 + width));
  for (int i = 0; i < rows; ++i) {
    if (i % between_pauses == 0) pause();
    fill(i, entries + i * width);
  }
  return {entries, rows * width, memory};
}

// `entry(k)` gives entry k.
template <class T, class Entry>
Array<T> made(std::size_t size, const Pause& pause, Entry entry) {
  const std::shared_ptr<void> memory = allocate(size * sizeof(T));
  T* const entries = static_cast<T*>(memory.get());
  for (std::size_t first = 0; first < size; first += kBlock) {
    pause();
    for (std::size_t k = first; k < lesser(first + kBlock, size); ++k) entries[k] = entry(k);
  }
  return {entries, size, memory};
}

template <class T>
Array<T> array_of(std::vector<T> entries) {
  const auto owner = std::make_shared<std::vector<T>>(std::move(entries));
  return {owner->data(), owner->size(), owner};
}

// The entry at which a matrix's numbers are measured from. It has the type of that matrix.
using Number = std::variant<Cost, double>;

template <class T>
T as(const Number& number) {
  return std::visit([](auto value) { return static_cast<T>(value); }, number);
}

// a - b, which is exact until the result is rounded, and cannot overflow.
inline double difference(double a, double b) { return a - b; }
inline double difference(Cost a, Cost b) {
  Cost exact = 0;
  return __builtin_sub_overflow(a, b, &exact) ? static_cast<double>(a) - static_cast<double>(b)
                                              : static_cast<double>(exact);
}

// Each entry less `offset(k)`. Whole numbers stay whole, unless a difference overflows.
template <class T, class Offset>
Values less(const Array<T>& values, const Pause& pause, Offset offset) {
  if constexpr (std::is_same_v<T, Cost>) {
    bool overflows = false;
    Array<Cost> whole = made<Cost>(values.size, pause, [&](std::size_t k) {
      Cost exact = 0;
      overflows |= __builtin_sub_overflow(values[k], offset(k), &exact);
      return exact;
    });
    if (!overflows) return whole;
  }
  return made<double>(values.size, pause,
                      [&](std::size_t k) { return difference(values[k], offset(k)); });
}

std::size_t size_of(const Values& values);
bool are_whole(const Values& values);  // by their type
double largest(const Values& values);  // magnitude
Array<double> as_floats(const Values& values, const Pause& pause);
Values joined(const Values& first, const Values& second, const Pause& pause);

}  // namespace qap::presolve
