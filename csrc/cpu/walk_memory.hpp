// The arrays, besides a swap table, in which one thread breeds and improves children.
#pragma once

#include "cellular/operators.hpp"
#include "cellular/walk.hpp"
#include "simd/aligned.hpp"

namespace qap::cpu {

class WalkMemory {
 public:
  // It serves any size up to this one.
  explicit WalkMemory(int n) : taken_(n), list_(n), mate_(n), best_(n), bans_(BanWheel::bytes(n)) {}

  Scratch scratch() { return {taken_.data(), list_.data(), mate_.data()}; }
  Trail trail(int n) { return {best_.data(), BanWheel(bans_.data(), n)}; }

 private:
  Aligned<Gene> taken_;
  Aligned<Gene> list_;
  Aligned<Gene> mate_;
  Aligned<Gene> best_;
  Aligned<std::byte> bans_;
};

}  // namespace qap::cpu
