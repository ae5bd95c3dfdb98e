// Checks on what reaches the host code from outside.
#pragma once

#include <stdexcept>
#include <vector>

#include "common/basics.hpp"

namespace qap {

inline void require(bool holds, const char* what) {
  if (!holds) throw std::invalid_argument(what);
}

template <class Integer>
bool is_permutation(const Integer* genes, int n) {
  std::vector<bool> seen(n);
  for (int i = 0; i < n; ++i) {
    if (static_cast<std::size_t>(genes[i]) >= seen.size() || seen[genes[i]]) return false;
    seen[genes[i]] = true;
  }
  return true;
}

template <class Entry>
bool is_symmetric(const Entry* matrix, int n) {
  constexpr int kBand = 16;  // so that the transpose is read in whole lines
  for (int first = 0; first < n; first += kBand) {
    const int last = lesser(first + kBand, n);
    for (int j = first; j < n; ++j) {
      for (int i = first; i < last; ++i) {
        if (row_of(matrix, i, n)[j] != row_of(matrix, j, n)[i]) return false;
      }
    }
  }
  return true;
}

}  // namespace qap
