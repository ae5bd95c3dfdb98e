// Typed access to what a table reads and writes (see layout.hpp), in whichever memory it lies.
#pragma once

#include "cuda/intrinsics.cuh"
#include "cuda/plan.hpp"

namespace qap::cuda {

// A column of a tile, or the part of a vector that belongs to one of its sides.
template <class T>
struct alignas(kChunkBytes) Quad {
  T of[Tiles::kSide];
};

// The direct parts of the changes in one facility's entries with the two that are swapped.
template <class Word>
struct alignas(2 * sizeof(Word)) Directs {
  Word of_r;
  Word of_s;
};

template <class Entry, class Word>
class Storage {
 public:
  __device__ Storage(const ProblemView& view, const Plan& plan, const unsigned char* matrices,
                     unsigned char* vectors, unsigned char* table)
      : problem(view),
        tiles(plan.tiles),
        chunks(plan.matrix_layout.chunks),
        plan_(plan),
        matrices_(matrices),
        vectors_(vectors),
        table_(table) {}

  __device__ int flow_index(int term, int chunk, int row) const {
    return plan_.matrix_layout.flow_index(term, chunk, row);
  }
  __device__ const Chunk<Entry>* flows() const { return matrix<Chunk<Entry>>(0); }
  __device__ Entry flow(int term, int row, unsigned column) const {
    constexpr int kEntries = Chunk<Entry>::kEntries;
    return matrix<Entry>(
        0)[flow_index(term, column / kEntries, row) * kEntries + column % kEntries];
  }
  __device__ Entry distance(int term, int from, int to) const {
    return matrix<Entry>(plan_.matrix_layout.distances)[(term * problem.n + from) * problem.n + to];
  }
  __device__ int corner(int tile) const { return matrix<int>(plan_.matrix_layout.corners)[tile]; }

  __device__ Gene* genes() const { return vector<Gene>(plan_.layout.genes); }
  __device__ Word* products() const { return vector<Word>(plan_.layout.products); }
  __device__ auto* ceilings() const {
    return vector<std::make_signed_t<Word>>(plan_.layout.ceilings);
  }
  __device__ Directs<Word>* directs() const { return vector<Directs<Word>>(plan_.layout.directs); }
  __device__ Entry* operand(int term) const {
    return vector<Entry>(plan_.layout.operands) + term * chunks * Chunk<Entry>::kEntries;
  }
  __device__ Word* factors(int plane) const {
    return vector<Word>(plan_.layout.factors) + plane * tiles.across * Tiles::kSide;
  }

  // The same column of all tiles lies side by side, so threads that take a tile each never meet in
  // a bank, and coalesce in global memory.
  __device__ Quad<Word>& column(int tile, int which) const {
    return reinterpret_cast<Quad<Word>*>(table_)[which * tiles.count + tile];
  }
  __device__ Word& entry(unsigned i, unsigned j) const {
    return column(tiles.index(i, j), j % Tiles::kSide).of[i % Tiles::kSide];
  }
  __device__ Word& entry_between(int a, int b) const { return entry(lesser(a, b), greater(a, b)); }

  const ProblemView& problem;
  const Tiles& tiles;
  const int chunks;

 private:
  template <class T>
  __device__ const T* matrix(unsigned offset) const {
    return reinterpret_cast<const T*>(matrices_ + offset);
  }
  template <class T>
  __device__ T* vector(unsigned offset) const {
    return reinterpret_cast<T*>(vectors_ + offset);
  }

  const Plan& plan_;
  const unsigned char* matrices_;
  unsigned char* vectors_;
  unsigned char* table_;
};

template <class T>
__device__ Quad<T> quad_at(const T* first) {
  return *reinterpret_cast<const Quad<T>*>(first);
}

}  // namespace qap::cuda
