// Builds a swap table from one matrix product. With G[i][j] the cost of facility i at j's location,
//
//   delta(i, j) = G[i][j] + G[j][i] - G[i][i] - G[j][j] + 2 * flow[i][j] * distance[p[i]][p[j]]
//
// where the last product is summed over the symmetric terms.
#pragma once

#include "cellular/swaps.hpp"
#include "cuda/storage.cuh"

namespace qap::cuda {

static __constant__ uint4 constant_flows[kConstantBytes / sizeof(uint4)];

template <class Team, class Entry, class Word>
class Builder {
 public:
  __device__ Builder(const Storage<Entry, Word>& storage, bool has_constants)
      : s_(storage), n_(storage.problem.n), p_(storage.genes()), has_constants_(has_constants) {}

  // A barrier must part each of these three from the next.
  __device__ void clear() const {
    Team::share(Tiles::kSide * s_.tiles.count, [&](int k) { s_.column(k, 0) = {}; });
    Team::share(s_.chunks * kEntries, [&](int k) {
      if (k < n_) s_.products()[k] = 0;
      if (k >= n_) p_[k] = 0;  // any location will do for the flows' padding
    });
  }

  // Takes in the batches of rows that begin in first..last-1.
  __device__ void add_rows(int first, int last) const {
    QAP_ROLLED
    for (int row = round_up(first, int{kBuildRows}); row < last; row += kBuildRows) {
      Team::share(n_, [&](int j) { add_batch(row, j); });
    }
  }

  __device__ void finish(int tile) const {
    const int corner = s_.corner(tile);
    QAP_ROLLED
    for (int c = 0; c < lesser(int{Tiles::kSide}, n_ - Tiles::j_of(corner)); ++c) {
      Quad<Word> column = s_.column(tile, c);
      QAP_UNROLLED
      for (int k = 0; k < Tiles::kSide; ++k) {
        const int j = Tiles::j_of(corner) + c;
        column.of[k] += rest_of_entry(lesser(Tiles::i_of(corner) + k, j), j);
      }
      s_.column(tile, c) = column;
    }
    QAP_ROLLED
    for (int t = 1; s_.problem.is_symmetric(t); ++t) {
      QAP_ROLLED
      for (int k = 0; k < Tiles::kSide * Tiles::kSide; ++k) {
        const int i = Tiles::i_of(corner) + k % Tiles::kSide;
        const int j = Tiles::j_of(corner) + k / Tiles::kSide;
        if (i < j && j < n_) s_.entry(i, j) += direct(t, i, j);
      }
    }
  }

 private:
  using Code = Encoding<Word>;
  static constexpr int kEntries = Chunk<Entry>::kEntries;

  // Adds G[i][j] to its entry, for a batch of i. G[j][j] goes to the products.
  __device__ void add_batch(int first_row, int j) const {
    const int place = p_[j];
    Word totals[kBuildRows] = {};
    QAP_ROLLED
    for (int t = s_.problem.terms - 1; t >= 0; --t) {
      // The distances are read transposed, so the antisymmetric terms have had the wrong sign.
      if (t + 1 == s_.problem.symmetric_terms) {
        QAP_UNROLLED
        for (Word& total : totals) total = 0 - total;
      }
      QAP_ROLLED
      for (int c = 0; c < s_.chunks; ++c) {
        const auto distances =
            Chunk<Entry>::of([&](int k) { return s_.distance(t, p_[c * kEntries + k], place); });
        // All lanes read the flows at one address, which is what constant memory is for.
        const auto add_products = [&](const Chunk<Entry>* flows) {
          flows += s_.flow_index(t, c, first_row);
          QAP_UNROLLED
          for (int k = 0; k < kBuildRows; ++k) totals[k] = dot(flows[k], distances, totals[k]);
        };
        has_constants_ ? add_products(reinterpret_cast<const Chunk<Entry>*>(constant_flows))
                       : add_products(s_.flows());
      }
    }
    // Registers cannot be indexed, so the totals move up instead.
    QAP_ROLLED
    for (int i = first_row; i < lesser(first_row + kBuildRows, n_); ++i) {
      Word* const sum = i == j ? &s_.products()[j] : &s_.entry_between(i, j);
      atomicAdd(sum, totals[0]);
      QAP_UNROLLED
      for (int k = 1; k < kBuildRows; ++k) totals[k - 1] = totals[k];
    }
  }

  __device__ Word direct(int term, int i, int j) const {
    return 2 * static_cast<Word>(s_.flow(term, i, j)) *
           static_cast<Word>(s_.distance(term, p_[i], p_[j]));
  }

  // All but G[i][j] + G[j][i], and the direct parts of the later terms.
  __device__ Word rest_of_entry(int i, int j) const {
    const ProblemView& problem = s_.problem;
    const int from = p_[i];
    const int to = p_[j];
    const Cost placing = problem.linear == nullptr
                             ? 0
                             : problem.placing(i, to) + problem.placing(j, from) -
                                   problem.placing(i, from) - problem.placing(j, to);
    return direct(0, i, j) - s_.products()[i] - s_.products()[j] + Code::encode(placing) +
           (problem.interchangeable(i, j) ? Word{Code::kBan} : 0);
  }

  const Storage<Entry, Word>& s_;
  int n_;
  Gene* p_;
  bool has_constants_;
};

}  // namespace qap::cuda
