// A warp as the lanes of soft/rules.hpp. Each thread has four neighbouring entries of a row, which
// move in one access.
#pragma once

#include <cstring>

#include "cuda/block.cuh"
#include "soft/shape.hpp"

namespace qap::cuda {

template <class T>
struct alignas(4 * sizeof(T)) Quad {
  template <class Entry>
  __device__ static Quad of(Entry entry) {
    return {{entry(0), entry(1), entry(2), entry(3)}};
  }

  T at[4];
};

#define QAP_ENTRY_BY_ENTRY(op)                                     \
  template <class T>                                               \
  __device__ Quad<T> operator op(Quad<T> a, Quad<T> b) {           \
    return Quad<T>::of([&](int k) { return a.at[k] op b.at[k]; }); \
  }                                                                \
  template <class T>                                               \
  __device__ Quad<T> operator op(Quad<T> a, T b) {                 \
    return Quad<T>::of([&](int k) { return a.at[k] op b; });       \
  }
QAP_ENTRY_BY_ENTRY(+)
QAP_ENTRY_BY_ENTRY(-)
QAP_ENTRY_BY_ENTRY(*)
QAP_ENTRY_BY_ENTRY(/)
QAP_ENTRY_BY_ENTRY(>>)
#undef QAP_ENTRY_BY_ENTRY

struct WarpLanes {
  using Floats = Quad<float>;
  using Ints = Quad<int>;

  template <class Body>
  __device__ static void across(int count, Body body) {
    QAP_ROLLED
    for (int j = 4 * Block::lane(); j < count; j += 4 * kWarp) body(j);
  }
  __device__ static void sync() { __syncwarp(); }

  // The other lanes may still be reading the old value.
  template <class T>
  __device__ static void put(T* to, T value) {
    sync();
    if (Block::lane() == 0) *to = value;
  }

  template <class T>
  __device__ static Quad<T> all(T value) {
    return {{value, value, value, value}};
  }
  __device__ static Ints indices(int first) { return Ints{{0, 1, 2, 3}} + first; }

  template <class T>
  __device__ static Quad<T> load(const T* from) {
    return *reinterpret_cast<const Quad<T>*>(from);
  }
  __device__ static Ints load(const soft::Short* from) {
    return converted<int>(load<soft::Short>(from));
  }
  template <class To, class From>
  __device__ static void store(To* to, Quad<From> values) {
    *reinterpret_cast<Quad<To>*>(to) = converted<To>(values);
  }
  __device__ static void add_to(int* sums, Ints values) {
    QAP_UNROLLED
    for (int k = 0; k < 4; ++k) atomicAdd(sums + k, values.at[k]);
  }

  __device__ static Ints truncated(Floats values) { return converted<int>(values); }
  __device__ static Floats as_floats(Ints values) { return converted<float>(values); }
  __device__ static Ints bits_of(Floats values) { return reread<Ints>(values); }
  __device__ static Floats with_bits(Ints bits) { return reread<Floats>(bits); }
  __device__ static Ints paired(Ints low, Ints high) {
    return Ints::of(
        [&](int k) { return static_cast<int>(__byte_perm(low.at[k], high.at[k], 0x5410)); });
  }

  template <class T>
  __device__ static Quad<T> min(Quad<T> a, Quad<T> b) {
    return Quad<T>::of([&](int k) { return lesser(a.at[k], b.at[k]); });
  }
  template <class T>
  __device__ static Quad<T> max(Quad<T> a, Quad<T> b) {
    return Quad<T>::of([&](int k) { return greater(a.at[k], b.at[k]); });
  }
  template <class T>
  __device__ static Quad<T> if_less(Quad<T> values, T limit, Quad<T> then, Quad<T> otherwise) {
    return Quad<T>::of([&](int k) { return values.at[k] < limit ? then.at[k] : otherwise.at[k]; });
  }

  // Every lane gets the result of these two.
  __device__ static int sum(Ints values) {
    return reduced(values, [](int a, int b) { return a + b; });
  }
  template <class T>
  __device__ static T greatest(Quad<T> values) {
    return reduced(values, [](T a, T b) { return greater(a, b); });
  }

  // One lane finishes each row. All see what it has written once the last row is done.
  template <class Row, class Finish>
  __device__ static void sum_of_each(int first, int last, Row row, Finish finish) {
    finish_each(first, last, [&](int i) { return sum(row(i)); }, finish);
  }
  template <class Row, class Finish>
  __device__ static void top_of_each(int first, int last, Row row, Finish finish) {
    finish_each(first, last, [&](int i) { return greatest(row(i)); }, finish);
  }

 private:
  template <class Result, class Finish>
  __device__ static void finish_each(int first, int last, Result result_of, Finish finish) {
    QAP_ROLLED
    for (int i = first; i < last; ++i) {
      const auto result = result_of(i);
      sync();
      if (Block::lane() == 0) finish(i, result);
    }
    sync();
  }

  template <class To, class From>
  __device__ static Quad<To> converted(Quad<From> values) {
    return Quad<To>::of([&](int k) { return static_cast<To>(values.at[k]); });
  }

  template <class To, class From>
  __device__ static To reread(From from) {
    To to;
    memcpy(&to, &from, sizeof to);
    return to;
  }

  template <class T, class Join>
  __device__ static T reduced(Quad<T> values, Join join) {
    T mine = join(join(values.at[0], values.at[1]), join(values.at[2], values.at[3]));
    for (int offset = kWarp / 2; offset > 0; offset /= 2) {
      mine = join(mine, reread<T>(__shfl_xor_sync(kAllLanes, reread<int>(mine), offset)));
    }
    return mine;
  }
};

}  // namespace qap::cuda
