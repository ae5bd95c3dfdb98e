#include "sparse/lattice.hpp"

namespace qap::sparse {
namespace {

// Walks the graph of least distances, as if it were a lattice.
class Surveyor {
 public:
  explicit Surveyor(const Space& table) : table_(table) {}

  Indices neighbours(int a) const {
    Indices found;
    for (int b = 0; b < table_.size(); ++b) {
      if (b != a && table_.distance(a, b) == 0) found.push_back(b);
    }
    return found;
  }

  // The straight line through two neighbours, from end to end or once round.
  Indices line(int a, int b, bool& is_ring) const {
    Indices cells{a, b};
    is_ring = extend(cells);
    std::reverse(cells.begin(), cells.end());
    if (!is_ring) extend(cells);
    return cells;
  }

  int position_along(const Indices& cells, int location) const {
    Ranked nearest;
    for (int k = 0; k < static_cast<int>(cells.size()); ++k) {
      nearest = lesser(nearest,
                       Ranked{cells[k] == location ? -1 : table_.distance(location, cells[k]), k});
    }
    return nearest.index;
  }

 private:
  // A turn would close a square. Returns whether the line has come back to its start.
  bool extend(Indices& cells) const {
    while (static_cast<int>(cells.size()) <= table_.size()) {
      const int before = cells[cells.size() - 2];
      const Indices beside = neighbours(before);
      const Indices ahead = neighbours(cells.back());
      if (ahead.size() > kMostNear) return false;
      const auto next = std::find_if(ahead.begin(), ahead.end(), [&](int cell) {
        const bool closes_triangle = table_.distance(before, cell) == 0;
        const auto closes_square = [&](int other) {
          return other != cells.back() && table_.distance(other, cell) == 0;
        };
        return cell != before &&
               (closes_triangle || std::none_of(beside.begin(), beside.end(), closes_square));
      });
      if (next == ahead.end()) return false;
      if (*next == cells.front()) return true;
      cells.push_back(*next);
    }
    return false;
  }

  const Space& table_;
};

}  // namespace

std::optional<Lattice> as_lattice(const Space& table) {
  const int n = table.size();
  const Surveyor surveyor(table);
  const Indices first_steps = surveyor.neighbours(0);
  if (first_steps.empty() || first_steps.size() > kMostNear) return {};

  Points points;
  std::vector<Indices> axes;
  Cost cells = 1;
  for (const int step : first_steps) {
    const auto holds_step = [&](const Indices& axis) {
      return std::count(axis.begin(), axis.end(), step) > 0;
    };
    if (std::any_of(axes.begin(), axes.end(), holds_step)) continue;
    bool is_ring = false;
    axes.push_back(surveyor.line(0, step, is_ring));
    const auto length = static_cast<Cost>(axes.back().size());
    points.periods.push_back(is_ring ? length : 0);
    cells *= length;
    if (cells > n) return {};
  }
  if (cells != n) return {};
  for (int a = 0; a < n; ++a) {
    for (const Indices& axis : axes) points.coordinates.push_back(surveyor.position_along(axis, a));
  }

  const SpacePtr space = point_space(points);
  const Cost unit = table.farthest() / greater<Cost>(space->farthest() - 1, 1);
  if (unit == 0) return {};
  for (int a = 0; a < n; ++a) {
    for (int b = a + 1; b < n; ++b) {
      if (table.distance(a, b) != (space->distance(a, b) - 1) * unit) return {};
    }
  }
  return Lattice{std::move(points), space, unit};
}

}  // namespace qap::sparse
