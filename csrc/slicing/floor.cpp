#include "slicing/floor.hpp"

#include <cmath>

namespace qap::slicing {
namespace {

double manhattan(const Point& a, const Point& b) {
  return std::abs(a[0] - b[0]) + std::abs(a[1] - b[1]);
}

// The cells whose middles surround the point, and can be reached from it.
Indices cells_around(const Floor& floor, const Point& point) {
  const auto x = static_cast<int>(clamped(point[0], 0.0, floor.width - 0.5));
  const auto y = static_cast<int>(clamped(point[1], 0.0, floor.height - 0.5));
  if (!floor.is_open(x, y)) {  // only in a plan that breaks the rules
    std::pair<double, int> nearest{HUGE_VAL, 0};
    for (int cell = 0; cell < floor.cells(); ++cell) {
      if (floor.kinds[cell] == kFree)
        nearest = std::min(nearest, {manhattan(point, floor.box_of(cell).centre()), cell});
    }
    return {nearest.second};
  }
  const int other_x = point[0] < x + 0.5 ? x - 1 : x + 1;
  const int other_y = point[1] < y + 0.5 ? y - 1 : y + 1;
  Indices found{y * floor.width + x};
  if (floor.is_open(other_x, y)) found.push_back(y * floor.width + other_x);
  if (floor.is_open(x, other_y)) found.push_back(other_y * floor.width + x);
  if (found.size() > 1 && floor.is_open(other_x, other_y))
    found.push_back(other_y * floor.width + other_x);
  return found;
}

}  // namespace

bool Floor::is_unobstructed() const {
  std::array<int, 2> low{width, height};
  std::array<int, 2> high{};
  int open = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      if (!is_open(x, y)) continue;
      low = {lesser(low[0], x), lesser(low[1], y)};
      high = {greater(high[0], x + 1), greater(high[1], y + 1)};
      ++open;
    }
  }
  return open == (high[0] - low[0]) * (high[1] - low[1]);
}

Indices Floor::steps_from(const Indices& sources) const {
  Indices steps(cells(), -1);
  Indices queue = sources;
  queue.reserve(cells());
  for (const int cell : sources) steps[cell] = 0;
  for (std::size_t k = 0; k < queue.size(); ++k) {
    const int cell = queue[k];
    each_neighbour(cell, [&](int next) {
      if (steps[next] >= 0 || kinds[next] > kCorridor) return;
      steps[next] = steps[cell] + 1;
      queue.push_back(next);
    });
  }
  return steps;
}

// A way that meets a wall passes the middle of a cell beside each end. Any other is straight.
std::vector<double> Floor::walks(const std::vector<Point>& points) const {
  const std::size_t n = points.size();
  const bool is_straight = is_unobstructed();
  std::vector<Indices> around(n);
  for (std::size_t i = 0; i < n && !is_straight; ++i) around[i] = cells_around(*this, points[i]);
  std::vector<double> lengths(n * n);
  for (std::size_t i = 1; i < n; ++i) {
    std::vector<double> least(i, HUGE_VAL);
    std::vector<bool> meets_a_wall(i);
    for (const int from : around[i]) {
      const Indices steps = steps_from({from});
      const Point start = box_of(from).centre();
      for (std::size_t j = 0; j < i; ++j) {
        for (const int to : around[j]) {
          const Point end = box_of(to).centre();
          if (steps[to] < 0) continue;
          if (steps[to] > manhattan(start, end)) meets_a_wall[j] = true;
          least[j] =
              lesser(least[j], manhattan(points[i], start) + steps[to] + manhattan(end, points[j]));
        }
      }
    }
    for (std::size_t j = 0; j < i; ++j)
      lengths[i * n + j] = lengths[j * n + i] =
          meets_a_wall[j] ? least[j] : manhattan(points[i], points[j]);
  }
  return lengths;
}

AreaSums::AreaSums(const Floor& floor, const std::vector<double>& values)
    : width_(floor.width),
      height_(floor.height),
      sums_(static_cast<std::size_t>(width_ + 1) * (height_ + 1)) {
  for (int y = 0; y < height_; ++y) {
    double* const row = row_of(sums_.data(), y + 1, width_ + 1);
    double sum = 0;
    for (int x = 0; x < width_; ++x) row[x + 1] = row[x - width_] + (sum += values[y * width_ + x]);
  }
}

double AreaSums::up_to(double x, double y) const {
  const int column = clamped(static_cast<int>(x), 0, width_ - 1);
  const int row = clamped(static_cast<int>(y), 0, height_ - 1);
  const double across = clamped(x - column, 0.0, 1.0);
  const double* const above = row_of(sums_.data(), row, width_ + 1) + column;
  const double* const below = above + width_ + 1;
  const double top = above[0] + across * (above[1] - above[0]);
  return top + clamped(y - row, 0.0, 1.0) * (below[0] + across * (below[1] - below[0]) - top);
}

double AreaSums::over(const Box& box) const {
  const auto [x, y] = box.corner;
  return (up_to(box.end(0), box.end(1)) - up_to(x, box.end(1))) -
         (up_to(box.end(0), y) - up_to(x, y));
}

}  // namespace qap::slicing
