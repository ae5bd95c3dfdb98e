// A floor of square cells, and the ways across it. Points are in cells from its top left corner.
#pragma once

#include <array>

#include "problem/rows.hpp"

namespace qap::slicing {

using sparse::Indices;
using Point = std::array<double, 2>;  // x and y, so that code can take either axis

struct Box {
  Point corner{};
  Point sides{};

  double end(int axis) const { return corner[axis] + sides[axis]; }
  double area() const { return sides[0] * sides[1]; }
  Point centre() const { return {corner[0] + sides[0] / 2, corner[1] + sides[1] / 2}; }
  bool operator==(const Box& other) const { return corner == other.corner && sides == other.sides; }

  // Along an axis. It is negative if there is a gap between the two.
  double overlap(const Box& other, int axis) const {
    return lesser(end(axis), other.end(axis)) - greater(corner[axis], other.corner[axis]);
  }
  double shared_area(const Box& other) const {
    return greater(overlap(other, 0), 0.0) * greater(overlap(other, 1), 0.0);
  }
};

// The first two are those of `Cell` in _problem/floor.py. Any other can be neither taken nor
// crossed.
enum Kind : std::uint8_t { kFree, kCorridor, kWall };

// Cells are numbered row by row.
struct Floor {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> kinds;

  int cells() const { return width * height; }
  int kind(int x, int y) const {
    return x < 0 || y < 0 || x >= width || y >= height ? +kWall : kinds[y * width + x];
  }
  bool is_open(int x, int y) const { return kind(x, y) <= kCorridor; }
  Box box_of(int cell) const {
    const int row = cell / width;
    return {{static_cast<double>(cell % width), static_cast<double>(row)}, {1, 1}};
  }

  template <class Visit>
  void each_neighbour(int cell, Visit visit) const {
    const int x = cell % width;
    if (x > 0) visit(cell - 1);
    if (x + 1 < width) visit(cell + 1);
    if (cell >= width) visit(cell - width);
    if (cell + width < cells()) visit(cell + width);
  }

  // Whether no wall is ever in the way, since the open cells fill a rectangle.
  bool is_unobstructed() const;

  // From the nearest of these cells to every cell, or -1 where no way leads.
  Indices steps_from(const Indices& sources) const;

  // Between every two points, row by row. A way runs along the axes and keeps half a cell from the
  // walls, so between the middles of two cells it is as long as the steps are.
  std::vector<double> walks(const std::vector<Point>& points) const;
};

// Sums a value for each cell over any box, with parts of cells counting in part.
class AreaSums {
 public:
  AreaSums() = default;
  AreaSums(const Floor& floor, const std::vector<double>& values);

  bool empty() const { return sums_.empty(); }
  double over(const Box& box) const;

 private:
  double up_to(double x, double y) const;

  int width_ = 0;
  int height_ = 0;
  std::vector<double> sums_;  // at the corners of the cells
};

}  // namespace qap::slicing
