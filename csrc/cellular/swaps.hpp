// What both back ends' swap tables agree on: the entries, their update and the order of scans.
//
// A table holds the change in cost ("delta") of every swap of the permutation `genes()`:
//
//   build(first, last)      takes in facilities first..last-1; complete once all are in
//   swap(pair)              makes the swap
//   swap_then_least(pair, meanwhile)
//                           the same, with meanwhile() on one member of the team, then least()
//   least()                 the least swap not banned; ties go to the lowest j, then the lowest i
//   next_within(from, t)    the first swap from `from` on, by i and then j, with delta <= t(i)
//   delta(pair)             also of a banned swap
//   toggle_ban(pair, toll)  for meanwhile() to call; the toll stays in the pair's delta
//   change_by(pair)         of the cost, by the last swap_then_least(); it is free of tolls
//
// Swaps of interchangeable facilities change nothing, so build() bans them for good.
#pragma once

#include <type_traits>

#include "common/matrices.hpp"
#include "common/random.hpp"

namespace qap {

struct Pair {
  int i = 0;  // i < j, except that {0, 0} means none
  int j = 0;

  QAP_SHARED bool exists() const { return j != 0; }
};

struct Move {
  Pair pair;
  Cost delta = 0;
};

// Entries are unsigned and wrap, so only the deltas themselves must lie within +-kLimit. A ban
// flips the top bit, which the updates carry along and which puts the entry above all free ones.
template <class Word>
struct Encoding {
  using Signed = std::make_signed_t<Word>;
  static constexpr Cost kLimit = kDeltaLimit<Word>;
  static constexpr Word kBan = static_cast<Word>(Word{2} * static_cast<Word>(kLimit));

  QAP_SHARED static Word encode(Cost delta) { return static_cast<Word>(delta - kLimit); }
  QAP_SHARED static Word toggle(Word entry, Cost toll) {
    return static_cast<Word>(entry + kBan + static_cast<Word>(toll));
  }
  QAP_SHARED static bool is_free(Word entry) { return (entry & kBan) != 0; }
  QAP_SHARED static Cost decode(Word entry) { return static_cast<Signed>(entry | kBan) + kLimit; }

  // Free entries with delta <= threshold are at most this, as signed numbers.
  QAP_SHARED static Signed ceiling(Cost threshold) {
    return static_cast<Signed>(lesser(threshold, kLimit - 1) - kLimit);
  }
};

// Swapping r and s, with p as it was before and for each term:
//
//   u[k] = flow[r][k] - flow[s][k]
//   w[k] = distance[p[s]][p[k]] - distance[p[r]][p[k]], but 0 at r and s in a symmetric term
//   x[k] = the sum over terms of (flow w)[k], plus linear[p[s]][k] - linear[p[r]][k]
//
// Every entry (i, j) loses (u[i] - u[j]) * (w[i] - w[j]) for each term. Besides that, the entries
// (r, k) gain line_change(x[k], x[r], direct), where `direct` is the sum over the symmetric terms
// of 2 * flow[r][k] * w[k]. The entries (s, k) lose the same with s for r. So a step needs one
// matrix-vector product and no table but the deltas. The swap itself changes the cost by x[r] -
// x[s].
#define QAP_LINE_CHANGE(x_k, x_own, direct) ((x_k) - (x_own) + (direct))

// The largest delta that a scan accepts, drawn anew for each row.
class Threshold {
 public:
  static constexpr int kMaxHeat = 63 * 256;

  Threshold() = default;  // improving swaps only

  // Metropolis' rule: `heat` is 256 * log2(256 * T), and a rise of T has even odds.
  QAP_SHARED Threshold(Random random, int heat)
      : key_(random.bits() | 1), mantissa_(256 + heat % 256), exponent_(heat / 256 - 24) {}

  QAP_SHARED Cost operator()(int row) const {
    if (mantissa_ == 0) return -1;
    std::uint64_t uniform = key_ * static_cast<std::uint64_t>(2 * row + 1);
    uniform = (uniform ^ uniform >> 32) * 0x9E3779B97F4A7C15ULL | std::uint64_t{1} << 40;
    const Cost scaled = Cost{64 * 256 - log2_in_256ths(uniform)} * mantissa_;
    return exponent_ < 0 ? scaled >> -exponent_ : scaled << exponent_;
  }

 private:
  std::uint64_t key_ = 0;
  int mantissa_ = 0;
  int exponent_ = 0;
};

}  // namespace qap
