// The instructions that the kernels are tuned around, each with a stand-in for older cards.
#pragma once

#include <cuda_runtime.h>

#include <type_traits>

#include "cuda/layout.hpp"

#ifdef __CUDACC__
// For loops that a thread goes round only a few times, where unrolling costs more than it saves.
#define QAP_ROLLED _Pragma("unroll 1")
// For loops over arrays that must stay in registers.
#define QAP_UNROLLED _Pragma("unroll")
#else
#define QAP_ROLLED
#define QAP_UNROLLED
#endif

// Clang cannot partly unroll a loop with assembly in it.
#ifdef __NVCC__
#define QAP_DEVICE_PRAGMA(text) _Pragma(#text)
#define QAP_UNROLLED_BY(count) QAP_DEVICE_PRAGMA(unroll count)
#else
#define QAP_UNROLLED_BY(count)
#endif

namespace qap::cuda {

constexpr unsigned kAllLanes = 0xFFFFFFFFU;

// The narrowest that a GPU computes with, and the types that atomicAdd takes.
template <class Word>
using DeviceWord = std::conditional_t<sizeof(Word) == 8, unsigned long long, unsigned>;

__device__ inline int least_in_warp(int mine) {
#if __CUDA_ARCH__ >= 800
  asm volatile("redux.sync.min.s32 %0, %0, -1;" : "+r"(mine));
#else
  for (int offset = kWarp / 2; offset > 0; offset /= 2) {
    mine = lesser(mine, __shfl_xor_sync(kAllLanes, mine, offset));
  }
#endif
  return mine;
}

// `total` plus the products of four pairs of signed bytes.
__device__ inline unsigned dot_of_bytes(unsigned a, unsigned b, unsigned total) {
#if __CUDA_ARCH__ >= 610
  asm("dp4a.s32.s32 %0, %1, %2, %0;" : "+r"(total) : "r"(a), "r"(b));
#else
  for (int bit = 0; bit < 32; bit += 8) {
    total += static_cast<std::int8_t>(a >> bit) * static_cast<std::int8_t>(b >> bit);
  }
#endif
  return total;
}

// Adds the products of two pairs of signed halves to low + 256 * high. dp2a multiplies halves by
// bytes, so it takes b's low and high bytes apart.
__device__ inline void dot_of_halves(unsigned a, unsigned b, unsigned& low,
                                     [[maybe_unused]] unsigned& high) {
#if __CUDA_ARCH__ >= 610
  const unsigned sorted = __byte_perm(b, 0, 0x3120);
  asm("dp2a.lo.s32.u32 %0, %1, %2, %0;" : "+r"(low) : "r"(a), "r"(sorted));
  asm("dp2a.hi.s32.s32 %0, %1, %2, %0;" : "+r"(high) : "r"(a), "r"(sorted));
#else
  for (int bit = 0; bit < 32; bit += 16) {
    low += static_cast<std::int16_t>(a >> bit) * static_cast<std::int16_t>(b >> bit);
  }
#endif
}

// As many entries of a row as one access moves.
template <class Entry>
struct alignas(kChunkBytes) Chunk {
  using Bits = DeviceWord<Entry>;
  static constexpr int kEntries = kChunkBytes / sizeof(Entry);
  static constexpr int kWords = kChunkBytes / sizeof(Bits);

  template <class EntryAt>
  __device__ static Chunk of(EntryAt entry_at) {
    constexpr int kInWord = kEntries / kWords;
    Chunk chunk{};
    QAP_UNROLLED
    for (int k = 0; k < kEntries; ++k) {
      const Bits bits = static_cast<std::make_unsigned_t<Entry>>(entry_at(k));
      chunk.words[k / kInWord] += bits << k % kInWord * 8 * sizeof(Entry);
    }
    return chunk;
  }

  Bits words[kWords];
};

template <class Entry, class Word>
__device__ Word dot(const Chunk<Entry> a, const Chunk<Entry> b, Word total) {
  Word high = 0;
  QAP_UNROLLED
  for (int k = 0; k < Chunk<Entry>::kWords; ++k) {
    if constexpr (sizeof(Entry) == 1) {
      total = dot_of_bytes(a.words[k], b.words[k], total);
    } else if constexpr (sizeof(Entry) == 2) {
      dot_of_halves(a.words[k], b.words[k], total, high);
    } else {
      total += static_cast<Word>(static_cast<Entry>(a.words[k])) *
               static_cast<Word>(static_cast<Entry>(b.words[k]));
    }
  }
  return total + 256 * high;
}

}  // namespace qap::cuda
