// Counter-based randomness: a draw depends on what it is for, never on which thread asks or when.
#pragma once

#include "common/basics.hpp"

namespace qap {

// A probability in units of 2^-32.
using Chance = std::int64_t;
constexpr Chance to_chance(double probability) { return static_cast<Chance>(probability * 0x1p32); }

// A key in a tree of keys. `random[i]` is its i-th child; reading a key does not change it.
class Random {
 public:
  Random() = default;
  QAP_SHARED explicit Random(std::uint64_t seed) : key_(mix(seed)) {}

  QAP_SHARED Random operator[](std::int64_t index) const {
    return Random(key_ + (static_cast<std::uint64_t>(index) + 1) * 0x9E3779B97F4A7C15ULL);
  }

  QAP_SHARED std::uint64_t bits() const { return key_; }

  QAP_SHARED int below(int limit) const {
    return static_cast<int>((key_ >> 32) * static_cast<std::uint64_t>(limit) >> 32);
  }

  QAP_SHARED bool happens(Chance chance) const { return static_cast<Chance>(key_ >> 32) < chance; }

 private:
  // The SplitMix64 finaliser.
  QAP_SHARED static std::uint64_t mix(std::uint64_t x) {
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9ULL;
    x = (x ^ x >> 27) * 0x94D049BB133111EBULL;
    return x ^ x >> 31;
  }

  std::uint64_t key_ = 0;
};

// A random permutation of 0..size-1 whose entries can be read in any order, so in parallel:
// a Feistel network on a square, repeated until it lands inside the range.
class Shuffle {
 public:
  QAP_SHARED Shuffle(Random random, int size) : random_(random), size_(size) {
    // The network gives even permutations only; two spare places make up for that.
    while (side_ * side_ < size + 2) ++side_;
  }

  QAP_SHARED int operator()(int index) const {
    int left = index / side_;
    int right = index % side_;
    do {
      for (int round = 0; round < 4; ++round) {
        const int sum = left + random_[round * side_ + right].below(side_);
        left = right;
        right = sum < side_ ? sum : sum - side_;
      }
    } while (left * side_ + right >= size_);
    return left * side_ + right;
  }

 private:
  Random random_;
  int size_;
  int side_ = 4;
};

}  // namespace qap
