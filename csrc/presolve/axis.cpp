#include "presolve/axis.hpp"

#include <cmath>

namespace qap::presolve {
namespace {

constexpr double kFloatSlack =
    0x1p-21;  // of the line's length: a few roundings in single precision
constexpr double kLargestExact = 0x1p53;

// The only axis with steps of this sign that fits the rows of the first location and of an end.
std::optional<Axis> guessed(const Matrix& matrix, int sign) {
  const int n = matrix.rows;
  std::vector<double> row(n);
  const auto furthest_from = [&](int own) {
    matrix.read_row(own, row.data());
    for (double& entry : row) entry *= sign;
    row[own] = -HUGE_VAL;
    return static_cast<int>(std::max_element(row.begin(), row.end()) - row.begin());
  };
  const int end = furthest_from(0);
  const double furthest = row[furthest_from(end)];
  Axis axis{Indices(n, -1), 0, 0, 0};
  axis.order[0] = end;
  row[end] = HUGE_VAL;
  const double nearest = *std::min_element(row.begin(), row.end());
  const double step = (furthest - nearest) / (n - 2);
  if (!(step > 0) || !std::isfinite(step * n)) return std::nullopt;
  for (int l = 0; l < n; ++l) {
    if (l == end) continue;
    int& holder = axis.order[clamped<long>(1 + std::lrint((row[l] - nearest) / step), 1, n - 1)];
    if (holder >= 0) return std::nullopt;
    holder = l;
  }
  if (axis.order.back() < end) std::reverse(axis.order.begin(), axis.order.end());
  const double slack = are_whole(matrix.values) ? 0 : kFloatSlack * furthest * sign;
  const bool is_plain = std::abs(nearest - step) <= slack;
  axis.step = sign * (is_plain ? furthest / (n - 1) : step);
  axis.offset = is_plain ? 0 : sign * (nearest - step);
  return axis;
}

// Sets the axis's error.
bool holds(const Matrix& matrix, const Pause& pause, Axis& axis) {
  const int n = matrix.rows;
  const double length = std::abs(axis.step) * (n - 1);
  const bool is_whole = are_whole(matrix.values);
  if (is_whole && length + std::abs(axis.offset) >= kLargestExact) return false;
  const double slack = is_whole ? 0 : lesser(kFloatSlack * length, std::abs(axis.step) / 8);
  const auto agrees = [&](double entry, int steps) {
    axis.error = greater(axis.error, std::abs(entry - (axis.offset + axis.step * steps)));
    return axis.error <= slack;
  };
  const Indices& order = axis.order;
  if (matrix.is_points()) {  // the triangle inequality does the rest
    for (int k = 1; k < n; ++k) {
      if (!agrees(matrix.between_points(order[0], order[k]), k) ||
          !agrees(matrix.between_points(order[k - 1], order[k]), 1))
        return false;
    }
    // A step to the side shows in its own length, and may add up along the line.
    double path = 0;
    for (int k = 1; k < n; ++k) path += matrix.between_points(order[k - 1], order[k]);
    axis.error = 2 * axis.error + std::abs(path - length);
    return axis.offset == 0 && axis.error <= 4 * slack;
  }
  std::vector<double> row(n);
  for (int a = 0; a < n; ++a) {
    if (a % 64 == 63) pause();
    matrix.read_row(order[a], row.data());
    for (int b = 0; b < n; ++b) {
      if (b != a && !agrees(row[order[b]], std::abs(a - b))) return false;
    }
  }
  return true;
}

}  // namespace

std::optional<Axis> axis_of(const Matrix& matrix, const Pause& pause) {
  if (matrix.rows < 3) return std::nullopt;
  for (const int sign : {1, -1}) {
    std::optional<Axis> axis = guessed(matrix, sign);
    if (axis && holds(matrix, pause, *axis)) return axis;
  }
  return std::nullopt;
}

}  // namespace qap::presolve
