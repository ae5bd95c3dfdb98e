// Compiled once for each instruction set.
#include "soft/kernel.hpp"

#include <utility>

#include "simd/vectors.hpp"
#include "soft/rules.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

QAP_BEGIN_TARGET
namespace qap::soft::QAP_TARGET {
namespace {

namespace simd = cpu::QAP_TARGET;
using Words = simd::Vector<std::uint32_t>;

// The lanes of one vector register; see rules.hpp.
struct Register {
  using Floats = simd::Vector<float>;
  using Ints = simd::Vector<std::int32_t>;
  static constexpr int kLanes = simd::kLanesOf<float>;

  template <class Body>
  static void across(int count, Body body) {
    for (int j = 0; j < count; j += kLanes) body(j);
  }
  static void sync() {}
  template <class T>
  static void put(T* to, T value) {
    *to = value;
  }

  static Floats all(float value) { return simd::splat(value); }
  static Ints all(int value) { return simd::splat(value); }
  static Ints indices(int first) {
    Ints lanes;
    for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = lane;
    return lanes + first;
  }

  static Floats load(const float* from) { return simd::load<float>(from); }
  static Ints load(const int* from) { return simd::load<int>(from); }
  static Ints load(const Short* from) { return simd::load_as<int>(from); }
  // Unlike memcpy, a typed store leaves the compiler sure that it has changed no pointer.
  static void store(float* to, Floats values) { *reinterpret_cast<Floats*>(to) = values; }
  static void store(int* to, Ints values) { *reinterpret_cast<Ints*>(to) = values; }
  static void store(Short* to, Ints values) {
    using Shorts = simd::Vector<Short, kLanes * sizeof(Short)>;
#if QAP_VECTOR_BYTES == 64
    *reinterpret_cast<Shorts*>(to) = Shorts(_mm512_maskz_cvtepi32_epi16(0xFFFF, __m512i(values)));
#elif QAP_VECTOR_BYTES == 32
    const __m256i halves = __m256i(values & 0xFFFF);
    *reinterpret_cast<Shorts*>(to) = Shorts(
        _mm_packus_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1)));
#else
    *reinterpret_cast<Shorts*>(to) = __builtin_convertvector(values, Shorts);
#endif
  }
  static void add_to(int* sums, Ints values) { store(sums, load(sums) + values); }

  static Ints truncated(Floats values) { return __builtin_convertvector(values, Ints); }
  static Floats as_floats(Ints values) { return __builtin_convertvector(values, Floats); }
  static Ints bits_of(Floats values) { return Ints(values); }
  static Floats with_bits(Ints bits) { return Floats(bits); }
  static Ints paired(Ints low, Ints high) {
    return Ints((Words(low) & 0xFFFF) | Words(high) << 16);
  }

  static Ints min(Ints a, Ints b) { return simd::lane_min(a, b); }
  static Ints max(Ints a, Ints b) { return simd::lane_max(a, b); }
#if QAP_VECTOR_BYTES == 64  // the compiler would compare and blend
  static Floats min(Floats a, Floats b) { return _mm512_maskz_min_ps(0xFFFF, a, b); }
  static Floats max(Floats a, Floats b) { return _mm512_maskz_max_ps(0xFFFF, a, b); }
#elif QAP_VECTOR_BYTES == 32
  static Floats min(Floats a, Floats b) { return _mm256_min_ps(a, b); }
  static Floats max(Floats a, Floats b) { return _mm256_max_ps(a, b); }
#else
  static Floats min(Floats a, Floats b) { return simd::lane_min(a, b); }
  static Floats max(Floats a, Floats b) { return simd::lane_max(a, b); }
#endif
  template <class V, class T>
  static V if_less(V values, T limit, V then, V otherwise) {
    return values < limit ? then : otherwise;
  }

  static int sum(Ints values) { return simd::sum_of_lanes<int>(values); }
  static int greatest(Ints values) { return -simd::least_lane<int>(-values); }

  template <class Row, class Finish>
  static void sum_of_each(int first, int last, Row row, Finish finish) {
    reduce_each<true>(first, last, row, finish);
  }
  template <class Row, class Finish>
  static void top_of_each(int first, int last, Row row, Finish finish) {
    reduce_each<false>(first, last, row, finish);
  }

 private:
  template <int First, class V, int... Lane>
  static V every_other(V a, V b, std::integer_sequence<int, Lane...> /*lanes*/) {
    return V{(2 * Lane < kLanes ? a : b)[(2 * Lane + First) % kLanes]...};
  }

  // Lane k of the result comes from all lanes of vector k.
  template <bool IsSum, int Count, class V>
  static V folded(const V* vectors) {
    if constexpr (Count == 1) {
      return *vectors;
    } else {
      const V a = folded<IsSum, Count / 2>(vectors);
      const V b = folded<IsSum, Count / 2>(vectors + Count / 2);
      const V even = every_other<0>(a, b, std::make_integer_sequence<int, kLanes>());
      const V odd = every_other<1>(a, b, std::make_integer_sequence<int, kLanes>());
      return IsSum ? even + odd : max(even, odd);
    }
  }

