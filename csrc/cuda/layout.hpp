// Where everything lies in a block's memory, as the planner and the kernels agree on it.
#pragma once

#include "common/basics.hpp"

namespace qap::cuda {

constexpr int kWarp = 32;
constexpr int kMaxThreads = 512;
constexpr int kMaxHelpers = 128;  // blocks that share one table
constexpr int kChunkBytes = 16;   // the widest access
constexpr int kBuildRows = 8;     // of the flows, for which a thread keeps sums while it builds

// The table's triangle is cut into squares, which are numbered row by row. The tiles on the
// diagonal and at the right edge have entries that stand for no swap, and hold anything.
struct Tiles {
  static constexpr int kSide = 4;

  // A tile's corner is its first pair.
  QAP_SHARED static int corner(int i, int j) { return j << 16 | i; }
  QAP_SHARED static int i_of(int corner) { return corner & 0xFFFF; }
  QAP_SHARED static int j_of(int corner) { return corner >> 16; }

  // Of the tile that holds the pair.
  QAP_SHARED int index(unsigned i, unsigned j) const {
    const unsigned row = i / kSide;
    return static_cast<int>(row * (2 * across - 1 - row) / 2 + j / kSide);
  }

  int across;
  int count;
};

// Byte offsets in the workspace of one block. All before `table` are its vectors.
struct WorkspaceLayout {
  unsigned genes, taken, list, mate, ceilings, directs, best, bans, operands, factors, products,
      table, end;
};

// Byte offsets in the data that all blocks read. The flows come first: term by term and chunk by
// chunk, with that chunk of every row side by side, and padded with zeros.
struct MatrixLayout {
  QAP_SHARED int flow_index(int term, int chunk, int row) const {
    return (term * chunks + chunk) * rows + row;
  }

  unsigned distances, corners, end;
  int chunks;  // in a row
  int rows;
};

}  // namespace qap::cuda
