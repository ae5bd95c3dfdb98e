// One of the caller's matrices, behind one interface for every way of storing it.
#pragma once

#include "presolve/values.hpp"
#include "problem/rows.hpp"

namespace qap::presolve {

using sparse::Indices;

struct Matrix {
  enum class Storage : std::uint8_t {
    kFull,       // `values` row by row
    kRows,       // `values` that are not zero, with the `starts` of their rows and their `indices`
    kManhattan,  // `values` has a row for each point, then one of the lengths of the axes' rings
    kEuclidean,
    kTiers,   // `values` are the tiers' costs, and `indices` has a row of groups for each tier
    kClique,  // the one of `values` among the first `indices[0]`, on the diagonal too, and else
              // zero
  };

  Storage storage;
  int rows;
  int columns;
  Values values;
  Array<int> starts = {};
  Array<int> indices = {};

  bool is_table() const { return storage == Storage::kFull || storage == Storage::kRows; }
  bool is_points() const {
    return storage == Storage::kManhattan || storage == Storage::kEuclidean;
  }
  bool is_clique() const { return storage == Storage::kClique; }
  int axes() const { return static_cast<int>(size_of(values)) / (rows + 1); }

  // Throws unless the parts fit each other, so that nothing reads outside them.
  void check() const;

  // T is the type of the values, or double.
  template <class T>
  void read_row(int i, T* row) const;

  double between_points(int i, int j) const;

  // Whether sums and products of its entries are free of rounding.
  bool has_exact_entries() const;

  Matrix in_full(const Pause& pause) const;

  // The diagonal entries of these rows, and zero for a row beyond the last.
  Values diagonal(const Indices& chosen) const;
};

// A product of flows and distances.
struct Term {
  Matrix flow;
  Matrix distance;
};

// Some rows and columns of a matrix, without the entries that have a background value.
struct Foreground {
  sparse::Rows pattern;  // its values mean nothing
  Values values;         // less the background
};

// Rows and columns beyond the matrix's are empty.
Foreground foreground(const Matrix& matrix, const Indices& rows, const Indices& columns,
                      const Number& background, bool keeps_diagonal, const Pause& pause);

Foreground transposed(const Foreground& part, const Pause& pause);

}  // namespace qap::presolve
