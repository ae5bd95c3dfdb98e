#include "line/breeding.hpp"

#include <array>

#include "line/founding.hpp"
#include "line/packing.hpp"
#include "line/tuning.hpp"

namespace qap::line {
namespace {

enum Recipe : std::uint8_t { kReheat, kMultilevel, kSpectral, kBlend, kKick, kRecipes };
constexpr std::array<int, kRecipes> kShares{2, 2, 1, 3, 2};  // of a child's work

constexpr double kForbidding = 1e30;  // a penalty that no gain outweighs
constexpr int kTriesAtTheRules = 200;
constexpr int kShufflesToATry = 50;
constexpr std::int64_t kWorkAtTheRules = 200'000'000;

Cooling drawn_cooling(int effort, Random random) {
  const int penalty = random[1].below(kPenalties + 2);
  return {kLeastHeat * (1 << random[0].below(kHeats)),
          penalty < kPenalties ? kLeastPenalty * (1 << penalty) : kForbidding,
          1 << (effort - random[2].below(lesser(effort + 1, kEffortsBelow)))};
}

class Child {
 public:
  Child(const Problem& problem, const Indices& start, Workers& workers)
      : problem_(problem), lineup_(problem, start), workers_(workers) {}

  int size() const { return lineup_.size(); }

  // Where nothing says otherwise, the spare cells come last.
  Indices firsts() const {
    Indices found = lineup_.firsts();
    if (problem_.spans.entries() > 0 || !problem_.linear.empty()) return found;
    const int least = *std::min_element(found.begin(), found.end());
    for (int& first : found) first -= least;
    return found;
  }

  // Orders the blocks at these positions by a recipe. Only a blend needs the mate.
  void apply(Recipe recipe, int begin, int end, Cooling cooling, const Indices& mate,
             bool may_worsen, Random random) {
    while (begin < end && lineup_.is_stuck_at(begin)) ++begin;
    while (begin < end && lineup_.is_stuck_at(end - 1)) --end;
    workers_.spend(kWorkOfABlock);
    if (end - begin < 2) return;
    const Stretch stretch = lineup_.stretch(begin, end);
    workers_.spend(10 * Cost{stretch.weights.entries()} + 100 * Cost{stretch.size()});
    Indices order = sparse::identity(stretch.size());
    if (recipe == kSpectral) order = spectral_order(stretch, random[0], workers_);
    if (recipe == kBlend) order = blend(stretch, begin, mate, random[0].below(2) == 0);
    if (recipe == kKick) kick(random[0], order);
    order = recipe == kMultilevel ? multilevel_order(stretch, cooling, random[1], workers_)
                                  : annealed(stretch, order, cooling, random[1], workers_);
    if (stretch.has_riders() && stretch.score(order).violation > 0) {
      if (const std::optional<Indices> lawful = repacked(stretch, order, workers_))
        order = annealed(stretch, *lawful, {0, kForbidding, 0}, random[2], workers_);
    }
    lineup_.reorder(begin, may_worsen ? order : stretch.best_of_both(order));
  }

 private:
  // The mate's order, or one halfway to it. The mate may be a mirror image.
  Indices blend(const Stretch& stretch, int begin, const Indices& mate, bool is_halfway) const {
    const int n = stretch.size();
    Indices order = sparse::identity(n);
    const Indices own = stretch.firsts(order);
    std::vector<Cost> keys(n);
    Cost agreement = 0;
    for (int k = 0; k < n; ++k) {
      const int item = lineup_.item_at(begin + k);
      keys[k] = item >= 0 ? mate[item] : k > 0 ? keys[k - 1] : own[k];
      agreement += keys[k] * (2 * k + 1 - n);
    }
    for (int k = 0; k < n; ++k)
      keys[k] = (agreement < 0 ? -keys[k] : keys[k]) + (is_halfway ? own[k] : 0);
    sparse::sort_by(order, keys);
    return order;
  }

