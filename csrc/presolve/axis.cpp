#include "presolve/axis.hpp"

#include <cmath>

namespace qap::presolve {
namespace {

constexpr int kCellsToAHole = 2;
constexpr double kLargestExact = 0x1p53;

// Floats may be of single precision, or rounded to three digits of a step.
double slack_of(const Matrix& matrix, double step) {
  const double share = clamped(0x1p-21 * matrix.rows, 1.0 / 256, 1.0 / 8);
  return are_whole(matrix.values) ? 0 : share * std::abs(step);
}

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
  std::vector<double> sorted = row;
  std::sort(sorted.begin(), sorted.end());
  const double nearest = sorted[1];
  double least_gap = HUGE_VAL;
  for (int k = 2; k < n; ++k) least_gap = lesser(least_gap, sorted[k] - sorted[k - 1]);
  if (!(least_gap > 0) || !((furthest - nearest) / least_gap < kCellsToAHole * n))
    return std::nullopt;
  int steps = 0;  // from the nearest to the furthest
  for (int k = 2; k < n; ++k)
    steps += static_cast<int>(std::rint((sorted[k] - sorted[k - 1]) / least_gap));
  const double step = (furthest - nearest) / steps;
  if (!std::isfinite(step * kCellsToAHole * n)) return std::nullopt;
  const bool is_plain = std::abs(nearest - step) <= 2 * slack_of(matrix, step);
  Axis axis{Indices(steps + 2, n), sign * (is_plain ? furthest / (steps + 1) : step),
            is_plain ? 0 : sign * (nearest - step), 0};
  axis.order[0] = end;
  for (int l = 0; l < n; ++l) {
    if (l == end) continue;
    int& holder =
        axis.order[clamped<long>(1 + std::lrint((row[l] - nearest) / step), 1, steps + 1)];
    if (holder < n) return std::nullopt;
    holder = l;
  }
  if (axis.order.back() < end) std::reverse(axis.order.begin(), axis.order.end());
  return axis;
}

// Sets the axis's error.
bool holds(const Matrix& matrix, const Pause& pause, Axis& axis) {
  const int n = matrix.rows;
  const double length = std::abs(axis.step) * (axis.cells() - 1);
  if (are_whole(matrix.values) && length + std::abs(axis.offset) >= kLargestExact) return false;
  const double slack = slack_of(matrix, axis.step);
  const auto agrees = [&](double entry, int steps) {
    axis.error = greater(axis.error, std::abs(entry - (axis.offset + axis.step * steps)));
    return axis.error <= slack;
  };
  const Indices& order = axis.order;
  Indices cells;  // those that are no holes
  for (int k = 0; k < axis.cells(); ++k) order[k] < n ? cells.push_back(k) : void();
  if (matrix.is_points()) {  // the triangle inequality does the rest
    double path = 0;
    for (int k = 1; k < n; ++k) {
      if (!agrees(matrix.between_points(order[0], order[cells[k]]), cells[k])) return false;
      path += matrix.between_points(order[cells[k - 1]], order[cells[k]]);
    }
    axis.error = 2 * axis.error + std::abs(path - length);
    return axis.offset == 0 && axis.error <= 4 * slack;
  }
  std::vector<double> row(n);
  for (const int a : cells) {
    if (a % 64 == 63) pause();
    matrix.read_row(order[a], row.data());
    for (const int b : cells) {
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
