// A slicing tree for each zone. A cut parts its slot between its two children, by their areas.
#pragma once

#include "slicing/fitting.hpp"

namespace qap::slicing {

// Nodes are numbered: the movable departments, the fillers, the cuts, and a handle for each zone. A
// filler is a leaf with no area, which holds spare space. A handle's only child is its zone's root.
struct Node {
  std::array<int, 2> children{-1, -1};
  int parent = -1;
  int axis = 0;  // of a cut: its children follow each other along this axis
  Stance stance;
  int claim = 0;  // on its zone's spare space

  // These follow from the rest, as does a cut's claim.
  bool is_stale = true;
  double area = 0;
  Point least{};
  Box slot;
  double violation = 0;  // of all beneath it
};

// It is changed in steps, each of which can be undone. Only what a step has moved is placed again.
class Forest {
 public:
  // The trees are yet to be built, with `join` and `plant`.
  Forest(const Problem& problem, std::vector<Zone> zones, int fillers);

  // A forest as numbers, of which there are as many for any forest of a problem. The second throws
  // unless they are such.
  Indices genes() const;
  static Forest of_genes(const Problem& problem, const Indices& genes);

  const Problem& problem() const { return *problem_; }
  const std::vector<Zone>& zones() const { return zones_; }
  int leaves() const { return leaves_; }
  int size() const { return first_handle_; }  // without the handles
  const Node& operator[](int node) const { return nodes_[node]; }
  bool is_root(int node) const { return nodes_[node].parent >= first_handle_; }
  bool is_under(int node, int top) const;

  int join(int first, int second, int axis);  // returns the new cut
  void plant(int zone, int root);

  void set_leaf(int leaf, Stance stance, int claim);
  void exchange(int a, int b);  // of which neither is under the other
  // Takes a node that is no root from its sibling, and puts it before or after another.
  void graft(int node, int beside, int axis, bool is_after);
  void turn_cut(int cut);
  enum Symmetry : std::uint8_t { kMirrorX, kMirrorY, kTranspose };
  void transform(int node, Symmetry symmetry);

  // Brings the boxes up to date. Returns the violation of all the rules, in cells.
  double place();
  const std::vector<Box>& boxes() const { return boxes_; }  // of all departments
  const Indices& moved() const { return moved_; }           // in this step

  void keep();
  void undo();
  std::int64_t work() const { return work_; }

 private:
  Node& edit(int node);
  void hang(int parent, int old_child, int child);
  void sum_up(int node);
  void refresh_from(int node);
  void transform_beneath(int node, Symmetry symmetry);
  double need(int node, int axis, double across) const;
  double first_extent(const Node& cut) const;
  double place(int node, const Box& slot, const Zone& zone);
  void write(int node, Indices& genes) const;

  const Problem* problem_;
  std::vector<Zone> zones_;
  int leaves_;
  int first_handle_;
  int next_cut_;
  std::vector<Node> nodes_;
  std::vector<Box> boxes_;

  std::vector<std::uint8_t> is_saved_;
  std::vector<std::pair<int, Node>> saved_;
  Indices moved_;
  std::vector<Box> old_boxes_;  // of those moved
  std::int64_t work_ = 0;
};

}  // namespace qap::slicing
