#include "slicing/zones.hpp"

#include "problem/checks.hpp"

namespace qap::slicing {
namespace {

Box box_at(int x, int y, int width, int height) {
  return {{static_cast<double>(x), static_cast<double>(y)},
          {static_cast<double>(width), static_cast<double>(height)}};
}

// Lines between cells that no zone crosses.
class Fences {
 public:
  explicit Fences(const Floor& floor)
      : floor_(floor), bits_((floor.width + 1) * (floor.height + 1)) {}

  // Whether the edge from this corner, along the axis, has a fence or a cell that is not free.
  bool blocks(int x, int y, int axis) const {
    return floor_.kind(x, y) != kFree || floor_.kind(x - axis, y - 1 + axis) != kFree ||
           (bits_[y * (floor_.width + 1) + x] >> axis & 1) != 0;
  }

  // A corner of a wall that juts into the floor needs a fence, which goes on along one of its
  // sides.
  void build_from(int x, int y, int axis) {
    int blocked = 0;
    std::array<int, 2> ways{};
    for (const int axis : {0, 1}) {
      const bool ahead = blocks(x, y, axis);
      const bool behind = blocks(x - 1 + axis, y - axis, axis);
      blocked += (ahead ? 1 : 0) + (behind ? 1 : 0);
      ways[axis] = ahead == behind ? 0 : ahead ? -1 : 1;
    }
    if (blocked != 2 || ways[0] == 0) return;
    const auto edge_from = [&](std::array<int, 2> corner) {
      corner[axis] += lesser(ways[axis], 0);
      return corner;
    };
    for (std::array<int, 2> at{x, y};;) {
      const auto [from_x, from_y] = edge_from(at);
      bits_[from_y * (floor_.width + 1) + from_x] |= 1 << axis;
      at[axis] += ways[axis];
      const auto [next_x, next_y] = edge_from(at);
      const bool is_crossed =
          blocks(at[0], at[1], 1 - axis) && blocks(at[0] - axis, at[1] - 1 + axis, 1 - axis);
      if (is_crossed || blocks(next_x, next_y, axis)) return;
    }
  }

 private:
  const Floor& floor_;
  std::vector<std::uint8_t> bits_;
};

// Any such cutting may come out, such as four zones that wheel round a pillar with no sliver left.
std::vector<Box> between_fences(const Floor& floor, Random random) {
  const int stride = floor.width + 1;
  const int corners = stride * (floor.height + 1);
  Fences fences(floor);
  const int grain = random[-2].below(6);  // fences along one axis make the bays of a hall
  const Shuffle shuffle(random[-1], corners);
  for (int k = 0; k < corners; ++k) {
    const int corner = shuffle(k);
    fences.build_from(corner % stride, corner / stride, grain < 2 ? grain : random[k].below(2));
  }
  std::vector<Box> boxes;
  for (int y = 0; y < floor.height; ++y) {
    for (int x = 0; x < floor.width; ++x) {
      if (floor.kind(x, y) != kFree || !fences.blocks(x, y, 0) || !fences.blocks(x, y, 1)) continue;
      int width = 1;
      int height = 1;
      while (!fences.blocks(x + width, y, 1)) ++width;
      while (!fences.blocks(x, y + height, 0)) ++height;
      boxes.push_back(box_at(x, y, width, height));
    }
  }
  return boxes;
}

// This suits slanting and round walls, which fences would cut into slivers.
std::vector<Box> largest_first(Floor floor, Random random) {
  std::vector<Box> boxes;
  for (int round = 0; round < kMaxZones; ++round) {
    std::pair<double, std::array<int, 4>> best{};
    Indices heights(floor.width + 1);
    Indices rising;
    for (int y = 0; y < floor.height; ++y) {
      for (int x = 0; x <= floor.width; ++x) {
        heights[x] = floor.kind(x, y) == kFree ? heights[x] + 1 : 0;
        while (!rising.empty() && heights[rising.back()] >= heights[x]) {
          const int height = heights[rising.back()];
          rising.pop_back();
          const int left = rising.empty() ? 0 : rising.back() + 1;
          if (height == 0) continue;
          const double liking = 1000 + random[round][x - left][height].below(600);
          best = std::max(best,
                          {liking * (x - left) * height, {left, y + 1 - height, x - left, height}});
        }
        rising.push_back(x);
      }
      rising.clear();
    }
    if (best.first == 0) break;
    const auto [x, y, width, height] = best.second;
    boxes.push_back(box_at(x, y, width, height));
    for (int row = y; row < y + height; ++row)
      std::fill_n(row_of(floor.kinds.data(), row, floor.width) + x, width, kWall);
  }
  return boxes;
}

bool is_of_use(const Problem& problem, const Zone& zone) {
  const auto fits = [&](const Department& one) {
    return one.area <= zone.box.area() + kTolerance &&
           one.least_side <= lesser(zone.box.sides[0], zone.box.sides[1]) + kTolerance;
  };
  const auto first = problem.departments.begin();
  return !(problem.needs_doors && zone.doors.empty()) &&
         std::any_of(first, first + problem.movable, fits);
}

}  // namespace

Zone zone_of(const Problem& problem, const Box& box) {
  const Floor& floor = problem.room;
  require(box.area() > 0 && box.end(0) <= floor.width && box.end(1) <= floor.height,
          "a zone is not on the floor");
  const std::array low{static_cast<int>(box.corner[0]), static_cast<int>(box.corner[1])};
  const std::array high{static_cast<int>(box.end(0)), static_cast<int>(box.end(1))};
  for (int y = low[1]; y < high[1]; ++y) {
    for (int x = low[0]; x < high[0]; ++x) require(floor.kind(x, y) == kFree, "a zone is not free");
  }
  Zone zone{box, {}};
  for (int side = 0; side < 4 && problem.needs_doors; ++side) {
    const int along = side / 2;
    const int edge = side % 2 == 0 ? low[1 - along] : high[1 - along];
    std::array<int, 2> cell{};
    cell[1 - along] = edge - 1 + side % 2;
    bool is_running = false;
    for (cell[along] = low[along]; cell[along] < high[along]; ++cell[along]) {
      const bool is_door = floor.kind(cell[0], cell[1]) == kCorridor;
      if (is_door && !is_running) {
        zone.doors.push_back(box_at(cell[0], cell[1], 0, 0));
        zone.doors.back().corner[1 - along] = edge;
      }
      if (is_door) ++zone.doors.back().sides[along];
      is_running = is_door;
    }
  }
  return zone;
}

std::vector<Zone> drawn_zones(const Problem& problem, Random random) {
  std::vector<Box> boxes = random.below(3) == 0 ? largest_first(problem.room, random[0])
                                                : between_fences(problem.room, random[0]);
  sparse::rank_by(boxes, [](const Box& box) { return -static_cast<Cost>(box.area()); });
  std::vector<Zone> zones;
  for (const Box& box : boxes) {
    Zone zone = zone_of(problem, box);
    if (zones.size() < kMaxZones && is_of_use(problem, zone)) zones.push_back(std::move(zone));
  }
  if (zones.empty()) zones.push_back(zone_of(problem, boxes.at(0)));
  return zones;
}

}  // namespace qap::slicing
