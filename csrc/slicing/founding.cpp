#include "slicing/founding.hpp"

#include <cmath>

#include "slicing/tuning.hpp"

namespace qap::slicing {
namespace {

constexpr int kTriesForAPlan = 48;

// Departments in zones, each with a box that says where in its zone it would like to be.
struct Packing {
  std::vector<Zone> zones;
  std::vector<Indices> members;
  std::vector<Box> wishes;
  double misfit = 0;  // an area
};

// The area of a zone that a department uses up. Behind one on a corridor, the rest is of no use.
double area_used(const Department& department, const Zone& zone) {
  double frontage = 0;
  for (const Box& door : zone.doors) frontage += door.sides[0] + door.sides[1];
  const double depth = frontage > 0 ? zone.box.area() / frontage : 0;
  return greater(department.area, department.least_side * depth);
}

// The largest go first, each to a zone that has room, with the pinned before all.
Packing packed(const Problem& problem, std::vector<Zone> zones, Random random) {
  const auto count = static_cast<int>(zones.size());
  Packing packing{std::move(zones), std::vector<Indices>(count), std::vector<Box>(problem.movable)};
  std::vector<double> room(count);
  for (int z = 0; z < count; ++z) room[z] = packing.zones[z].box.area();
  Indices order = sparse::identity(problem.movable);
  sparse::rank_by(order, [&](int i) {
    const Department& own = problem.departments[i];
    return own.pins.area() > 0 ? INT64_MIN : -static_cast<Cost>(1024 * own.area);
  });
  for (const int i : order) {
    const Department& own = problem.departments[i];
    std::tuple<double, double, int> best{HUGE_VAL, 0, 0};
    for (int z = 0; z < count; ++z) {
      const Zone& zone = packing.zones[z];
      const auto [shorter, longer] = std::minmax(zone.box.sides[0], zone.box.sides[1]);
      double misfit = greater(area_used(own, zone) - greater(room[z], 0.0), 0.0);
      if (shorter < own.least_side - kTolerance || longer < own.footprint - kTolerance)
        misfit += own.area;
      if (own.pins.area() > 0)
        misfit += 4 * own.area * (1 - own.pins.shared_area(zone.box) / own.pins.area());
      best = std::min(best, {misfit, room[z] * (1000 + random[i][z].below(4000)), z});
    }
    const auto [misfit, noise, z] = best;
    const Box& box = packing.zones[z].box;
    const auto anywhere = [&, &box = box](int axis) {
      return box.corner[axis] + box.sides[axis] * random[i][-1 - axis].below(1024) / 1024;
    };
    packing.wishes[i] = {own.pins.area() > 0 ? own.pins.centre() : Point{anywhere(0), anywhere(1)},
                         {}};
    packing.members[z].push_back(i);
    packing.misfit += misfit;
    room[z] -= area_used(own, packing.zones[z]);
  }
  return packing;
}

// Each department goes to the zone that has most of its box, or else is nearest.
Packing packed_as(const Problem& problem, std::vector<Zone> zones, const std::vector<Box>& boxes) {
  const auto count = static_cast<int>(zones.size());
  Packing packing{std::move(zones), std::vector<Indices>(count), boxes};
  for (int i = 0; i < problem.movable; ++i) {
    std::tuple<double, double, int> best{-1, 0, 0};
    for (int z = 0; z < count; ++z) {
      const Box& zone = packing.zones[z].box;
      best = std::max(best, {zone.shared_area(boxes[i]),
                             zone.overlap(boxes[i], 0) + zone.overlap(boxes[i], 1), z});
    }
    packing.members[std::get<int>(best)].push_back(i);
    packing.misfit += boxes[i].area() - std::get<0>(best);
  }
  return packing;
}

class Builder {
 public:
  // With `copies`, the wishes are to be met as nearly as can be, spare space and all.
  Builder(const Problem& problem, const Packing& packing, bool copies)
      : problem_(problem),
        packing_(packing),
        copies_(copies),
        forest_(problem, packing.zones, filler_count()) {}

  Forest build(Random random) {
    const auto count = static_cast<int>(packing_.zones.size());
    const int fillers = filler_count();
    for (int z = 0; z < count; ++z) {
      const Indices& members = packing_.members[z];
      int root = members.empty() ? -1 : tree_of(members, packing_.zones[z].box);
      for (int k = z; k < fillers; k += count) {
        const int filler = problem_.movable + k;
        forest_.set_leaf(filler, {}, copies_ ? 0 : kWholeClaim / fillers);
        root = root < 0 ? filler : forest_.join(root, filler, random[k].below(2));
      }
      forest_.plant(z, root);
    }
    return std::move(forest_);
  }

