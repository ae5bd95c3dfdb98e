// One tile of a matrix product. Each sum is taken in order, so every instruction set agrees.
#pragma once

#include <tuple>

#include "common/basics.hpp"

namespace qap::cpu {

constexpr int kTileRows = 4;
constexpr int kTileColumns = 8;

// `a` has kTileRows rows of `length`, `b` has `length` rows of kTileColumns, and the rows of `out`
// are `stride` apart.
template <class T>
using Tile = void (*)(const T* a, const T* b, int length, T* out, int stride);

using Tiles = std::tuple<Tile<double>, Tile<Cost>>;

Tiles fastest_tiles();

}  // namespace qap::cpu
