#include "slicing/forest.hpp"

#include <cmath>

namespace qap::slicing {
namespace {

constexpr int kWorkOfANode = 10;

}  // namespace

Forest::Forest(const Problem& problem, std::vector<Zone> zones, int fillers)
    : problem_(&problem),
      zones_(std::move(zones)),
      leaves_(problem.movable + fillers),
      first_handle_(2 * leaves_ - static_cast<int>(zones_.size())),
      next_cut_(leaves_),
      nodes_(2 * static_cast<std::size_t>(leaves_)),
      is_saved_(nodes_.size()) {
  for (const Department& department : problem.departments) boxes_.push_back(department.pins);
  for (int leaf = 0; leaf < leaves_; ++leaf) sum_up(leaf);
}

bool Forest::is_under(int node, int top) const {
  while (node != top && node < first_handle_) node = nodes_[node].parent;
  return node == top;
}

Node& Forest::edit(int node) {
  if (is_saved_[node] == 0) saved_.emplace_back(node, nodes_[node]);
  is_saved_[node] = 1;
  return nodes_[node];
}

void Forest::keep() {
  work_ += kWorkOfANode * static_cast<std::int64_t>(saved_.size() + moved_.size());
  for (const auto& [node, before] : saved_) is_saved_[node] = 0;
  saved_.clear();
  moved_.clear();
  old_boxes_.clear();
}

void Forest::undo() {
  for (const auto& [node, before] : saved_) nodes_[node] = before;
  for (std::size_t k = 0; k < moved_.size(); ++k) boxes_[moved_[k]] = old_boxes_[k];
  keep();
}

void Forest::sum_up(int node) {
  Node& own = edit(node);
  own.is_stale = true;
  if (node < problem_->movable) {
    const Department& department = problem_->departments[node];
    // Rounded to the last bit of the floor's area, so that sums do not depend on their order.
    const double large = 2.0 * problem_->floor.cells();
    own.area = (department.area + large) - large;
    own.least = least_sides(department, own.stance);
  } else if (node >= leaves_) {
    const Node& first = nodes_[own.children[0]];
    const Node& second = nodes_[own.children[1]];
    own.area = first.area + second.area;
    own.claim = first.claim + second.claim;
    own.least[own.axis] = first.least[own.axis] + second.least[own.axis];
    own.least[1 - own.axis] = greater(first.least[1 - own.axis], second.least[1 - own.axis]);
  }
}

void Forest::refresh_from(int node) {
  for (; 0 <= node && node < first_handle_; node = nodes_[node].parent) sum_up(node);
}

int Forest::join(int first, int second, int axis) {
  const int cut = next_cut_++;
  edit(cut).children = {first, second};
  edit(cut).axis = axis;
  edit(first).parent = edit(second).parent = cut;
  sum_up(cut);
  return cut;
}

void Forest::plant(int zone, int root) { hang(first_handle_ + zone, -1, root); }

void Forest::hang(int parent, int old_child, int child) {
  std::array<int, 2>& children = edit(parent).children;
  children[children[0] == old_child ? 0 : 1] = child;
  edit(child).parent = parent;
}

void Forest::set_leaf(int leaf, Stance stance, int claim) {
  edit(leaf).stance = stance;
  edit(leaf).claim = claim;
  refresh_from(leaf);
}

void Forest::exchange(int a, int b) {
  const int of_a = nodes_[a].parent;
  const int of_b = nodes_[b].parent;
  if (of_a == of_b) {
    std::swap(edit(of_a).children[0], edit(of_a).children[1]);
  } else {
    hang(of_a, a, b);
    hang(of_b, b, a);
    refresh_from(of_b);
  }
  refresh_from(of_a);
}

void Forest::graft(int node, int beside, int axis, bool is_after) {
  const int cut = nodes_[node].parent;
  const int above = nodes_[cut].parent;
  hang(above, cut, nodes_[cut].children[nodes_[cut].children[0] == node ? 1 : 0]);
  hang(nodes_[beside].parent, beside, cut);
  edit(cut).children = is_after ? std::array{beside, node} : std::array{node, beside};
  edit(cut).axis = axis;
  edit(beside).parent = cut;
  refresh_from(above);
  refresh_from(cut);
}

void Forest::turn_cut(int cut) {
  edit(cut).axis ^= 1;
  refresh_from(cut);
}

void Forest::transform(int node, Symmetry symmetry) {
  transform_beneath(node, symmetry);
  refresh_from(nodes_[node].parent);
}

void Forest::transform_beneath(int node, Symmetry symmetry) {
  Node& own = edit(node);
  if (node >= leaves_) {
    if (own.axis == symmetry) std::swap(own.children[0], own.children[1]);
    if (symmetry == kTranspose) own.axis ^= 1;
    for (const int child : own.children) transform_beneath(child, symmetry);
  } else if (symmetry == kTranspose) {
    own.stance = {{own.stance.shifts[1], own.stance.shifts[0]}, kWholeStance - own.stance.width};
  } else {
    own.stance.shifts[symmetry] = kWholeStance - own.stance.shifts[symmetry];
  }
  sum_up(node);
}

// The area that a node needs of a slot that is so far across, at least.
double Forest::need(int node, int axis, double across) const {
  const Node& own = nodes_[node];
  if (node < leaves_ || own.axis != axis) return greater(own.area, own.least[axis] * across);
  return need(own.children[0], axis, across) + need(own.children[1], axis, across);
}

// Spare space goes first to those that would be too narrow without it, and then by the claims.
double Forest::first_extent(const Node& cut) const {
  const Node& first = nodes_[cut.children[0]];
  const double extent = cut.slot.sides[cut.axis];
  const double across = cut.slot.sides[1 - cut.axis];
  const double spare = extent * across - cut.area;
  if (spare <= 1e-9 * cut.area) return extent * (first.area / cut.area);
  const double first_lack = need(cut.children[0], cut.axis, across) - first.area;
  const double lack =
      first_lack + (need(cut.children[1], cut.axis, across) - nodes_[cut.children[1]].area);
  if (lack >= spare) return (first.area + spare * first_lack / lack) / across;
  const double share =
      cut.claim > 0 ? first.claim / static_cast<double>(cut.claim) : first.area / cut.area;
  return lesser((first.area + first_lack + (spare - lack) * share) / across, extent);
}

double Forest::place(int node, const Box& slot, const Zone& zone) {
  if (nodes_[node].area == 0) return 0;
  if (!nodes_[node].is_stale && nodes_[node].slot == slot) return nodes_[node].violation;
  Node& own = edit(node);
  own.slot = slot;
  own.is_stale = false;
  if (node < leaves_) {
    const Fit fit =
        fitted(problem_->departments[node], own.stance, slot, zone, problem_->needs_doors);
    moved_.push_back(node);
    old_boxes_.push_back(boxes_[node]);
    boxes_[node] = fit.box;
    return own.violation = fit.violation;
  }
  Box first = slot;
  Box second = slot;
  first.sides[own.axis] = first_extent(own);
  second.corner[own.axis] += first.sides[own.axis];
  second.sides[own.axis] -= first.sides[own.axis];
  const double of_first = place(own.children[0], first, zone);
  return own.violation = of_first + place(own.children[1], second, zone);
}

double Forest::place() {
  double violation = 0;
  for (std::size_t zone = 0; zone < zones_.size(); ++zone)
    violation += place(nodes_[first_handle_ + zone].children[0], zones_[zone].box, zones_[zone]);
  for (const auto& [first, second, least] : problem_->gaps) {
    const double across = lesser(boxes_[first].overlap(boxes_[second], 0), 0.0);
    const double down = lesser(boxes_[first].overlap(boxes_[second], 1), 0.0);
    violation += violation_of(least - std::sqrt(across * across + down * down));
  }
  work_ += static_cast<std::int64_t>(2 * zones_.size() + 4 * problem_->gaps.size());
  return violation;
}

}  // namespace qap::slicing
