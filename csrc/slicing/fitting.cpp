#include "slicing/fitting.hpp"

#include <cmath>

namespace qap::slicing {
namespace {

constexpr double kOverflowWeight = 3;  // to overlap another is worse than to be too narrow
constexpr double kDoorWidth = 1;       // unless the department's side is shorter

// Where a corner may be, along one axis.
struct Range {
  double low;
  double high;

  // Narrows it to the other, or to its end that is nearest. Returns the gap between the two.
  double narrow(double from, double to) {
    const double gap = greater(from - high, 0.0) + greater(low - to, 0.0);
    *this = {clamped(from, low, high), clamped(to, low, high)};
    return gap;
  }
};

// Returns by how much it misses the nearest door.
double narrow_to_a_door(const Zone& zone, const Point& sides, const Point& wish,
                        std::array<Range, 2>& ranges) {
  std::pair<double, double> best{zone.box.sides[0] + zone.box.sides[1], 0};
  std::array<Range, 2> chosen = ranges;
  for (const Box& door : zone.doors) {
    std::array<Range, 2> own = ranges;
    std::pair<double, double> miss{0, 0};  // the door, and then the wish
    for (const int axis : {0, 1}) {
      const double shared = door.sides[axis] > 0 ? lesser(kDoorWidth, sides[axis]) : 0;
      const double gap =
          own[axis].narrow(door.corner[axis] + shared - sides[axis], door.end(axis) - shared);
      miss.first += gap > kTolerance ? gap : 0;
      miss.second += std::abs(clamped(wish[axis], own[axis].low, own[axis].high) - wish[axis]);
    }
    if (miss < best) best = miss, chosen = own;
  }
  ranges = chosen;
  return best.first;
}

}  // namespace

Point least_sides(const Department& department, const Stance& stance) {
  Point least{department.least_side, department.least_side};
  if (department.footprint > 0) {
    least[2 * stance.width > kWholeStance ? 0 : 1] = department.footprint;
    return least;
  }
  return {greater(least[0], department.pins.sides[0]), greater(least[1], department.pins.sides[1])};
}

Fit fitted(const Department& department, const Stance& stance, const Box& slot, const Zone& zone,
           bool needs_a_door) {
  const double area = department.area;
  const Point least = least_sides(department, stance);
  const auto [wide, high] = slot.sides;
  Fit fit{slot, violation_of(greater(least[0] - wide, 0.0) + greater(least[1] - high, 0.0))};
  Point& sides = fit.box.sides;
  const double room = wide * high;
  if (room < area * (1 - 1e-8)) {
    const double swelling = std::sqrt(area / room);
    sides = {wide * swelling, high * swelling};
    fit.violation += 0.05 + kOverflowWeight * (area - room) / std::sqrt(area);
  } else if (room > area * (1 + 1e-8)) {
    const double narrowest = clamped(least[0], area / high, wide);
    const double widest = clamped(area / least[1], area / high, wide);
    sides[0] = narrowest + (widest - narrowest) * stance.width / kWholeStance;
  }
  sides[1] = area / sides[0];

  std::array<Range, 2> ranges{};
  Point wish{};
  double miss = 0;
  for (const int axis : {0, 1}) {
    const double play = greater(slot.sides[axis] - sides[axis], 0.0);
    ranges[axis] = {slot.corner[axis], slot.corner[axis] + play};
    wish[axis] = slot.corner[axis] + play * stance.shifts[axis] / kWholeStance;
    if (const Box& pins = department.pins; pins.sides[0] > 0) {
      miss += greater(pins.sides[axis] - sides[axis], 0.0) +
              ranges[axis].narrow(lesser(pins.end(axis) - sides[axis], pins.corner[axis]),
                                  pins.corner[axis]);
    }
  }
  fit.violation += violation_of(miss);
  if (needs_a_door) fit.violation += violation_of(narrow_to_a_door(zone, sides, wish, ranges));
  for (const int axis : {0, 1})
    fit.box.corner[axis] = clamped(wish[axis], ranges[axis].low, ranges[axis].high);
  if (!department.forbidden.empty())
    fit.violation += violation_of(department.forbidden.over(fit.box) / area);
  return fit;
}

}  // namespace qap::slicing
