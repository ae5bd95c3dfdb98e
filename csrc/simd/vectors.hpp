// Vectors of the target's width: the compiler's own, plus the few instructions it cannot infer.
#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>

#include "search/target.hpp"

#ifdef QAP_FEATURES
#include <immintrin.h>
#endif

QAP_BEGIN_TARGET
namespace qap::cpu::QAP_TARGET {

constexpr int kBytes = QAP_VECTOR_BYTES;
constexpr bool kHasMultiplyAdd = kBytes > 16;

template <class T, int Bytes>
struct VectorType {
  using Type __attribute__((vector_size(Bytes))) = T;
};
template <class T, int Bytes = kBytes>
using Vector = typename VectorType<T, Bytes>::Type;

template <class T>
constexpr int kLanesOf = kBytes / static_cast<int>(sizeof(T));

template <class T>
inline Vector<T> load(const void* from) {
  Vector<T> vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class V>
inline void store(void* to, V vector) {
  std::memcpy(to, &vector, sizeof vector);
}

template <class T>
inline Vector<T> splat(T value) {
  return value - Vector<T>{};
}

// One value for each lane of a Vector<To>, widened or cut to fit.
template <class To, class From>
inline Vector<To> load_as(const From* from) {
  // Compilers split a conversion to the target's full width into many small ones.
#if QAP_VECTOR_BYTES == 64
  const auto* half = reinterpret_cast<const __m256i*>(from);
  constexpr int kFromTo = 10 * sizeof(From) + sizeof(To);
  if constexpr (kFromTo == 12) return Vector<To>(_mm512_cvtepi8_epi16(_mm256_loadu_si256(half)));
  if constexpr (kFromTo == 24) {
    return Vector<To>(_mm512_maskz_cvtepi16_epi32(0xFFFF, _mm256_loadu_si256(half)));
  }
  if constexpr (kFromTo == 14) {
    const __m128i quarter = _mm_loadu_si128(reinterpret_cast<const __m128i*>(from));
    return Vector<To>(_mm512_maskz_cvtepi8_epi32(0xFFFF, quarter));
  }
#elif QAP_VECTOR_BYTES == 32
  const auto* half = reinterpret_cast<const __m128i*>(from);
  constexpr int kFromTo = 10 * sizeof(From) + sizeof(To);
  if constexpr (kFromTo == 12) return Vector<To>(_mm256_cvtepi8_epi16(_mm_loadu_si128(half)));
  if constexpr (kFromTo == 24) return Vector<To>(_mm256_cvtepi16_epi32(_mm_loadu_si128(half)));
  if constexpr (kFromTo == 14) return Vector<To>(_mm256_cvtepi8_epi32(_mm_loadl_epi64(half)));
#endif
  Vector<From, kLanesOf<To> * sizeof(From)> values;
  std::memcpy(&values, from, sizeof values);
  return __builtin_convertvector(values, Vector<To>);
}

template <class V>
inline V lane_min(V a, V b) {
  return a < b ? a : b;
}

template <class V>
inline V lane_max(V a, V b) {
  return a < b ? b : a;
}

template <class T, int Bytes = kBytes>
inline T least_lane(Vector<T, Bytes> vector) {
  if constexpr (Bytes == 2 * sizeof(T)) {
    return vector[0] < vector[1] ? vector[0] : vector[1];
  } else {
    Vector<T, Bytes / 2> halves[2];
    std::memcpy(halves, &vector, sizeof vector);
    return least_lane<T, Bytes / 2>(lane_min(halves[0], halves[1]));
  }
}

template <class T, int Bytes = kBytes>
inline T sum_of_lanes(Vector<T, Bytes> vector) {
  if constexpr (Bytes == 2 * sizeof(T)) {
    return vector[0] + vector[1];
  } else {
    Vector<T, Bytes / 2> halves[2];
    std::memcpy(halves, &vector, sizeof vector);
    return sum_of_lanes<T, Bytes / 2>(halves[0] + halves[1]);
  }
}

// A mask from lanes_at_most() has this many bits for each lane.
template <class T>
constexpr int kMaskBits = kBytes == 32 ? static_cast<int>(sizeof(T)) : 1;

template <class T>
inline std::uint32_t lanes_at_most(Vector<T> a, Vector<T> b) {
#if QAP_VECTOR_BYTES == 64
  if constexpr (sizeof(T) == 2) return _mm512_cmple_epi16_mask(__m512i(a), __m512i(b));
  if constexpr (sizeof(T) == 4) return _mm512_cmple_epi32_mask(__m512i(a), __m512i(b));
  return _mm512_cmple_epi64_mask(__m512i(a), __m512i(b));
#elif QAP_VECTOR_BYTES == 32
  return ~static_cast<std::uint32_t>(_mm256_movemask_epi8(__m256i(a > b)));
#else
  const auto hits = a <= b;
  const auto halves = Vector<std::uint64_t>(hits);
  if ((halves[0] | halves[1]) == 0) return 0;
  T lanes[kLanesOf<T>];
  store(lanes, hits);
  std::uint32_t mask = 0;
  for (int lane = 0; lane < kLanesOf<T>; ++lane) mask |= (lanes[lane] != 0 ? 1U : 0U) << lane;
  return mask;
#endif
}

template <class T>
inline int first_lane(std::uint32_t mask) {
  return __builtin_ctz(mask) / kMaskBits<T>;
}

#if QAP_VECTOR_BYTES == 64
#define QAP_INTRINSIC(name, a, b) _mm512_##name(__m512i(a), __m512i(b))
#elif QAP_VECTOR_BYTES == 32
#define QAP_INTRINSIC(name, a, b) _mm256_##name(__m256i(a), __m256i(b))
#endif

// In each lane, the sum of the products of the Factors packed into it. Factors are signed, but
// bytes of `a` must not be negative; in 64-bit lanes only the low 32-bit Factor counts.
template <class Factor, class Word>
inline Vector<Word> multiply_add(Vector<Word> a, Vector<Word> b) {
  if constexpr (sizeof(Factor) == sizeof(Word)) return a * b;
#ifdef QAP_INTRINSIC
  if constexpr (sizeof(Factor) == 1) {
    const auto pairs = QAP_INTRINSIC(maddubs_epi16, a, b);
    if constexpr (sizeof(Word) == 2) return Vector<Word>(pairs);
    return Vector<Word>(QAP_INTRINSIC(madd_epi16, pairs, splat<std::int16_t>(1)));
  }
  if constexpr (sizeof(Factor) == 2) return Vector<Word>(QAP_INTRINSIC(madd_epi16, a, b));
#if QAP_VECTOR_BYTES == 64  // GCC 12 warns about the unmasked form
  return Vector<Word>(_mm512_maskz_mul_epi32(0xFF, __m512i(a), __m512i(b)));
#else
  return Vector<Word>(QAP_INTRINSIC(mul_epi32, a, b));
#endif
#endif
}

}  // namespace qap::cpu::QAP_TARGET
QAP_END_TARGET
