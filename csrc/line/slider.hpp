// The moves on a line: slide a run of blocks, perhaps reversed, to another place.
#pragma once

#include "common/random.hpp"
#include "line/stretch.hpp"

namespace qap::line {

// Passing one more block changes the cost by an amount that takes constant time to work out. So one
// pass weighs every place for a run.
class Slider {
 public:
  Slider(const Stretch& stretch, Indices order);

  const Indices& order() const { return order_; }
  std::int64_t work() const { return work_; }

  Cost violation() const { return violation_; }

  // A cell of violation counts for this much cost.
  void set_penalty(double penalty) { penalty_ = penalty; }

  // The usual size of the change that an exchange of two neighbours makes.
  double stiffness() const;

  // Slides the blocks from position `begin` up to `end`, past at most `reach` others and more if
  // they have many partners. The place is drawn from a heat bath; with no heat it is the best.
  // Returns whether anything changed.
  bool slide(int begin, int end, int reach, double heat, Random random);

  // Slides one block to its best place.
  bool settle(int position);

  // Whether blocks may gain from going far, or lose from shifting those that they pass. If so,
  // slides are not enough.
  bool needs_swaps() const { return needs_swaps_; }

  // Tries to exchange a block with one of its length, near a partner of its or anywhere.
  void try_swap(int position, double heat, Random random);

  // A run that holds this position, of about that many blocks, with little weight to the rest.
  std::pair<int, int> run_at(int position, int most, bool rightwards);

 private:
  // By position. The last two are zero except during a slide.
  struct Seat {
    Cost lean;  // the weight to the right, less that to the left
    Cost length;
    Cost tie;   // the weight to the run
    Cost skew;  // that weight, times twice its offset from the run's middle
  };
  struct Run;
  struct Choice;

  // The change when a run of that length passes a seat. `ahead` is the run's lean along its way.
  static Cost passing(Cost length, int way, const Seat& seat, Cost tie, Cost& ahead) {
    const Cost change = length * (way * seat.lean + tie) - seat.length * (ahead - tie);
    ahead -= 2 * tie;
    return change;
  }

  Run lift(int begin, int end);
  template <int kWay, bool kMayReverse, bool kHasRiders>
  void scan(const Run& run, int last, double heat, Random random, Choice& choice);
  Score placing_of(const Run& run, int first, bool is_reversed) const;
  void move(const Run& run, const Choice& choice);
  Cost lean_of(int block) const;
  void set_firsts(int begin, int end);

  const Stretch& stretch_;
  Indices order_;
  Indices positions_;  // of each block
  Indices firsts_;     // by position; kept only if it needs swaps
  std::vector<Seat> seats_;
  std::vector<Cost> table_;  // the weights in full, if they are dense and there are no riders
  Indices ridden_;           // the positions of the run that have riders
  bool needs_swaps_;
  double penalty_ = 1;
  Cost violation_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace qap::line
