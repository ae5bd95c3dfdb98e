// One matrix for each problem of a batch, read in place from the caller's arrays.
#pragma once

#include <vector>

#include "presolve/matrix.hpp"

namespace qap::batch {

// The kind is NumPy's: b, i, u or f.
struct EntryType {
  char kind = 0;
  int bytes = 0;

  bool is_readable() const;
};

struct Strided {
  const char* data = nullptr;
  EntryType type;  // of no kind, where a problem has no such matrix
  int rows = 0;
  int columns = 0;
  std::ptrdiff_t row_step = 0;  // in bytes
  std::ptrdiff_t column_step = 0;

  bool exists() const { return type.kind != 0; }

  // Whole numbers stay whole. Throws if one is beyond a Cost.
  presolve::Matrix read() const;
};

// A list of matrices, or one and the bytes from each problem's to the next. Those are 0 for a
// matrix that all share.
struct Stack {
  Strided operator[](int index) const {
    if (!listed.empty()) return listed[index];
    Strided matrix = first;
    matrix.data += index * step;
    return matrix;
  }

  std::vector<Strided> listed;
  Strided first;
  std::ptrdiff_t step = 0;
};

}  // namespace qap::batch
