// The deltas of all swaps i < j, and the passes over them.
#pragma once

#include <limits>
#include <vector>

#include "cellular/swaps.hpp"
#include "simd/flows.hpp"

QAP_BEGIN_TARGET
namespace qap::cpu::QAP_TARGET {

// Stored in strips one vector wide: strip b holds, row by row, the columns j whose padded index
// falls in vector b. Lanes with j <= i hold rubbish, which every scan masks.
template <class Word>
class Triangle {
 public:
  using Code = Encoding<Word>;
  using Signed = typename Code::Signed;
  static constexpr int kLanes = kLanesOf<Word>;

  explicit Triangle(int n)
      : n_(n),
        padding_(n),
        strips_(padding_.length / kLanes),
        starts_(strip_starts()),
        entries_(starts_.back()),
        minima_(padding_.length),
        lane_masks_(2 * kLanes) {
    for (int lane = 0; lane < 2 * kLanes; ++lane) {
      lane_masks_[lane] = lane < kLanes ? kHighest : std::numeric_limits<Signed>::min();
    }
  }

  Word& at(Pair pair) {
    const unsigned column = pair.j + padding_.front;
    return row_of(strip(column / kLanes), pair.i, kLanes)[column % kLanes];
  }

  void clear() {
    const auto zero = splat<Word>(Code::encode(0));
    for (std::size_t k = 0; k < starts_.back(); k += kLanes) store(entries_.data() + k, zero);
  }

  // Adds padded[k] to the entry of each pair {facility, k}.
  void add_line(int facility, const Word* padded) {
    const int strips = strips_;
    for (int b = (facility + 1 + padding_.front) / kLanes; b < strips; ++b) {
      Word* entries = row_of(strip(b), facility, kLanes);
      store(entries, load<Word>(entries) + load<Word>(padded + b * kLanes));
    }
    Word* column = &at({0, facility});
    const Word* values = padded + padding_.front;
#pragma GCC unroll 4
    for (int i = 0; i < facility; ++i) *row_of(column, i, kLanes) += values[i];
  }

  // Subtracts change.strip(b).row(i) from each vector; with Scan, prepares noted_least().
  template <bool Scan, class Change>
  void update(const Change& change) {
    const int strips = strips_;
    for (int b = 0; b < strips; ++b) {
      const auto columns = change.strip(b * kLanes);
      const int first_column = b * kLanes - padding_.front;
      const int rows = first_column + kLanes - 1;
      Word* entries = strip(b);
      auto least = splat<Signed>(kHighest);
      int i = 0;
#pragma GCC unroll 4
      for (; i < (Scan ? first_column : rows); ++i) {
        least = lane_min(least, updated(row_of(entries, i, kLanes), columns, i));
      }
      if constexpr (Scan) {
        const Signed* lane_masks = lane_masks_.data() + kLanes - 1 + first_column;
#pragma GCC unroll 2
        for (; i < rows; ++i) {
          const auto values = updated(row_of(entries, i, kLanes), columns, i);
          least = lane_min(least, lane_max(values, load<Signed>(lane_masks - i)));
        }
        store(minima_.data() + b * kLanes, least);
      }
    }
  }

  Move noted_least() {
    auto least = load<Signed>(minima_.data());
    for (int k = kLanes; k < padding_.length; k += kLanes) {
      least = lane_min(least, load<Signed>(minima_.data() + k));
    }
    const Signed value = least_lane<Signed>(least);
    if (!Code::is_free(static_cast<Word>(value))) return {};
    int first = 0;
    std::uint32_t hits = 0;
    while ((hits = lanes_at_most<Signed>(load<Signed>(&minima_[first]), splat(value))) == 0) {
      first += kLanes;
    }
    Pair pair{0, first + first_lane<Signed>(hits) - padding_.front};
    const Word* column = &at(pair);
    while (*row_of(column, pair.i, kLanes) != static_cast<Word>(value)) ++pair.i;
    return {pair, Code::decode(static_cast<Word>(value))};
  }

  Move next_within(Pair from, const Threshold& threshold) {
    for (int i = from.i, j = from.j; i < n_ - 1; ++i, j = i + 1) {
      const auto ceiling = splat(Code::ceiling(threshold(i)));
      const unsigned column = j + padding_.front;
      std::uint32_t wanted = ~0U << column % kLanes * kMaskBits<Signed>;
      for (int b = static_cast<int>(column / kLanes); b < strips_; ++b, wanted = ~0U) {
        const Word* entries = row_of(strip(b), i, kLanes);
        const std::uint32_t hits = lanes_at_most<Signed>(load<Signed>(entries), ceiling) & wanted;
        if (hits == 0) continue;
        const int lane = first_lane<Signed>(hits);
        return {{i, b * kLanes + lane - padding_.front}, Code::decode(entries[lane])};
      }
    }
    return {};
  }

 private:
  static constexpr Signed kHighest = std::numeric_limits<Signed>::max();

  std::vector<std::size_t> strip_starts() const {
    std::vector<std::size_t> starts{0};
    for (int b = 1; b <= strips_; ++b) {
      starts.push_back(starts.back() +
                       static_cast<std::size_t>(b * kLanes - padding_.front) * kLanes);
    }
    return starts;
  }

  Word* strip(std::size_t index) { return entries_.data() + starts_[index]; }

  template <class Columns>
  static Vector<Signed> updated(Word* entries, const Columns& columns, int i) {
    auto values = load<Word>(entries);
    if constexpr (Columns::kChanges) store(entries, values -= columns.row(i));
    return Vector<Signed>(values);
  }

  int n_;
  Padding<Word> padding_;
  int strips_;
  std::vector<std::size_t> starts_;
  Aligned<Word> entries_;
  Aligned<Signed> minima_;      // of each column
  Aligned<Signed> lane_masks_;  // a window on this masks the lanes left of the diagonal
};

}  // namespace qap::cpu::QAP_TARGET
QAP_END_TARGET
