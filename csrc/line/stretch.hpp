// A stretch of the line, as a problem of its own. Its blocks fill it, so a plan is their order.
//
// What happens within a stretch does not bear on the rest: the items outside only pull.
#pragma once

#include "line/problem.hpp"

namespace qap::line {

// A block is an item, some spare cells, or on a coarse level several of those.
struct Stretch {
  const Problem* problem = nullptr;
  int origin = 0;  // its first cell
  Indices lengths;
  Rows weights;
  std::vector<Cost> pulls;  // the weight to the right of the stretch, less that to its left
  Rows riders;              // the particular items of each block

  int size() const { return static_cast<int>(lengths.size()); }
  bool has_riders() const { return riders.entries() > 0; }

  // The riders count as standing in the middle of their block.
  Score placing(int block, int first) const {
    Score sum;
    riders.each(block, [&](int item, Cost) {
      sum += problem->placing(item, first + (lengths[block] - problem->lengths[item]) / 2);
    });
    return sum;
  }

  Indices firsts(const Indices& order) const;

  // For comparing orders: its cost is twice the problem's, plus a constant.
  Score score(const Indices& order) const;
  std::vector<Score> shares(const Indices& order) const;  // of each block in that score

  // Wherever this order has the same blocks to the left as the present one, the line falls into
  // independent parts. Each part gets the better of its two orders.
  Indices best_of_both(Indices order) const;

  // With the blocks of each group merged.
  Stretch merged(const Indices& group_of, int groups) const;
};

// A plan as a row of blocks, whose stretches can be taken out and put back in another order.
class Lineup {
 public:
  // Spare cells become blocks of doubling lengths, so that any number of them can move.
  Lineup(const Problem& problem, const Indices& firsts);

  int size() const { return static_cast<int>(blocks_.size()); }
  Indices firsts() const;

  // The item in this position, or -1 for spare cells.
  int item_at(int position) const { return blocks_[position].item; }
  bool is_stuck_at(int position) const;

  // Its blocks are numbered in their present order.
  Stretch stretch(int begin, int end) const;
  void reorder(int begin, const Indices& order);

 private:
  struct Block {
    int item;
    int first;
    int length;
  };

  const Problem& problem_;
  std::vector<Block> blocks_;
  Indices positions_;  // of each item
};

}  // namespace qap::line
