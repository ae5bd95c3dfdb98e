#include "slicing/moves.hpp"

#include "slicing/tuning.hpp"

namespace qap::slicing {
namespace {

class Mover {
 public:
  Mover(Forest& forest, Random random) : forest_(forest), random_(random) {}

  bool change() {
    const bool has_spare = forest_.leaves() > forest_.problem().movable;
    // A footprint can be turned even where nothing is spare.
    if (const int draw = below(100); draw < kStanceMoves + (has_spare ? kClaimMoves : 0))
      return draw < kStanceMoves ? restand() : shift_claim();
    const int draw = below(100);
    if (draw < kLeafExchanges) return exchange(below(forest_.leaves()), true);
    if (draw < kLeafExchanges + kSubtreeExchanges) return exchange(below(forest_.size()), false);
    return draw < kLeafExchanges + kSubtreeExchanges + kGrafts ? graft() : turn();
  }

 private:
  int below(int limit) { return random_[draws_++].below(limit); }

  // A few steps up the tree, and a few down.
  int relative_of(int node, int most_up, bool is_leaf) {
    for (int steps = 1 + below(most_up); steps > 0 && !forest_.is_root(node); --steps)
      node = forest_[node].parent;
    for (int steps = below(most_up + 1); (is_leaf || steps > 0) && node >= forest_.leaves();
         --steps)
      node = forest_[node].children[below(2)];
    return node;
  }

  // Any node, or one near this in its tree, or one near a department that it has a flow with.
  int counterpart(int node, bool is_leaf) {
    const sparse::Rows& partners = forest_.problem().partners;
    const int draw = below(100);
    if (draw < kRelatives) return relative_of(node, 4, is_leaf);
    if (draw < kRelatives + kPartners && node < forest_.problem().movable &&
        partners.degree(node) > 0) {
      const int partner = partners.columns[partners.begin(node) + below(partners.degree(node))];
      return relative_of(partner, 2, is_leaf);
    }
    return below(is_leaf ? forest_.leaves() : forest_.size());
  }

  Forest::Symmetry any_symmetry() { return static_cast<Forest::Symmetry>(below(3)); }

  bool exchange(int node, bool is_leaf) {
    const int other = counterpart(node, is_leaf);
    if (forest_.is_under(node, other) || forest_.is_under(other, node)) return false;
    forest_.exchange(node, other);
    if (is_leaf || below(2) == 0) return true;
    for (const int each : {node, other}) forest_.transform(each, any_symmetry());
    return true;
  }

  bool graft() {
    const int node = below(forest_.size());
    const int beside = counterpart(node, false);
    if (forest_.is_root(node) || beside == forest_[node].parent || forest_.is_under(beside, node))
      return false;
    const int axis = below(2);
    forest_.graft(node, beside, axis, below(2) == 0);
    return true;
  }

  bool turn() {
    if (forest_.size() == forest_.leaves()) return false;
    const int cut = forest_.leaves() + below(forest_.size() - forest_.leaves());
    const int draw = below(5);
    if (draw < 3) forest_.transform(cut, any_symmetry());
    if (draw == 3) forest_.turn_cut(cut);
    if (draw == 4) forest_.exchange(forest_[cut].children[0], forest_[cut].children[1]);
    return true;
  }

  bool restand() {
    const int leaf = below(forest_.problem().movable);
    Stance stance = forest_[leaf].stance;
    const bool is_tight = forest_[leaf].slot.area() < forest_[leaf].area * (1 + 1e-6);
    if (is_tight && forest_.problem().departments[leaf].footprint == 0) return false;
    for (int* number : {&stance.shifts[0], &stance.shifts[1], &stance.width}) {
      if (below(2) == 0) *number = clamped(below(3 * kWholeStance) - kWholeStance, 0, kWholeStance);
    }
    forest_.set_leaf(leaf, stance, forest_[leaf].claim);
    return true;
  }

  // Most of the spare space lies with the fillers, so they are drawn more often.
  bool shift_claim() {
    const int movable = forest_.problem().movable;
    const auto any_leaf = [&](int of_fillers) {
      return below(100) < of_fillers ? movable + below(forest_.leaves() - movable) : below(movable);
    };
    int giver = any_leaf(40);
    for (int tries = 0; tries < 4 && forest_[giver].claim == 0; ++tries) giver = any_leaf(40);
    const int taker = below(2) == 0 ? relative_of(giver, 4, true) : any_leaf(60);
    const int claim = forest_[giver].claim;
    const int amount = below(4) == 0 ? claim : below(claim + 1) >> below(8);
    if (giver == taker || amount == 0) return false;
    forest_.set_leaf(giver, forest_[giver].stance, claim - amount);
    forest_.set_leaf(taker, forest_[taker].stance,
                     lesser(forest_[taker].claim + amount, kWholeClaim));
    return true;
  }

  Forest& forest_;
  Random random_;
  int draws_ = 0;
};

}  // namespace

bool change_at_random(Forest& forest, Random random) { return Mover(forest, random).change(); }

}  // namespace qap::slicing
