// Turns integer matrices into the engine's form, in the narrowest types that provably hold it.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "common/matrices.hpp"
#include "problem/groups.hpp"
#include "problem/penalties.hpp"

namespace qap {

// Bits of a matrix entry, then bits of a delta.
enum class Width : std::uint8_t { k8x16, k8x32, k16x32, k32x32, k32x64, k64x64 };
constexpr int kWidths = 6;

template <class EntryType, class WordType>
struct Types {
  using Entry = EntryType;
  using Word = WordType;
};

template <class Visitor>
auto with_types(Width width, Visitor visitor) {
  switch (width) {
    case Width::k8x16: return visitor(Types<std::int8_t, std::uint16_t>{});
    case Width::k8x32: return visitor(Types<std::int8_t, std::uint32_t>{});
    case Width::k16x32: return visitor(Types<std::int16_t, std::uint32_t>{});
    case Width::k32x32: return visitor(Types<std::int32_t, std::uint32_t>{});
    case Width::k32x64: return visitor(Types<std::int32_t, std::uint64_t>{});
    default: return visitor(Types<std::int64_t, std::uint64_t>{});
  }
}

inline int entry_bytes(Width width) {
  return with_types(width,
                    [](auto types) -> int { return sizeof(typename decltype(types)::Entry); });
}

inline int word_bytes(Width width) {
  return with_types(width,
                    [](auto types) -> int { return sizeof(typename decltype(types)::Word); });
}

// Row-major n x n matrices. The flows and the distances have one for each term, one after another.
// The other two are by facility, then location, and may be null.
struct Input {
  int n = 0;
  const Cost* flow = nullptr;
  const Cost* distance = nullptr;
  const Cost* linear = nullptr;
  const bool* allowed = nullptr;
  int terms = 1;
};

std::vector<Gene> inverse(const std::vector<Gene>& genes);

class Problem {
 public:
  // Vector loads may start or end this many entries outside a matrix.
  static constexpr int kMargin = 64;

  // With `may_flip`, facilities and locations trade roles if that suits the engine better, and
  // groups are looked for: the paper's method has no use for either.
  // `pause` is called between passes over the matrices, and may throw to abandon the set-up.
  Problem(
      const Input& input, bool may_flip, Width at_least = Width::k8x16,
      const std::function<void()>& pause = [] {});

  // The `members` among the locations that they hold. `linear` is by location, then member, and
  // need only be right modulo the range of a word; so only this problem's deltas mean anything.
  Problem(const Problem& whole, const std::vector<Gene>& members, const Gene* genes,
          std::vector<Cost> linear);

  int size() const { return n_; }
  int terms() const { return terms_; }
  Width width() const { return width_; }
  std::size_t nonzero_flows() const { return nonzero_flows_; }
  const std::vector<Groups>& groups() const { return groups_; }  // of each side that has any

  // As the view's headroom, but in the words that it was built with, which may be wider.
  Cost headroom_as_built() const { return headroom_as_built_; }

  // The input's cost is the engine's times double_unit() / 2.
  Cost double_unit() const { return double_unit_; }

  // Converts a permutation of the input to one of the engine, and back.
  std::vector<Gene> oriented(const std::vector<Gene>& genes) const;

  Cost cost(const Gene* genes) const;

  ProblemView view() const;

  template <class Entry>
  Matrices<Entry> matrices() const {
    return Matrices<Entry>(view());
  }

 private:
  int n_;
  int terms_ = 1;
  int symmetric_terms_ = 1;
  Width width_ = Width::k64x64;
  bool flipped_ = false;
  Cost double_unit_ = 2;
  Cost typical_delta_ = 0;
  Cost headroom_ = 0;
  Cost headroom_as_built_ = 0;
  Penalties penalties_;
  std::size_t nonzero_flows_ = 0;
  std::shared_ptr<const void> flows_;
  std::shared_ptr<const void> distances_;
  std::vector<Cost> linear_;
  std::vector<Gene> kinds_;
  int kind_count_ = 0;
  std::vector<Gene> symmetries_;
  std::vector<Groups> groups_;
};

}  // namespace qap
