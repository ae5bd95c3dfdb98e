// One side's matrices with their rows' means taken out, which go into the linear costs instead.
//
// Every permutation costs the same as before, up to a constant. A spread-out assignment no longer
// feels the matrices' zero diagonals, which would drown the rest.
#pragma once

#include <vector>

#include "common/matrices.hpp"

namespace qap::soft {

class Centred {
 public:
  // `matrices` are the problem's flows or its distances.
  Centred(const ProblemView& problem, const void* matrices);

  int size() const { return side_.n; }
  int terms() const { return side_.terms; }

  // Multiplies each term by its factor.
  void rescale(std::vector<double> factors);

  // Its diagonal entry is zero.
  void write_row(int term, int row, float* out) const;

  // A facility's linear cost at a location gains the product of their weights, for each term.
  // Rescaling leaves them as they are.
  float weight(int term, int row) const { return weights_[term * size() + row]; }

  // The sums of the squared entries: of a row in all terms, and of a term in all rows.
  double squares_of_row(int row) const { return squares_of_rows_[row]; }
  double squares_of_term(int term) const { return squares_of_terms_[term]; }

 private:
  template <class Entry>
  void take_means(const Entry* matrix, int term);

  std::vector<double> factors_;
  ProblemView side_;           // its `flows` are this side's matrices
  std::vector<double> means_;  // of each row of each term
  std::vector<float> weights_;
  std::vector<double> squares_of_rows_;
  std::vector<double> squares_of_terms_;
};

}  // namespace qap::soft
