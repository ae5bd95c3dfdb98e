#include "slicing/problem.hpp"

#include <cmath>

namespace qap::slicing {
namespace {

constexpr int kMostTiles = 1600;
constexpr int kMostTileSteps = 20'000'000;  // tiles times cells
constexpr int kPairsToAFlow = 6;            // with fewer, a table is quicker

// A tile is the open cells of a square that hang together. Returns the most central cell of each.
Indices lay_tiles(const Floor& floor, int side, Indices& tile_of) {
  const auto square_of = [&](int cell) {
    return std::pair(cell % floor.width / side, cell / floor.width / side);
  };
  tile_of.assign(floor.cells(), -1);
  Indices middles;
  for (int root = 0; root < floor.cells(); ++root) {
    if (floor.kinds[root] != kFree || tile_of[root] >= 0) continue;
    Indices cells{root};
    tile_of[root] = static_cast<int>(middles.size());
    for (std::size_t k = 0; k < cells.size(); ++k) {
      floor.each_neighbour(cells[k], [&](int next) {
        if (floor.kinds[next] != kFree || tile_of[next] >= 0 || square_of(next) != square_of(root))
          return;
        tile_of[next] = tile_of[root];
        cells.push_back(next);
      });
    }
    middles.push_back(cells[cells.size() / 2]);
  }
  for (int& tile : tile_of) tile = greater(tile, 0);
  return middles;
}

void set_detours(const std::function<void()>& pause, Problem& problem) {
  const Floor& floor = problem.floor;
  const int most = lesser(kMostTiles, kMostTileSteps / floor.cells());
  Indices middles;
  for (int side = 1; side == 1 || static_cast<int>(middles.size()) > most; side += 1 + side / 4) {
    if (side > 2 * greater(floor.width, floor.height)) return;  // a floor of countless small rooms
    middles = lay_tiles(floor, side, problem.tile_of);
  }
  problem.tiles = static_cast<int>(middles.size());
  for (const int from : middles) {
    pause();
    const Indices steps = floor.steps_from({from});
    for (const int to : middles) {
      const int straight = std::abs(from % floor.width - to % floor.width) +
                           std::abs(from / floor.width - to / floor.width);
      problem.detours.push_back(clamped(steps[to] - straight, 0, UINT16_MAX));
    }
  }
}

}  // namespace

void Problem::prepare(const std::function<void()>& pause) {
  room = floor;
  for (int cell = 0; cell < floor.cells(); ++cell) {
    for (int i = movable; i < size(); ++i) {
      if (departments[i].pins.shared_area(floor.box_of(cell)) > 0) room.kinds[cell] = kWall;
    }
  }
  spare_area = static_cast<double>(std::count(room.kinds.begin(), room.kinds.end(), kFree));
  for (int i = 0; i < movable; ++i) spare_area -= departments[i].area;

  const bool is_unobstructed = floor.is_unobstructed();
  const double across = floor.width + floor.height;
  std::vector<Indices> lists(size());
  for (const Pair& flow : flows) {
    weight += std::abs(flow.amount);
    lists[flow.first].push_back(flow.second);
    lists[flow.second].push_back(flow.first);
  }
  most_cost = weight * (is_unobstructed ? 2 * across : across + floor.cells());
  for (int i = 0; i < size(); ++i) {
    for (const int other : lists[i]) other < movable ? partners.add(other, 1) : void();
    partners.end_row();
    if (departments[i].linear.empty()) continue;
    double top = 0;
    for (int cell = 0; cell < floor.cells(); ++cell)
      top = greater(top, std::abs(departments[i].linear.over(floor.box_of(cell))));
    most_cost += top;
    weight += top / across;
  }
  weight = weight > 0 ? weight / size() : 1;

  if (!is_unobstructed) set_detours(pause, *this);
  if (tiles > 0 || by_means || static_cast<int>(flows.size()) * kPairsToAFlow < size() * size() / 2)
    return;
  const int stride = round_up(size(), kLanes);
  flow_table.resize(static_cast<std::size_t>(size()) * stride);
  for (const auto& [first, second, amount] : flows)
    flow_table[greater(first, second) * stride + lesser(first, second)] =
        static_cast<float>(amount / weight);
}

double Problem::spread(const Box& a, const Box& b) {
  double sum = 0;
  for (const int axis : {0, 1}) {
    const double overlap = a.overlap(b, axis);
    if (overlap <= 0) continue;
    const double apart = std::abs(a.centre()[axis] - b.centre()[axis]);
    const double outer = (a.sides[axis] + b.sides[axis]) / 2 - apart;
    const double inner = outer - overlap;
    sum += (outer * outer * outer - inner * inner * inner) / (3 * a.sides[axis] * b.sides[axis]);
  }
  return sum;
}

double Problem::cost(const std::vector<Box>& boxes) const {
  std::vector<Point> centres;
  double sum = 0;
  for (int i = 0; i < size(); ++i) {
    centres.push_back(boxes[i].centre());
    sum += linear_cost(i, boxes[i]);
  }
  const std::vector<double> walks = floor.walks(centres);
  for (const auto& [first, second, amount] : flows) {
    sum += amount *
           (walks[first * size() + second] + (by_means ? spread(boxes[first], boxes[second]) : 0));
  }
  return sum;
}

}  // namespace qap::slicing
