#include "problem/rows.hpp"

#include <numeric>

#include "problem/checks.hpp"

namespace qap::sparse {

void check_rows(const Rows& rows, int count, int columns) {
  require(count >= 0 && rows.size() == count && rows.starts.front() == 0 &&
              rows.starts.back() == rows.entries() &&
              std::is_sorted(rows.starts.begin(), rows.starts.end()) &&
              rows.values.size() == rows.columns.size(),
          "a sparse matrix has another size");
  for (int row = 0; row < count; ++row) {
    int last = -1;
    rows.each(row, [&](int column, Cost) {
      require(last < column && column < columns, "a sparse matrix's columns must be in order");
      last = column;
    });
  }
}

Rows transposed(const Rows& rows, int columns) {
  Rows result{Indices(columns + 1), Indices(rows.entries()), std::vector<Cost>(rows.entries())};
  for (const int column : rows.columns) ++result.starts[column + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  Indices next = result.starts;
  for (int row = 0; row < rows.size(); ++row) {
    rows.each(row, [&](int column, Cost value) {
      result.columns[next[column]] = row;
      result.values[next[column]++] = value;
    });
  }
  return result;
}

Rows in_order(const Rows& rows, int columns) {
  return transposed(transposed(rows, columns), rows.size());
}

Rows combined(const Rows& a, const Rows& b, Cost factor) {
  Rows sum;
  sum.columns.reserve(a.columns.size());
  sum.values.reserve(a.columns.size());
  for (int row = 0; row < a.size(); ++row) {
    int e = a.begin(row);
    b.each(row, [&](int column, Cost value) {
      for (; e < a.end(row) && a.columns[e] < column; ++e) sum.add(a.columns[e], a.values[e]);
      const bool in_both = e < a.end(row) && a.columns[e] == column;
      sum.add(column, (in_both ? a.values[e++] : 0) + factor * value);
    });
    for (; e < a.end(row); ++e) sum.add(a.columns[e], a.values[e]);
    sum.end_row();
  }
  return sum;
}

Rows members(const Indices& group_of, int groups) {
  Rows rows;
  for (const int group : group_of) {
    rows.add(group, 1);
    rows.end_row();
  }
  return transposed(rows, groups);
}

Rows contracted(const Rows& rows, const Rows& groups, const Indices& column_of, int columns,
                bool keep_diagonal) {
  Rows result;
  Indices entry_of(columns, -1);
  for (int group = 0; group < groups.size(); ++group) {
    groups.each(group, [&](int row, Cost) {
      rows.each(row, [&](int old_column, Cost value) {
        const int column = column_of[old_column];
        if (column == group && !keep_diagonal) return;
        if (entry_of[column] < result.starts.back()) {
          entry_of[column] = result.entries();
          result.add(column, 0);
        }
        result.values[entry_of[column]] += value;
      });
    });
    result.end_row();
  }
  return result;
}

void find_entries(const Pattern& pattern, const int* rows, const int* columns, std::ptrdiff_t count,
                  int* positions) {
  for (std::ptrdiff_t k = 0; k < count; ++k) {
    require(0 <= rows[k] && rows[k] < pattern.size, "there is no such row");
    const int* const end = pattern.columns + pattern.starts[rows[k] + 1];
    const int* const entry =
        std::lower_bound(pattern.columns + pattern.starts[rows[k]], end, columns[k]);
    positions[k] =
        entry != end && *entry == columns[k] ? static_cast<int>(entry - pattern.columns) : -1;
  }
}

std::optional<Rows> part_of(const Pattern& pattern, const Indices& rows, const Indices& columns,
                            int most) {
  const int width = columns.empty() ? 0 : 1 + *std::max_element(columns.begin(), columns.end());
  const Rows copies = members(columns, width);
  Rows part;
  for (const int i : rows) {
    for (int e = i < pattern.size ? pattern.starts[i] : 0;
         i < pattern.size && e < pattern.starts[i + 1]; ++e) {
      if (pattern.columns[e] < width)
        copies.each(pattern.columns[e], [&](int copy, Cost) { part.add(copy, e); });
    }
    if (part.entries() > most) return std::nullopt;
    part.end_row();
  }
  if (std::is_sorted(columns.begin(), columns.end())) return part;
  return in_order(part, static_cast<int>(columns.size()));
}

Indices identity(int size) {
  Indices indices(size);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

Indices inverse(const Indices& permutation) {
  Indices result(permutation.size());
  for (std::size_t i = 0; i < result.size(); ++i) result[permutation[i]] = static_cast<int>(i);
  return result;
}

void sort_by(Indices& items, const std::vector<Cost>& keys) {
  std::sort(items.begin(), items.end(),
            [&](int a, int b) { return Ranked{keys[a], a} < Ranked{keys[b], b}; });
}

Entries::Entries(Rows rows, int columns) : rows_(std::move(rows)) {
  constexpr std::int64_t kMaxBits = std::int64_t{1} << 26;
  if (empty() || std::int64_t{rows_.size()} * columns > kMaxBits) return;
  words_ = (columns + 63) / 64;
  bits_.resize(static_cast<std::size_t>(rows_.size()) * words_);
  ends_.resize(bits_.size());
  for (int row = 0; row < rows_.size(); ++row) {
    for (int e = rows_.begin(row); e < rows_.end(row); ++e) {
      const int word = row * words_ + rows_.columns[e] / 64;
      bits_[word] |= 1ULL << rows_.columns[e] % 64;
      ends_[word] = e + 1;
    }
  }
}

Cost Entries::search(int row, int column) const {
  if (empty() || rows_.degree(row) == 0) return 0;
  int e = rows_.begin(row);
  // In a full row, each entry stands at its own column.
  if (column < rows_.degree(row) && rows_.columns[e + column] == column)
    return rows_.values[e + column];
  for (int left = rows_.degree(row); left > 1; left -= left / 2) {
    e += rows_.columns[e + left / 2] <= column ? left / 2 : 0;
  }
  return rows_.columns[e] == column ? rows_.values[e] : 0;
}

}  // namespace qap::sparse
