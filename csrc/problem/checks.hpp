// Checks on what reaches the host code from outside.
#pragma once

#include <stdexcept>
#include <vector>

#include "common/basics.hpp"

namespace qap {

inline void require(bool holds, const char* what) {
  if (!holds) throw std::invalid_argument(what);
}

inline bool is_permutation(const Gene* genes, int n) {
  std::vector<bool> seen(n);
  for (int i = 0; i < n; ++i) {
    if (genes[i] >= n || seen[genes[i]]) return false;
    seen[genes[i]] = true;
  }
  return true;
}

}  // namespace qap
