#include "line/annealing.hpp"

#include <numeric>

#include "line/slider.hpp"
#include "line/tuning.hpp"

namespace qap::line {
namespace {

void sweep(const Stretch& stretch, double heat, Random random, const Workers& workers,
           Slider& slider) {
  const int n = stretch.size();
  const double degree = static_cast<double>(stretch.weights.entries()) / n;
  const Chance of_a_run = to_chance(kRunsToASlide / (1 + degree / kDegreeThatHalvesRuns));
  const bool rightwards = random.below(2) == 0;
  for (int k = 0; k < n && !workers.stopped(); ++k) {
    const int position = rightwards ? k : n - 1 - k;
    const Random draw = random[k];
    // Each doubling of the reach is less than half as likely, so a sweep takes linear time.
    const int reach = kReach << __builtin_ctzll(draw.bits() | 1U << 16) * 3 / 4;
    slider.slide(position, position + 1, reach, heat, draw[0]);
    for (int swap = 1; swap <= kSwapsToASlide && slider.needs_swaps(); ++swap)
      slider.try_swap(position, heat, draw[-swap]);
    if (!draw.happens(of_a_run)) continue;
    int most = 2;
    while (4 * most < n && draw[most].happens(kLongerRun)) most *= 2;
    const auto [begin, end] = slider.run_at(position, most, draw[1].below(2) == 0);
    slider.slide(begin, end, reach + 2 * (end - begin), heat, draw[3]);
  }
}

}  // namespace

Indices annealed(const Stretch& stretch, Indices order, Cooling cooling, Random random,
                 Workers& workers) {
  if (workers.stopped()) return order;
  const int n = stretch.size();
  Slider slider(stretch, std::move(order));
  const double stiffness = cooling.sweeps > 0 || stretch.has_riders() ? slider.stiffness() : 1;
  const int cells = std::accumulate(stretch.lengths.begin(), stretch.lengths.end(), 0);
  double penalty = cooling.penalty * stiffness * n / cells;
  slider.set_penalty(penalty);
  for (int k = 0; k < cooling.sweeps && !workers.stopped(); ++k) {
    const double left = 1 - (k + 0.5) / cooling.sweeps;
    sweep(stretch, cooling.heat * stiffness * left, random[k], workers, slider);
  }
  for (int k = 0; k < kMostSettlings && !workers.stopped(); ++k) {
    if (slider.violation() > 0) slider.set_penalty(penalty *= 4);
    bool has_changed = false;
    for (int position = 0; position < n && !workers.stopped(); ++position)
      has_changed |= slider.settle(k % 2 == 0 ? position : n - 1 - position);
    if (!has_changed && slider.violation() == 0) break;
  }
  workers.spend(slider.work());
  return slider.order();
}

}  // namespace qap::line