  static void kick(Random random, Indices& order) {
    const auto n = static_cast<int>(order.size());
    for (int swaps = 2 + random.below(1 + n / kBlocksToAKick); swaps > 0; --swaps)
      std::swap(order[random[swaps][0].below(n)], order[random[swaps][1].below(n)]);
  }

  const Problem& problem_;
  Lineup lineup_;
  Workers& workers_;
};

// Each scale, from the whole line down, is as likely as any other.
int drawn_width(int blocks, Random random) {
  int scales = 1;
  while (blocks >> (scales - 1) > kNarrowestStretch) ++scales;
  return blocks >> random.below(scales);
}

}  // namespace

Indices founded(const Problem& problem, const Indices& lawful, bool is_spectral, int effort,
                Random random, Workers& workers) {
  Child child(problem, lawful, workers);
  child.apply(is_spectral ? kSpectral : kMultilevel, 0, child.size(),
              drawn_cooling(effort, random[0]), {}, true, random[1]);
  return child.firsts();
}

Indices reworked(const Problem& problem, const Indices& parent, const Indices& mate, int effort,
                 Random random, Workers& workers) {
  Workers own = workers.alone();
  Child child(problem, parent, own);
  const int n = child.size();
  const Cost budget = kWorkOfAChild * (problem.weights.entries() + Cost{kWorkOfABlock} * n)
                      << effort;
  // The recipe that has had the least of its share goes next. They begin in a random order.
  std::array<Cost, kRecipes> charges{};
  for (int recipe = 0; recipe < kRecipes; ++recipe)
    charges[recipe] = random[-1][recipe].below(1024) * (budget / 4096) / kShares[recipe];
  for (int round = 0; own.work() < budget && !own.stopped(); ++round) {
    const Random draw = random[round];
    const auto recipe =
        static_cast<Recipe>(std::min_element(charges.begin(), charges.end()) - charges.begin());
    Cooling cooling = drawn_cooling(effort, draw[0]);
    if (recipe == kKick || (recipe == kBlend && draw[1].below(2) == 0)) cooling.sweeps = 0;
    const int width = drawn_width(n, draw[2]);
    const Cost before = own.work();
    for (int from = width < n ? -draw[3].below(width) : 0; from < n && !own.stopped();
         from += width)
      child.apply(recipe, greater(from, 0), lesser(from + width, n), cooling, mate, false,
                  draw[4][from]);
    charges[recipe] += (own.work() - before) / kShares[recipe];
  }
  workers.spend(own.work());
  return child.firsts();
}

std::optional<Indices> lawful_near(const Problem& rules, const Indices& wishes,
                                   const std::function<void()>& pause) {
  const StopFlag never{false};
  Workers workers(nullptr, never);
  Indices firsts = rules.packed(wishes);
  const Lineup start(rules, firsts);
  const Stretch whole = start.stretch(0, start.size());
  for (int k = 0; rules.cost(firsts) >= kUnlawful; ++k) {
    if (k == kTriesAtTheRules || workers.work() > kWorkAtTheRules) return std::nullopt;
    pause();
    const Random random = Random(0)[k];
    Child child(rules, firsts, workers);
    const Cooling cooling = k == 0 ? Cooling{0, 1, 0} : drawn_cooling(kEffortsBelow, random[0]);
    child.apply(k % 2 == 0 ? kReheat : kKick, 0, child.size(), cooling, {}, false, random[1]);
    firsts = child.firsts();
    for (int s = 0; s < kShufflesToATry && rules.cost(firsts) >= kUnlawful &&
                    workers.work() <= kWorkAtTheRules;
         ++s) {
      if (const auto order = repacked(whole, shuffled(whole.size(), random[2][s]), workers)) {
        Lineup lineup = start;
        lineup.reorder(0, *order);
        firsts = lineup.firsts();
      }
    }
  }
  return firsts;
}

}  // namespace qap::line