 private:
  int filler_count() const {
    const auto zones = static_cast<int>(packing_.zones.size());
    const bool has_spare = problem_.spare_area > 1e-4 * problem_.floor.cells();
    if (!has_spare) return zones > 1 ? zones : 0;
    return zones + lesser(kLooseFillers, problem_.movable / 2);
  }

  int leaf_in(int department, const Box& slot) {
    if (!copies_) return department;
    const Box& wish = packing_.wishes[department];
    const auto stance_of = [](double part, double whole) {
      return whole > 0 ? static_cast<int>(kWholeStance * clamped(part / whole, 0.0, 1.0)) : 0;
    };
    Stance stance;
    for (const int axis : {0, 1}) {
      stance.shifts[axis] =
          stance_of(wish.corner[axis] - slot.corner[axis], slot.sides[axis] - wish.sides[axis]);
    }
    const Department& own = problem_.departments[department];
    const double narrowest = greater(own.least_side, own.area / greater(slot.sides[1], kTolerance));
    const double widest = lesser(own.area / own.least_side, slot.sides[0]);
    stance.width = own.footprint > 0 ? stance_of(wish.sides[0] - wish.sides[1], kTolerance)
                                     : stance_of(wish.sides[0] - narrowest, widest - narrowest);
    const double spare = (slot.area() - own.area) / greater(problem_.spare_area, 1.0);
    forest_.set_leaf(department, stance, static_cast<int>(kWholeClaim * clamped(spare, 0.0, 1.0)));
    return department;
  }

  // It cuts where the fewest wishes are in the way, and then so as to leave squat slots.
  int tree_of(Indices members, const Box& slot) {
    const auto n = static_cast<int>(members.size());
    if (n == 1) return leaf_in(members[0], slot);
    const auto sort_along = [&](int axis) {
      sparse::rank_by(members, [&](int i) {
        return static_cast<Cost>(packing_.wishes[i].centre()[axis] * 0x1p20) * kMaxDepartments + i;
      });
    };
    double total = 0;
    for (const int i : members) total += problem_.departments[i].area;
    std::tuple<double, double, int, int, double> best{HUGE_VAL, 0, 0, 0, 0};
    for (const int axis : {0, 1}) {
      sort_along(axis);
      std::vector<double> starts(n + 1, HUGE_VAL);  // the least, from each member on
      for (int k = n - 1; k >= 0; --k)
        starts[k] = lesser(starts[k + 1], packing_.wishes[members[k]].corner[axis]);
      double end = -HUGE_VAL;
      double area = 0;
      for (int k = 1; k < n; ++k) {
        end = greater(end, packing_.wishes[members[k - 1]].end(axis));
        area += problem_.departments[members[k - 1]].area;
        const double extent =
            copies_ ? clamped((end + starts[k]) / 2 - slot.corner[axis], 0.0, slot.sides[axis])
                    : slot.sides[axis] * area / total;
        const double narrower = lesser(extent, slot.sides[axis] - extent);
        best = std::min(best, {violation_of(end - starts[k]), -narrower, axis, k, extent});
      }
    }
    const auto [overlap, width, axis, count, extent] = best;
    sort_along(axis);
    Box first = slot;
    Box second = slot;
    first.sides[axis] = extent;
    second.corner[axis] += extent;
    second.sides[axis] -= extent;
    const int before = tree_of({members.begin(), members.begin() + count}, first);
    return forest_.join(before, tree_of({members.begin() + count, members.end()}, second), axis);
  }

  const Problem& problem_;
  const Packing& packing_;
  bool copies_;
  Forest forest_;
};

template <class Pack>
Packing best_of(int tries, Pack pack) {
  Packing best = pack(0);
  for (int k = 1; k < tries && best.misfit > kTolerance; ++k) {
    if (Packing next = pack(k); next.misfit < best.misfit) best = std::move(next);
  }
  return best;
}

}  // namespace

Forest founded(const Problem& problem, int tries, Random random) {
  const Packing best = best_of(tries, [&](int k) {
    return packed(problem, drawn_zones(problem, random[k][0]), random[k][1]);
  });
  return Builder(problem, best, false).build(random[-1]);
}

Forest founded_on(const Problem& problem, const std::vector<Box>& boxes) {
  const Packing best = best_of(kTriesForAPlan, [&](int k) {
    return packed_as(problem, drawn_zones(problem, Random(k)), boxes);
  });
  return Builder(problem, best, true).build(Random(0));
}

}  // namespace qap::slicing
