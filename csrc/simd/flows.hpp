// The flow matrices, laid out for products with vectors. All threads share one copy.
#pragma once

#include <algorithm>
#include <vector>

#include "problem/problem.hpp"
#include "simd/aligned.hpp"
#include "simd/vectors.hpp"

QAP_BEGIN_TARGET
namespace qap::cpu::QAP_TARGET {

// Arrays with a value for each facility are padded in front to whole vectors, so that the short
// rows at the end of the triangle of swaps waste no lanes.
template <class Word>
struct Padding {
  explicit Padding(int n) : length(round_up(n, kLanesOf<Word>)), front(length - n) {}
  int length;
  int front;
};

template <class Entry, class Word>
class Flows {
 public:
  // What the multiply-add instructions take, and how many of them share a lane.
  using Factor = std::conditional_t<kHasMultiplyAdd && sizeof(Word) < 8, Entry, Word>;
  static constexpr int kGroup = kLanesOf<Factor> / kLanesOf<Word>;
  static constexpr int kLanes = kLanesOf<Word>;

  struct Nonzero {
    int term;
    int column;
    Word value;
  };

  explicit Flows(const Problem& problem)
      : n_(problem.size()),
        padding_(n_),
        term_length_(round_up(n_, 4)),
        depth_(problem.terms() * term_length_),
        // A scalar multiply-add takes about as long as a vector of them.
        sparse_(problem.nonzero_flows() * 3 * kLanes * kGroup <
                static_cast<std::size_t>(n_) * depth_ * 2),
        panels_(sparse_ ? 0 : static_cast<std::size_t>(padding_.length) * depth_) {
    if (sparse_) {
      list_nonzeros(problem.matrices<Entry>());
    } else {
      fill_panels(problem.matrices<Entry>());
    }
  }

  bool sparse() const { return sparse_; }
  const Nonzero* begin(int row) const { return nonzeros_.data() + row_starts_[row]; }
  const Nonzero* end(int row) const { return begin(row + 1); }

  // An operand holds a vector for each term, term_length() apart, and depth() Factors in all.
  int term_length() const { return term_length_; }
  int depth() const { return depth_; }

  // For each of Count operands, a padded array of the sum over terms of flow times vector, plus
  // some constant. Only differences within an array matter.
  template <int Count>
  void multiply(const Factor* operands, Word* products) const {
    if (sparse_) {
      for (int c = 0; c < Count; ++c) {
        multiply_sparse(row_of(operands, c, depth_), row_of(products, c, padding_.length));
      }
      return;
    }
    constexpr int kPanels = Count == 1 ? 4 : 2;
    int first = 0;
    for (; first + kPanels * kLanes <= padding_.length; first += kPanels * kLanes) {
      multiply_panels<Count, kPanels>(first, operands, products);
    }
    const int rest = (padding_.length - first) / kLanes;
    if (rest == 1) multiply_panels<Count, 1>(first, operands, products);
    if constexpr (kPanels == 4) {
      if (rest == 2) multiply_panels<Count, 2>(first, operands, products);
      if (rest == 3) multiply_panels<Count, 3>(first, operands, products);
    }
  }

 private:
  using Multiplied = std::conditional_t<kHasMultiplyAdd, Entry, Word>;

  void list_nonzeros(const Matrices<Entry>& m) {
    for (int i = 0; i < n_; ++i) {
      row_starts_.push_back(nonzeros_.size());
      for (int t = 0; t < m.terms; ++t) {
        for (int k = 0; k < n_; ++k) {
          if (m.flow(t, i)[k] != 0) nonzeros_.push_back({t, k, static_cast<Word>(m.flow(t, i)[k])});
        }
      }
    }
    row_starts_.push_back(nonzeros_.size());
  }

  // A panel holds kLanes rows, with kGroup neighbouring columns in each lane.
  void fill_panels(const Matrices<Entry>& m) {
    for (int t = 0; t < m.terms; ++t) {
      // The instruction for bytes takes one side as unsigned.
      const Entry least = sizeof(Factor) == 1 ? *std::min_element(m.flow(t, 0), m.flow(t, n_)) : 0;
      for (int i = 0; i < n_; ++i) {
        const int lane = (i + padding_.front) % kLanes;
        Factor* panel = row_of(panels_.data(), i + padding_.front - lane, depth_) + lane * kGroup;
        for (int k = 0; k < n_; ++k) {
          const int column = t * term_length_ + k;
          panel[(column - column % kGroup) * kLanes + column % kGroup] =
              static_cast<Factor>(m.flow(t, i)[k] - least);
        }
      }
    }
  }

  void multiply_sparse(const Factor* operand, Word* product) const {
    for (int i = 0; i < n_; ++i) {
      std::uint64_t sum = 0;
      for (const Nonzero* flow = begin(i); flow != end(i); ++flow) {
        sum += std::uint64_t{flow->value} *
               static_cast<Word>(operand[flow->term * term_length_ + flow->column]);
      }
      product[padding_.front + i] = static_cast<Word>(sum);
    }
  }

  template <int Count, int Panels>
  void multiply_panels(int first, const Factor* operands, Word* products) const {
    const int depth = depth_;
    const Factor* panels = row_of(panels_.data(), first, depth);
    Vector<Word> sums[Count][Panels] = {};
    for (int k = 0; k < depth; k += kGroup) {
#pragma GCC unroll 8
      for (int c = 0; c < Count; ++c) {
        Word group;
        std::memcpy(&group, row_of(operands, c, depth) + k, sizeof group);
#pragma GCC unroll 4
        for (int b = 0; b < Panels; ++b) {
          const auto flows = load<Word>(row_of(panels, b * depth + k, kLanes));
          sums[c][b] += multiply_add<Multiplied, Word>(flows, splat<Word>(group));
        }
      }
    }
#pragma GCC unroll 8
    for (int c = 0; c < Count; ++c) {
#pragma GCC unroll 4
      for (int b = 0; b < Panels; ++b) {
        store(row_of(products, c, padding_.length) + first + b * kLanes, sums[c][b]);
      }
    }
  }

  int n_;
  Padding<Word> padding_;
  int term_length_;
  int depth_;
  bool sparse_;
  Aligned<Factor> panels_;
  std::vector<Nonzero> nonzeros_;
  std::vector<std::size_t> row_starts_;
};

}  // namespace qap::cpu::QAP_TARGET
QAP_END_TARGET
