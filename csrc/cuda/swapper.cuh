// One thread's part of each phase of a swap (see cellular/swaps.hpp). The caller sets the barriers.
#pragma once

#include "cellular/swaps.hpp"
#include "common/moves.hpp"
#include "cuda/storage.cuh"

namespace qap::cuda {

template <class Entry, class Word>
class Swapper {
 public:
  __device__ Swapper(const Storage<Entry, Word>& storage, Pair pair) : s_(storage), pair_(pair) {}

  // u[k], w[k] and the direct parts.
  __device__ void find_factors(int k) const {
    const Gene* p = s_.genes();
    const int r = pair_.i;
    const int s = pair_.j;
    Directs<Word> directs{};
    const auto add_term = [&](int t, bool is_symmetric) {
      const auto of_r = static_cast<Word>(s_.flow(t, r, k));
      const auto of_s = static_cast<Word>(s_.flow(t, s, k));
      const Word u = of_r - of_s;
      auto w = static_cast<Word>(s_.distance(t, p[s], p[k]) - s_.distance(t, p[r], p[k]));
      if (is_symmetric && (k == r || k == s)) w = 0;
      if (is_symmetric) directs = {directs.of_r + of_r * w, directs.of_s + of_s * w};
      s_.operand(t)[k] = static_cast<Entry>(w);
      Word& first = s_.factors(plane_of(t))[k];
      Word& second = s_.factors(plane_of(t) + 1)[k];
      if constexpr (kPacksFactors) {
        const Word packed = (u & 0xFF) | (w & 0xFF) << 8;
        first = t % 2 == 0 ? packed : first | packed << 16;
        second = t % 2 == 0 ? u * w : second + u * w;
      } else {
        first = u;
        second = w;
      }
    };
    add_term(0, true);
    QAP_ROLLED
    for (int t = 1; t < s_.problem.terms; ++t) add_term(t, s_.problem.is_symmetric(t));
    s_.directs()[k] = directs;
  }

  // x[k] is the sum of these two.
  __device__ Word placing(int k) const {
    const ProblemView& problem = s_.problem;
    if (problem.linear == nullptr) return 0;
    return static_cast<Word>(problem.placing(k, s_.genes()[pair_.j]) -
                             problem.placing(k, s_.genes()[pair_.i]));
  }

  // Over every `stride`-th chunk. Those of each term follow those of the last, in both arrays.
  template <int InFlight>
  __device__ Word product(int k, int first = 0, int stride = 1) const {
    const auto* operand = reinterpret_cast<const Chunk<Entry>*>(s_.operand(0));
    Word total = 0;
    QAP_UNROLLED_BY(InFlight)
    for (int c = first; c < s_.problem.terms * s_.chunks; c += stride) {
      total = dot(s_.flows()[s_.flow_index(0, c, k)], operand[c], total);
    }
    return total;
  }

  // Changes the entries of k with r and with s, as far as is_mine(a, b) says. Whoever
  // changes that of r and s also swaps their genes.
  template <class IsMine>
  __device__ void change_lines(int k, IsMine is_mine) const {
    const int r = pair_.i;
    const int s = pair_.j;
    if (k == r) return;
    const Word* x = s_.products();
    const Directs<Word> directs = s_.directs()[k];
    const Word gain = QAP_LINE_CHANGE(x[k], x[r], 2 * directs.of_r);
    const Word loss = QAP_LINE_CHANGE(x[k], x[s], 2 * directs.of_s);
    // The pair (r, s) lies on both lines, and gains as much from each.
    if (is_mine(r, k)) s_.entry_between(r, k) += k == s ? 2 * gain : gain;
    if (k != s && is_mine(s, k)) s_.entry_between(s, k) -= loss;
    if (k == s && is_mine(r, s)) exchange(s_.genes(), r, s);
  }

  // Calls pass(plane) for each update that the tiles need before the one by plane 0.
  template <class Pass>
  __device__ void each_early_pass(Pass pass) const {
    QAP_ROLLED
    for (int t = kTermsOfAPass; t < s_.problem.terms; t += kTermsOfAPass) pass(plane_of(t));
  }

  __device__ void update_tile(int tile, int plane) const {
    update_tile(tile, plane, [](int, Quad<Word>) {});
  }

  // Calls look(c, column) with each column as it is afterwards.
  template <class Look>
  __device__ void update_tile(int tile, int plane, Look look) const {
    const int corner = s_.corner(tile);
    const Quad<Word> first_i = quad_at(s_.factors(plane) + Tiles::i_of(corner));
    const Quad<Word> second_i = quad_at(s_.factors(plane + 1) + Tiles::i_of(corner));
    const Quad<Word> first_j = quad_at(s_.factors(plane) + Tiles::j_of(corner));
    const Quad<Word> second_j = quad_at(s_.factors(plane + 1) + Tiles::j_of(corner));
    QAP_UNROLLED
    for (int c = 0; c < kSide; ++c) {
      Quad<Word> column = s_.column(tile, c);
      QAP_UNROLLED
      for (int k = 0; k < kSide; ++k) {
        Word& entry = column.of[k];
        if constexpr (kPacksFactors) {
          const Word crossed = __byte_perm(first_j.of[c], 0, 0x2301);
          entry = dot_of_bytes(first_i.of[k], crossed, entry) - second_i.of[k] - second_j.of[c];
        } else {
          entry += (first_j.of[c] - first_i.of[k]) * (second_i.of[k] - second_j.of[c]);
        }
      }
      s_.column(tile, c) = column;
      look(c, column);
    }
  }

 private:
  static constexpr int kSide = Tiles::kSide;

  // An entry loses (u[i] - u[j]) * (w[i] - w[j]) for each term, so two planes of factors hold u and
  // w of a term. For bytes, the first holds u and w of two terms, and the second the sum of u * w:
  // multiplied out, the change then takes one dp4a and one addition.
  static constexpr bool kPacksFactors = sizeof(Entry) == 1;
  static constexpr int kTermsOfAPass = kPacksFactors ? 2 : 1;

  __device__ static int plane_of(unsigned term) {
    return static_cast<int>(term / kTermsOfAPass * 2);
  }

  const Storage<Entry, Word>& s_;
  Pair pair_;
};

}  // namespace qap::cuda
