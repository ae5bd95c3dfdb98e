// How the matrices of a soft run lie in memory, on the CPU and on a GPU.
#pragma once

#include "common/basics.hpp"

namespace qap::soft {

// Products are of 16-bit integers, and their sums wrap. So any order gives the same bits.
using Short = std::int16_t;
using ShortPair = std::int32_t;  // of two rows in one column; the upper row has the low half

constexpr int kStrip = 16;     // columns
constexpr int kInnerStep = 8;  // the most entries of a row that a product takes at once
constexpr int kRowStep = 12;   // every back end's tiles have a height that divides this
constexpr int kRank = kStrip;  // of a low-rank copy

// The right factor of a product lies in strips, each of which holds its pairs of rows in turn.
struct Strips {
  // The extra pair puts neighbouring strips in different banks of a GPU's shared memory.
  QAP_SHARED explicit Strips(int rows) : pitch((rows / 2 + 1) * kStrip) {}

  // `row` is even.
  QAP_SHARED int at(unsigned row, unsigned column) const {
    return static_cast<int>(column / kStrip * pitch + row / 2 * kStrip + column % kStrip);
  }

  int pitch;
};

struct Shape {
  Shape() = default;
  Shape(int n, int terms)
      : n(n),
        terms(terms),
        width(round_up(n, kStrip)),
        depth(round_up(n, kInnerStep)),
        height(round_up(n, kRowStep)) {}

  int n = 0;
  int terms = 0;
  int width = 0;   // n in whole strips
  int depth = 0;   // ... in whole inner steps
  int height = 0;  // ... in whole tiles
};

// Beyond `inner`, up to the next inner step, one of the two factors is zero.
struct Product {
  const Short* left;
  int left_pitch;
  const ShortPair* right;
  Strips strips;
  int inner;
  int columns;
};

// Where an array lies in a block of memory.
template <class T>
struct Offset {
  QAP_SHARED T* in(unsigned char* base) const { return reinterpret_cast<T*>(base + bytes); }

  // Appends the array to a block that ends at `end`. Each begins a cache line.
  void append(unsigned& end, int count) {
    bytes = end;
    end += round_up<unsigned>(count * sizeof(T), 64);
  }

  unsigned bytes = 0;
};

}  // namespace qap::soft
