#include "slicing/cells.hpp"

#include <cmath>
#include <tuple>

namespace qap::slicing {
namespace {

constexpr int kNobody = -1;

class Filler {
 public:
  Filler(const Problem& problem, const std::vector<Box>& boxes, const Indices& pins)
      : problem_(problem),
        floor_(problem.floor),
        boxes_(boxes),
        pins_(pins),
        owners_(pins),
        held_(problem.size()) {
    for (int cell = 0; cell < floor_.cells(); ++cell) {
      if (pins[cell] != kNobody) held_[pins[cell]].push_back(cell);
    }
  }

  Indices fill() {
    take_what_is_covered();
    for (int i = 0; i < problem_.size(); ++i) {
      while (lack(i) > 0 && hand_along_to(i)) {
      }
    }
    for (int i = 0; i < problem_.size(); ++i) {
      while (lack(i) > 0)
        give(nearest_cell(i, [&](int cell) { return owners_[cell] == kNobody; }), i);
    }
    return owners_;
  }

 private:
  int lack(int i) const {
    return static_cast<int>(problem_.departments[i].area) - static_cast<int>(held_[i].size());
  }

  bool may_take(int i, int cell) const {
    const AreaSums& forbidden = problem_.departments[i].forbidden;
    return floor_.kinds[cell] == kFree && pins_[cell] == kNobody &&
           (forbidden.empty() || forbidden.over(floor_.box_of(cell)) < 0.5);
  }

  // It is below zero within the department's box.
  double remoteness(int i, int cell) const {
    const Point centre = boxes_[i].centre();
    const Point middle = floor_.box_of(cell).centre();
    const double across = std::abs(middle[0] - centre[0]) - boxes_[i].sides[0] / 2;
    const double down = std::abs(middle[1] - centre[1]) - boxes_[i].sides[1] / 2;
    return greater(across, down) + 0.01 * (across + down);
  }

  template <class Admits>
  int nearest_cell(int i, Admits admits) const {
    std::pair<double, int> best{HUGE_VAL, kNobody};
    for (int cell = 0; cell < floor_.cells(); ++cell) {
      if (floor_.kinds[cell] == kFree && admits(cell))
        best = std::min(best, {remoteness(i, cell), cell});
    }
    return best.second;
  }

  void give(int cell, int i) {
    if (const int owner = owners_[cell]; owner != kNobody)
      held_[owner].erase(std::find(held_[owner].begin(), held_[owner].end(), cell));
    owners_[cell] = i;
    held_[i].push_back(cell);
  }

  // Each grows from its pins or its centre, and the cell that lies deepest in a box goes first.
  void take_what_is_covered() {
    using Offer = std::tuple<double, int, int>;
    std::vector<Offer> offers;
    const auto offer_around = [&](int cell, int i) {
      floor_.each_neighbour(cell, [&](int next) {
        if (!may_take(i, next) || boxes_[i].shared_area(floor_.box_of(next)) <= kTolerance) return;
        offers.emplace_back(-remoteness(i, next), next, i);
        std::push_heap(offers.begin(), offers.end());
      });
    };
    for (int i = 0; i < problem_.size(); ++i) {
      if (held_[i].empty()) {
        const int seed = nearest_cell(
            i, [&](int cell) { return owners_[cell] == kNobody && may_take(i, cell); });
        if (seed != kNobody) give(seed, i);
      }
      for (const int cell : held_[i]) offer_around(cell, i);
    }
    while (!offers.empty()) {
      std::pop_heap(offers.begin(), offers.end());
      const auto [depth, cell, i] = offers.back();
      offers.pop_back();
      if (owners_[cell] != kNobody || lack(i) == 0) continue;
      give(cell, i);
      offer_around(cell, i);
    }
  }

  // Whether the cell's neighbours that have its owner stay joined without it.
  bool is_loose(int cell) const {
    const int owner = owners_[cell];
    if (owner == kNobody) return true;
    Indices near;
    floor_.each_neighbour(
        cell, [&](int next) { return owners_[next] == owner ? near.push_back(next) : void(); });
    if (near.empty()) return false;
    Indices reached{cell, near.back()};
    near.pop_back();
    for (std::size_t k = 1; k < reached.size() && !near.empty(); ++k) {
      floor_.each_neighbour(reached[k], [&](int next) {
        if (owners_[next] != owner || std::count(reached.begin(), reached.end(), next) > 0) return;
        reached.push_back(next);
        near.erase(std::remove(near.begin(), near.end(), next), near.end());
      });
    }
    return near.empty();
  }

  // The best cell that a department can take from each other one, and last from nobody.
  Indices offers_to(int i) const {
    Indices best(problem_.size() + 1, kNobody);
    for (const int own : held_[i]) {
      floor_.each_neighbour(own, [&](int cell) {
        if (owners_[cell] == i || !may_take(i, cell)) return;
        int& known = best[owners_[cell] == kNobody ? problem_.size() : owners_[cell]];
        if ((known == kNobody || remoteness(i, cell) < remoteness(i, known)) && is_loose(cell))
          known = cell;
      });
    }
    return best;
  }

  // Takes a cell from the neighbour that is nearest to an empty one, which then does likewise.
  bool hand_along_to(int i) {
    const int nobody = problem_.size();
    for (int steps = 0; steps < 2 * nobody; ++steps) {
      Indices first_cell(nobody + 1, kNobody);  // that `i` takes on the way to each
      Indices queue{i};
      for (std::size_t k = 0; k < queue.size() && first_cell[nobody] == kNobody; ++k) {
        const Indices offers = offers_to(queue[k]);
        for (int giver = 0; giver <= nobody; ++giver) {
          if (giver == i || offers[giver] == kNobody || first_cell[giver] != kNobody) continue;
          first_cell[giver] = k == 0 ? offers[giver] : first_cell[queue[k]];
          queue.push_back(giver);
        }
      }
      const int cell = first_cell[nobody];
      if (cell == kNobody) return false;
      const int giver = owners_[cell];
      give(cell, i);
      if (giver == kNobody) return true;
      i = giver;
    }
    return false;
  }

  const Problem& problem_;
  const Floor& floor_;
  const std::vector<Box>& boxes_;
  const Indices& pins_;
  Indices owners_;
  std::vector<Indices> held_;
};

}  // namespace

Indices in_cells(const Problem& problem, const std::vector<Box>& boxes, const Indices& pins) {
  return Filler(problem, boxes, pins).fill();
}

}  // namespace qap::slicing
