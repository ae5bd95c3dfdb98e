#include "presolve/offsets.hpp"

#include <cmath>

#include "presolve/scaling.hpp"

namespace qap::presolve {
namespace {

constexpr double kDominance = 16;  // of a common part over the typical difference from it
constexpr int kSampledLines = 64;
constexpr std::size_t kGlanceStride = 17;
constexpr std::size_t kGlanceMargin = 20;

template <class T>
using Line = std::vector<T>;

// It is an entry, so whole numbers stay whole. It reorders the line.
template <class T>
T median(Line<T>& line) {
  const auto middle = line.begin() + static_cast<std::ptrdiff_t>(line.size() / 2);
  std::nth_element(line.begin(), middle, line.end());
  return *middle;
}

// Counts the entries that differ from their line's median, and those of them that do so by far less
// than a typical median.
struct Closeness {
  std::size_t differing = 0;
  std::size_t near = 0;

  bool shows_an_offset() const { return near > differing / 2; }
};

template <class T>
Closeness closeness_of(std::vector<Line<T>>& lines) {
  Line<T> offsets;
  Line<double> sizes;
  for (Line<T>& line : lines) {
    offsets.push_back(median(line));
    sizes.push_back(std::abs(static_cast<double>(offsets.back())));
  }
  const double size = median(sizes);
  Closeness counts;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    for (const T entry : lines[k]) {
      if (std::abs(static_cast<double>(entry)) > 1e300) return {};
      const double gap = std::abs(difference(entry, offsets[k]));
      counts.differing += gap != 0 ? 1 : 0;
      counts.near += gap != 0 && kDominance * gap < size ? 1 : 0;
    }
  }
  return counts;
}

// Short decimals stay so, and are then searched exactly.
template <class T, class Offset>
Values shifted(const Array<T>& values, const Pause& pause, Offset offset) {
  if constexpr (std::is_same_v<T, double>) {
    if (const int decimals = decimals_of(values, pause).value_or(0); decimals > 0) {
      const double unit = std::rint(std::pow(10, decimals));
      return made<double>(values.size, pause, [&](std::size_t k) {
        return std::rint((values[k] - offset(k)) * unit) / unit;
      });
    }
  }
  return less(values, pause, offset);
}

template <class T>
bool level_pairs(Matrix& matrix, const Array<T>& entries, const Pause& pause) {
  const int n = matrix.rows;
  if (n < 2) return false;
  std::vector<Line<T>> sample(1);
  for (int i = 0; i < n; i += 1 + n / kSampledLines) {
    const T* row = row_of(entries.data, i, n);
    sample[0].insert(sample[0].end(), row, row + i);
    sample[0].insert(sample[0].end(), row + i + 1, row + n);
  }
  // A glance that is nowhere near spares most matrices the median of the whole sample.
  std::vector<Line<T>> glance(1);
  for (std::size_t k = 0; k < sample[0].size(); k += kGlanceStride)
    glance[0].push_back(sample[0][k]);
  const Closeness at_a_glance = closeness_of(glance);
  if (at_a_glance.differing > 5 * at_a_glance.near + kGlanceMargin) return false;
  if (!closeness_of(sample).shows_an_offset()) return false;
  // The diagonal meets only the other diagonal, so it has an offset of its own.
  Line<T> diagonal(n);
  for (int i = 0; i < n; ++i) diagonal[i] = row_of(entries.data, i, n)[i];
  const T of_pairs = median(sample[0]);
  const T of_diagonal = median(diagonal);
  matrix.values = shifted(entries, pause, [&](std::size_t k) {
    return static_cast<unsigned>(k) % (n + 1U) == 0 ? of_diagonal : of_pairs;
  });
  return true;
}

template <class T>
bool level_lines(Matrix& matrix, const Array<T>& entries, bool by_column, const Pause& pause) {
  const int count = matrix.rows;  // of lines; only a square matrix goes by column
  const int width = matrix.columns;
  const auto line_at = [&](int i) {
    pause();
    Line<T> line(width);
    for (int k = 0; k < width; ++k) {
      line[k] = by_column ? row_of(entries.data, k, width)[i] : row_of(entries.data, i, width)[k];
    }
    return line;
  };
  std::vector<Line<T>> sample;
  for (int i = 0; i < count; i += 1 + count / kSampledLines) sample.push_back(line_at(i));
  if (entries.size == 0 || !closeness_of(sample).shows_an_offset()) return false;
  Line<T> offsets(count);
  for (int i = 0; i < count; ++i) {
    Line<T> line = line_at(i);
    offsets[i] = median(line);
  }
  matrix.values = shifted(entries, pause, [&](std::size_t k) {
    return offsets[by_column ? static_cast<int>(k) % width : static_cast<int>(k) / width];
  });
  return true;
}

}  // namespace

bool level_pairs(Matrix& matrix, const Pause& pause) {
  return std::visit([&](const auto& entries) { return level_pairs(matrix, entries, pause); },
                    matrix.values);
}

bool level_lines(Matrix& matrix, const Pause& pause) {
  const auto level = [&](bool by_column) {
    return std::visit(
        [&](const auto& entries) { return level_lines(matrix, entries, by_column, pause); },
        matrix.values);
  };
  const bool has_levelled_rows = level(false);
  return (matrix.rows == matrix.columns && level(true)) || has_levelled_rows;
}

}  // namespace qap::presolve
