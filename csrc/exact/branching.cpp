#include "exact/branching.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "exact/tuning.hpp"

namespace qap::exact {
namespace {

struct Line {
  double effort;  // a guess at the size of its children's trees
  int index;      // facilities, and then locations

  bool operator<(const Line& other) const {
    return std::pair(effort, index) < std::pair(other.effort, other.index);
  }
};

class Brancher {
 public:
  Brancher(const Problem& problem, Node& node, Bounder& bounder)
      : problem_(problem),
        node_(node),
        bounder_(bounder),
        bounds_(bounder.child_bounds(node)),
        is_probed_(bounds_.size()) {}

  std::vector<Ranked> children(int lines) {
    const std::vector<Line> easiest = easiest_lines(lines);
    std::vector<Ranked> children;
    each_child(lines > 1 ? best_when_probed(easiest) : easiest[0].index,
               [&](int cell) { children.push_back({greater(bounds_[cell], node_.bound), cell}); });
    std::sort(children.begin(), children.end());
    return children;
  }

 private:
  template <class Visit>
  void each_child(int line, Visit visit) const {
    const int m = node_.size;
    const std::vector<int>& orbits = line < m ? node_.location_orbits : node_.facility_orbits;
    for (int k = 0; k < m; ++k) {
      const int cell = line < m ? line * m + k : k * m + line - m;
      if (orbits[k] == k && node_.is_open[cell]) visit(cell);
    }
  }

  double effort_of(int cell, int power) const {
    const double share =
        bounder_.gap(greater(bounds_[cell], node_.bound)) / bounder_.gap(node_.bound);
    double effort = 1;
    for (int k = 0; k < power; ++k) effort *= share;
    return effort;
  }

  std::vector<Line> easiest_lines(std::size_t count) const {
    const int m = node_.size;
    std::vector<Line> lines;
    // Placing any other facility would bring a thin node no nearer to an exact bound.
    std::vector<int> indices = node_.linked;
    if (!node_.is_thin() || indices.empty()) {
      indices.resize(2 * m);
      std::iota(indices.begin(), indices.end(), 0);
    }
    for (const int index : indices) {
      if ((index < m ? node_.facility_orbits : node_.location_orbits)[index % m] != index % m) {
        continue;
      }
      Line& line = lines.emplace_back(Line{0, index});
      each_child(index, [&](int cell) { line.effort += effort_of(cell, kEffortPower); });
    }
    std::sort(lines.begin(), lines.end());
    lines.resize(lesser(lines.size(), count));
    return lines;
  }

  int best_when_probed(const std::vector<Line>& lines) {
    Line best{std::numeric_limits<double>::infinity(), lines[0].index};
    for (const Line& line : lines) {
      double effort = 0;
      each_child(line.index, [&](int cell) {
        if (effort < best.effort && probe(cell)) effort += effort_of(cell, kProbedEffortPower);
      });
      if (effort < best.effort) best = {effort, line.index};
    }
    return best.index;
  }

  bool probe(int cell) {
    if (is_probed_[cell] || bounder_.is_stopped()) return true;
    is_probed_[cell] = true;
    Node child(problem_, node_, cell);
    child.bound = greater(child.bound, bounds_[cell]);
    node_.is_open[cell] = bounder_.probe(child) ? 1 : 0;
    bounds_[cell] = child.bound;
    return node_.is_open[cell] != 0;
  }

  const Problem& problem_;
  Node& node_;
  Bounder& bounder_;
  std::vector<Cost> bounds_;
  std::vector<bool> is_probed_;
};

}  // namespace

std::vector<Ranked> branch(const Problem& problem, Node& node, Bounder& bounder, int lines) {
  return node.size > 1 ? Brancher(problem, node, bounder).children(lines) : std::vector<Ranked>{};
}

Node child_of(const Problem& problem, const Node& parent, const std::vector<Ranked>& children,
              int rank) {
  const int cell = children[rank].index;
  Node child(problem, parent, cell);
  child.bound = children[rank].cost;
  std::vector<bool> is_covered(parent.is_open.size());
  for (int k = 0; k < rank; ++k) is_covered[parent.orbit_of(children[k].index)] = true;
  std::uint8_t* is_open = child.is_open.data();
  for (int i = 0; i < parent.size; ++i) {
    for (int j = 0; j < parent.size; ++j) {
      if (i == cell / parent.size || j == cell % parent.size) continue;
      if (is_covered[parent.orbit_of(i, j)]) *is_open = 0;
      ++is_open;
    }
  }
  return child;
}

}  // namespace qap::exact
