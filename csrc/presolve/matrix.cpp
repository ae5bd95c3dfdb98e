#include "presolve/matrix.hpp"

#include <cmath>
#include <numeric>

#include "problem/checks.hpp"

namespace qap::presolve {
namespace {

using Storage = Matrix::Storage;

constexpr double kLargestWholeFloat = 0x1p14;

template <class T, class Entry>
T between(const Matrix& points, const Entry* coordinates, int axes, int i, int j) {
  const bool is_euclidean = points.storage == Storage::kEuclidean;
  const Entry* periods = row_of(coordinates, points.rows, axes);
  Entry total = 0;
  for (int axis = 0; axis < axes; ++axis) {
    Entry gap = std::abs(row_of(coordinates, i, axes)[axis] - row_of(coordinates, j, axes)[axis]);
    if (periods[axis] != 0) gap = lesser(gap, periods[axis] - gap);
    total += is_euclidean ? gap * gap : gap;
  }
  return is_euclidean ? static_cast<T>(std::sqrt(total)) : static_cast<T>(total);
}

template <class Entry, class T>
void read_tiers(const Matrix& tiers, const Array<Entry>& costs, int i, T* row) {
  std::fill_n(row, tiers.columns, T{0});
  for (auto tier = static_cast<int>(costs.size) - 1; tier >= 0; --tier) {
    const int* groups = row_of(tiers.indices.data, tier, tiers.rows);
    for (int j = 0; j < tiers.columns; ++j) {
      if (groups[j] != groups[i]) row[j] = static_cast<T>(costs[tier]);
    }
  }
}

// The entries of `values` at the positions that the pattern holds.
Values gathered(const Values& values, const sparse::Rows& pattern, const Pause& pause) {
  return std::visit(
      [&](const auto& array) -> Values {
        return made<EntryOf<decltype(array)>>(
            pattern.values.size(), pause, [&](std::size_t k) { return array[pattern.values[k]]; });
      },
      values);
}

}  // namespace

void Matrix::check() const {
  const std::size_t count = size_of(values);
  const auto height = static_cast<std::size_t>(rows);
  if (storage == Storage::kFull) {
    require(count == height * columns, "a full matrix needs all its entries");
  } else if (storage == Storage::kRows) {
    require(starts.size == height + 1 && starts[0] == 0 &&
                std::is_sorted(starts.begin(), starts.end()) &&
                static_cast<std::size_t>(starts[rows]) == count && indices.size == count &&
                std::all_of(indices.begin(), indices.end(),
                            [&](int column) { return 0 <= column && column < columns; }),
            "the rows of a sparse matrix are broken");
  } else if (is_clique()) {
    require(
        rows == columns && count == 1 && indices.size == 1 && 0 <= indices[0] && indices[0] <= rows,
        "a clique needs a value and its size");
  } else {
    const bool fits = is_points() ? count % (height + 1) == 0 : indices.size == count * height;
    require(rows == columns && count > 0 && fits, "each location needs a point or its groups");
  }
}

template <class T>
void Matrix::read_row(int i, T* row) const {
  std::visit(
      [&](const auto& array) {
        if (storage == Storage::kFull) {
          const auto* entries = row_of(array.data, i, columns);
          for (int j = 0; j < columns; ++j) row[j] = static_cast<T>(entries[j]);
        } else if (storage == Storage::kRows) {
          std::fill_n(row, columns, T{0});
          for (int e = starts[i]; e < starts[i + 1]; ++e)
            row[indices[e]] = static_cast<T>(array[e]);
        } else if (storage == Storage::kTiers) {
          read_tiers(*this, array, i, row);
        } else if (is_clique()) {
          for (int j = 0; j < columns; ++j)
            row[j] = static_cast<T>(greater(i, j) < indices[0] ? array[0] : 0);
        } else {
          for (int j = 0, count = axes(); j < columns; ++j)
            row[j] = between<T>(*this, array.data, count, i, j);
        }
      },
      values);
}

template void Matrix::read_row(int i, Cost* row) const;
template void Matrix::read_row(int i, double* row) const;

double Matrix::between_points(int i, int j) const {
  return std::visit(
      [&](const auto& array) { return between<double>(*this, array.data, axes(), i, j); }, values);
}

bool Matrix::has_exact_entries() const {
  if (are_whole(values)) return true;
  const auto& entries = std::get<Array<double>>(values);
  return is_table() && std::all_of(entries.begin(), entries.end(), [](double entry) {
           return std::abs(entry) <= kLargestWholeFloat && entry == std::rint(entry);
         });
}

Matrix Matrix::in_full(const Pause& pause) const {
  if (storage == Storage::kFull) return *this;
  const auto write_out = [&](const auto& array) -> Values {
    using T = EntryOf<decltype(array)>;
    return made_by_rows<T>(rows, columns, pause, [&](int i, T* row) { read_row(i, row); });
  };
  return {Storage::kFull, rows, columns, std::visit(write_out, values)};
}

Values Matrix::diagonal(const Indices& chosen) const {
  return std::visit(
      [&](const auto& array) -> Values {
        std::vector<EntryOf<decltype(array)>> entries(chosen.size());
        for (std::size_t k = 0; k < chosen.size(); ++k) {
          const int i = chosen[k];
          if (is_clique() && i < indices[0]) entries[k] = array[0];
          if (i >= rows || !is_table()) continue;
          if (storage == Storage::kFull) {
            entries[k] = row_of(array.data, i, columns)[i];
            continue;
          }
          const int* end = indices.data + starts[i + 1];
          const int* found = std::lower_bound(indices.data + starts[i], end, i);
          if (found != end && *found == i) entries[k] = array[found - indices.data];
        }
        return array_of(std::move(entries));
      },
      values);
}

Foreground foreground(const Matrix& matrix, const Indices& rows, const Indices& columns,
                      const Number& background, bool keeps_diagonal, const Pause& pause) {
  const Matrix table = matrix.is_table() ? matrix : matrix.in_full(pause);
  Indices rank(table.columns, -1);
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (columns[k] < table.columns) rank[columns[k]] = static_cast<int>(k);
  }
  sparse::Rows pattern;  // of positions among the table's values
  const auto find = [&](const auto& array) {
    const auto common = as<EntryOf<decltype(array)>>(background);
    const bool is_full = table.storage == Storage::kFull;
    std::size_t unpaused = 0;
    for (const int i : rows) {
      const Cost first = i >= table.rows ? 0 : is_full ? Cost{i} * table.columns : table.starts[i];
      const Cost last = i >= table.rows ? 0 : is_full ? first + table.columns : table.starts[i + 1];
      for (Cost e = first; e < last; ++e) {
        const int j = is_full ? static_cast<int>(e - first) : table.indices[e];
        if (array[e] != common && rank[j] >= 0 && (keeps_diagonal || j != i))
          pattern.add(rank[j], e);
      }
      pattern.end_row();
      unpaused += last - first;
      if (unpaused > kBlock) pause();
      unpaused %= kBlock + 1;
    }
  };
  std::visit(find, table.values);
  if (!std::is_sorted(columns.begin(), columns.end())) {
    pattern = sparse::in_order(pattern, static_cast<int>(columns.size()));
  }
  const auto less_background = [&](const auto& array) -> Values {
    const auto common = as<EntryOf<decltype(array)>>(background);
    if (common == 0) return array;
    return less(array, pause, [&](std::size_t) { return common; });
  };
  Values values = std::visit(less_background, gathered(table.values, pattern, pause));
  require(std::isfinite(largest(values)),
          "costs could overflow floating point; scale the matrices down");
  return {std::move(pattern), std::move(values)};
}

Foreground transposed(const Foreground& part, const Pause& pause) {
  sparse::Rows positions = part.pattern;
  std::iota(positions.values.begin(), positions.values.end(), 0);
  sparse::Rows pattern = sparse::transposed(positions, positions.size());
  Values values = gathered(part.values, pattern, pause);
  return {std::move(pattern), std::move(values)};
}

}  // namespace qap::presolve