  // Reducing one vector is a long chain, which a register's worth of rows share.
  template <bool IsSum, class Row, class Finish>
  static void reduce_each(int first, int last, Row row, Finish finish) {
    for (int i = first; i < last; i += kLanes) {
      const int count = lesser(last - i, int{kLanes});
      decltype(row(i)) vectors[kLanes];
      for (int k = 0; k < count; ++k) vectors[k] = row(i + k);
      for (int k = count; k < kLanes; ++k) vectors[k] = vectors[0];
      const auto results = folded<IsSum, kLanes>(vectors);
      for (int k = 0; k < count; ++k) finish(i + k, results[k]);
    }
  }
};

// Each lane of the two holds a pair of Shorts.
Words products_of_pairs(Words a, Words b) {
#ifdef QAP_INTRINSIC
  return simd::multiply_add<Short, std::uint32_t>(a, b);
#elif defined(__SSE2__)
  return Words(_mm_madd_epi16(__m128i(a), __m128i(b)));
#else
  using Ints = Register::Ints;
  return Words(Ints(a << 16) >> 16) * Words(Ints(b << 16) >> 16) +
         Words(Ints(a) >> 16) * Words(Ints(b) >> 16);
#endif
}

// A tile's sums and one row of its right factor fill the registers.
constexpr int kTileRows = 6;
constexpr int kTileVectors = simd::kBytes == 64 ? 4 : 2;
constexpr int kTileColumns = kTileVectors * Register::kLanes;
static_assert(kRowStep % kTileRows == 0);
using Tile = Words[kTileRows][kTileVectors];

template <int Vectors, bool IsFused>
void multiply_tile(const Product& product, int i, int j, Tile& tile) {
  Words sums[kTileRows][Vectors] = {};
  const Short* left = row_of(product.left, i, product.left_pitch);
  const ShortPair* right = product.right + product.strips.at(0, j);
  const std::ptrdiff_t left_pitch = product.left_pitch;
  const std::ptrdiff_t apart = simd::kBytes == 64 ? product.strips.pitch : Register::kLanes;
  for (const Short* const end = left + product.inner; left < end; left += 2, right += kStrip) {
    Words columns[Vectors];
#pragma GCC unroll 4
    for (int c = 0; c < Vectors; ++c) columns[c] = simd::load<std::uint32_t>(right + c * apart);
#pragma GCC unroll 6
    for (int r = 0; r < kTileRows; ++r) {
      std::uint32_t pair = 0;
      std::memcpy(&pair, left + r * left_pitch, sizeof pair);
      const Words pairs = simd::splat(pair);
#pragma GCC unroll 4
      for (int c = 0; c < Vectors; ++c) {
        if constexpr (IsFused) {
          asm("vpdpwssd %2, %1, %0" : "+v"(sums[r][c]) : "v"(pairs), "v"(columns[c]));
        } else {
          sums[r][c] += products_of_pairs(pairs, columns[c]);
        }
      }
    }
  }
#pragma GCC unroll 6
  for (int r = 0; r < kTileRows; ++r) {
#pragma GCC unroll 4
    for (int c = 0; c < Vectors; ++c) tile[r][c] = sums[r][c];
  }
}

constexpr int kEntriesInTheCache = 4096;  // of each matrix, in its first level

using TileMultiplier = void (*)(const Product& product, int i, int j, Tile& tile);

template <bool IsFused, int Most = kTileVectors>
TileMultiplier multiplier_for(int vectors) {
  if constexpr (Most > 1) {
    if (vectors < Most) return multiplier_for<IsFused, Most - 1>(vectors);
  }
  return multiply_tile<Most, IsFused>;
}

TileMultiplier fastest_multiplier_for(int vectors) {
#if QAP_VECTOR_BYTES == 64
  if (__builtin_cpu_supports("avx512vnni")) return multiplier_for<true>(vectors);
#endif
  return multiplier_for<false>(vectors);
}

template <class Finish>
void multiply_rows(const Product& product, int first, int last, Finish finish) {
  for (int j = 0; j < product.columns; j += kTileColumns) {
    const int columns = lesser(product.columns - j, kTileColumns);
    const int vectors = whole_parts(columns, Register::kLanes);
    const TileMultiplier multiply = fastest_multiplier_for(vectors);
    for (int i = first; i < last; i += kTileRows) {
      Tile tile;
      multiply(product, i, j, tile);
      for (int r = 0; r < lesser(kTileRows, last - i); r += 2) {
        for (int c = 0; c < vectors; ++c) {
          finish(i + r, j + c * Register::kLanes, Register::Ints(tile[r][c]),
                 Register::Ints(tile[r + 1][c]));
        }
      }
    }
  }
}

__attribute__((flatten)) void perform(const Position& at, Phase phase, int first, int last,
                                      int part) {
  const Step<Register> step(at.model, at.run, at.course, at.step, part);
  if (is_of_vectors(phase)) return step.go_through_vectors(phase);
  if (!is_a_product(phase)) {
    // A phase passes over its rows several times, so it takes as many as stay in the cache.
    const int rows =
        round_up(greater(kEntriesInTheCache / at.model.shape.width, 1), Register::kLanes);
    for (int i = first; i < last; i += rows) step.go_through_rows(phase, i, lesser(i + rows, last));
    return;
  }
  step.go_through_products(phase, [=](const Product& product, auto finish) {
    multiply_rows(product, first, last, finish);
  });
}

void round_shares(const Position& at, Gene* genes) {
  Step<Register>(at.model, at.run, at.course, at.step, 0).round(genes);
}

}  // namespace

extern const Kernel kKernel;
const Kernel kKernel{perform, round_shares};

}  // namespace qap::soft::QAP_TARGET
QAP_END_TARGET
