#include "slicing/annealing.hpp"

#include <cmath>

#include "slicing/estimate.hpp"
#include "slicing/moves.hpp"
#include "slicing/tuning.hpp"

namespace qap::slicing {
namespace {

constexpr int kStages = 512;  // each has one heat and one price
constexpr int kWorkOfAMove = 100;

// The factor that makes this ratio in all the stages. Roots are the same on every machine.
double stage_factor(double ratio) {
  for (int stages = kStages; stages > 1; stages /= 2) ratio = std::sqrt(ratio);
  return ratio;
}

}  // namespace

Indices annealed(Forest forest, double heat, std::int64_t moves, Random random, Workers& workers) {
  const Problem& problem = forest.problem();
  double violation = forest.place();
  forest.keep();
  Estimate estimate(problem, forest.boxes());
  double cost = estimate.cost(forest.boxes());
  // Any lawful plan comes before the rest.
  const auto merit = [&] { return std::pair(violation > 0, cost + kMostPrice * violation); };
  auto best = merit();
  Indices best_genes = forest.genes();
  bool is_at_the_best = false;  // and that is not written down yet

  double area = 0;
  for (int i = 0; i < problem.movable; ++i) area += problem.departments[i].area;
  const double width = std::sqrt(area / problem.movable);
  const double cooling = stage_factor(lesser(kLastHeat / heat, 0.5));
  double temperature = heat * width;
  double price = kFirstPrice;
  std::int64_t work = 0;
  Indices moved;
  for (int stage = 0; stage < kStages && !workers.stopped(); ++stage) {
    std::int64_t lawful = 0;
    const std::int64_t count = whole_parts<std::int64_t>(moves, kStages);
    const Random of_stage = random[stage];
    for (std::int64_t k = 0; k < count && !workers.stopped(); ++k) {
      lawful += violation == 0 ? 1 : 0;
      const Random draw = of_stage[k];
      if (is_at_the_best) best_genes = forest.genes();
      is_at_the_best = false;
      if (!change_at_random(forest, draw)) continue;
      const double allowance = temperature * 0.693 * (64 - log2_in_256ths(draw.bits() | 1) / 256.0);
      const double bar = cost + price * violation + allowance;
      const double new_violation = forest.place();
      work += kWorkOfAMove;
      if (price * (new_violation - violation) > allowance + kMostGain * width) {
        forest.undo();
        continue;
      }
      estimate.update(forest.boxes(), forest.moved());
      const double new_cost = estimate.cost(forest.boxes());
      work += estimate.work();
      if (new_cost + price * new_violation > bar) {
        moved = forest.moved();
        forest.undo();
        estimate.update(forest.boxes(), moved);
        continue;
      }
      forest.keep();
      cost = new_cost;
      violation = new_violation;
      is_at_the_best = merit() < best;
      if (is_at_the_best) best = merit();
    }
    const double progress = (stage + 0.5) / kStages;
    const bool is_lax =
        static_cast<double>(lawful) <= kLastLawfulShare * progress * static_cast<double>(count);
    price = clamped(is_lax ? price * kPriceStep : price / kPriceStep, kLeastPrice, kMostPrice);
    temperature *= progress < kQuenchFrom ? cooling : kQuenching;
  }
  workers.spend(work + forest.work());
  return is_at_the_best ? forest.genes() : best_genes;
}

}  // namespace qap::slicing
