// Sparse matrices, row by row.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "common/basics.hpp"

namespace qap::sparse {

using Indices = std::vector<int>;

template <class Value>
struct RowsOf {
  Indices starts{0};
  Indices columns;
  std::vector<Value> values;

  int size() const { return static_cast<int>(starts.size()) - 1; }
  int entries() const { return static_cast<int>(columns.size()); }
  int begin(int row) const { return starts[row]; }
  int end(int row) const { return starts[row + 1]; }
  int degree(int row) const { return end(row) - begin(row); }

  // The entry, or -1. Columns must be in order.
  int find(int row, int column) const {
    const auto last = columns.begin() + end(row);
    const auto found = std::lower_bound(columns.begin() + begin(row), last, column);
    return found != last && *found == column ? static_cast<int>(found - columns.begin()) : -1;
  }

  void add(int column, Value value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row() { starts.push_back(entries()); }

  void keep_first(int rows) {
    starts.resize(rows + 1);
    columns.resize(starts.back());
    values.resize(starts.back());
  }

  template <class Visit>
  void each(int row, Visit visit) const {
    for (int e = begin(row), last = end(row); e < last; ++e) visit(columns[e], values[e]);
  }

  bool operator==(const RowsOf& other) const {
    return starts == other.starts && columns == other.columns && values == other.values;
  }
};
using Rows = RowsOf<Cost>;

// Throws unless there are `count` sound rows, each with its columns in order.
void check_rows(const Rows& rows, int count, int columns);

// With the columns of each row in order.
Rows transposed(const Rows& rows, int columns);

// The same rows, with their columns in order.
Rows in_order(const Rows& rows, int columns);

// a + factor * b, with an entry wherever either has one. Columns must be in order.
Rows combined(const Rows& a, const Rows& b, Cost factor);

// For each group, the things that `group_of` puts in it.
Rows members(const Indices& group_of, int groups);

// Sums the rows of each group, and the columns that `column_of` sends to one place.
Rows contracted(const Rows& rows, const Rows& groups, const Indices& column_of, int columns,
                bool keep_diagonal);

// Rows that belong to someone else, with their columns in order.
struct Pattern {
  const int* starts;
  int size;
  const int* columns;
};

// For each of `count` rows and columns, writes the position of its entry, or -1.
void find_entries(const Pattern& pattern, const int* rows, const int* columns, std::ptrdiff_t count,
                  int* positions);

// These rows and columns, in this order, with the position of each entry as its value. Any may
// repeat, and those beyond the pattern are empty. Gives nothing if that is more than `most`
// entries.
std::optional<Rows> part_of(const Pattern& pattern, const Indices& rows, const Indices& columns,
                            int most);

Indices identity(int size);
Indices inverse(const Indices& permutation);

// Sorts `items` by `keys[item]`, and equal ones by their own value.
void sort_by(Indices& items, const std::vector<Cost>& keys);

// Keeps the order of those with equal keys.
template <class Item, class Key>
void rank_by(std::vector<Item>& items, Key key_of) {
  std::vector<Cost> keys(items.size());
  std::transform(items.begin(), items.end(), keys.begin(), key_of);
  Indices order = identity(static_cast<int>(items.size()));
  sort_by(order, keys);
  std::vector<Item> ranked(items.size());
  for (std::size_t k = 0; k < ranked.size(); ++k) ranked[k] = std::move(items[order[k]]);
  items = std::move(ranked);
}

// Rows whose entries can be looked up. Columns must be in order.
class Entries {
 public:
  Entries() = default;
  Entries(Rows rows, int columns);

  const Rows& rows() const { return rows_; }
  bool empty() const { return rows_.columns.empty(); }

  Cost operator()(int row, int column) const {
    if (words_ == 0) return search(row, column);
    const std::size_t word = static_cast<std::size_t>(row) * words_ + column / 64;
    const std::uint64_t from_here = bits_[word] >> column % 64;
    return (from_here & 1) == 0 ? 0 : rows_.values[ends_[word] - __builtin_popcountll(from_here)];
  }

 private:
  Cost search(int row, int column) const;

  Rows rows_;
  int words_ = 0;                    // of a row's bitmap; 0 where that would be too large
  std::vector<std::uint64_t> bits_;  // which entries there are
  Indices ends_;                     // the entries up to the end of each word
};

}  // namespace qap::sparse
