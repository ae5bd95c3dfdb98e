#include "line/founding.hpp"

#include <cmath>
#include <utility>

#include "line/tuning.hpp"

namespace qap::line {
namespace {

constexpr int kCoarsest = 6;
constexpr int kMostCoarseSweeps = 200;
constexpr int kMostCoarseSteps = 300;

using Reals = std::vector<double>;

struct Grouping {
  Indices group_of;
  int groups = 0;
};

// Pairs the blocks along heavy weights. One whose best partners are taken joins the best, or pairs
// with another that has the same. Each level draws its own rules, so that foundings differ.
Grouping paired(const Stretch& stretch, Random random) {
  const int n = stretch.size();
  const bool joins = random[-1].below(2) == 0;
  const double good_enough = random[-2].below(2) == 0 ? 0.8 : 0.5;  // of the best partner
  Grouping found{Indices(n, -1)};
  Indices& group_of = found.group_of;
  Indices waiting(n + 1, -1);  // by best partner, the group of a block that is still alone
  for (const int block : shuffled(n, random)) {
    if (group_of[block] >= 0) continue;
    std::pair<double, int> best{0, n};
    std::pair<double, int> best_free{0, n};
    const Random own = random[n + block];
    stretch.weights.each(block, [&](int other, Cost weight) {
      const double noise = 10'000 + own[other].below(1000);
      const std::pair liking{static_cast<double>(weight) * noise / stretch.lengths[other], other};
      best = std::max(best, liking);
      if (group_of[other] < 0) best_free = std::max(best_free, liking);
    });
    if (best_free.second < n && best_free.first >= good_enough * best.first) {
      group_of[block] = group_of[best_free.second] = found.groups++;
    } else if (waiting[best.second] >= 0) {
      group_of[block] = std::exchange(waiting[best.second], -1);
    } else if (joins && best.second < n) {
      group_of[block] = group_of[best.second];
    } else {
      waiting[best.second] = group_of[block] = found.groups++;
    }
  }
  return found;
}

Indices sorted_by(const Reals& keys) {
  Indices order = sparse::identity(static_cast<int>(keys.size()));
  std::sort(order.begin(), order.end(),
            [&](int a, int b) { return keys[a] != keys[b] ? keys[a] < keys[b] : a < b; });
  return order;
}

// Moves each block part of the way to the mean of its partners.
void smooth(const Stretch& stretch, double share, Reals& points) {
  const Reals before = points;
  for (int block = 0; block < stretch.size(); ++block) {
    double pull = 0;
    double total = 0;
    stretch.weights.each(block, [&](int other, Cost weight) {
      const auto liking = static_cast<double>(greater<Cost>(weight, 0));
      pull += liking * (before[other] - before[block]);
      total += liking;
    });
    if (total > 0) points[block] += share * pull / total;
  }
}

// The connected part of each block, from 0.
Grouping parts_of(const Stretch& stretch) {
  Grouping found{Indices(stretch.size(), -1)};
  Indices open;
  for (int root = 0; root < stretch.size(); ++root) {
    if (found.group_of[root] >= 0) continue;
    found.group_of[root] = found.groups;
    for (open.push_back(root); !open.empty();) {
      const int block = open.back();
      open.pop_back();
      stretch.weights.each(block, [&](int other, Cost weight) {
        if (weight <= 0 || found.group_of[other] >= 0) return;
        found.group_of[other] = found.groups;
        open.push_back(other);
      });
    }
    ++found.groups;
  }
  return found;
}

// Gives each part a mean of zero and a mean square of one.
void standardise(const Stretch& stretch, const Grouping& parts, Reals& points) {
  Reals masses(parts.groups);
  Reals sums(parts.groups);
  Reals squares(parts.groups);
  for (int block = 0; block < stretch.size(); ++block) {
    masses[parts.group_of[block]] += stretch.lengths[block];
    sums[parts.group_of[block]] += stretch.lengths[block] * points[block];
  }
  for (int block = 0; block < stretch.size(); ++block) {
    const int part = parts.group_of[block];
    points[block] -= sums[part] / masses[part];
    squares[part] += stretch.lengths[block] * points[block] * points[block];
  }
  for (int part = 0; part < parts.groups; ++part)
    squares[part] = squares[part] > 0 ? std::sqrt(masses[part] / squares[part]) : 1;
  for (int block = 0; block < stretch.size(); ++block)
    points[block] *= squares[parts.group_of[block]];
}

Reals fiedler_vector(const Stretch& stretch, const Grouping& parts, int steps, Random random,
                     Workers& workers) {
  Reals points(stretch.size());
  for (int block = 0; block < stretch.size(); ++block)
    points[block] = 1e-3 * (random[block].below(2048) - 1023.5) / 1024;
  if (stretch.size() > 4 * kCoarsest && !workers.stopped()) {
    const Grouping pairs = paired(stretch, random[-1]);
    const Stretch coarse = stretch.merged(pairs.group_of, pairs.groups);
    const Reals rough = fiedler_vector(
        coarse, parts_of(coarse), lesser(steps + steps / 2, kMostCoarseSteps), random[-2], workers);
    for (int block = 0; block < stretch.size(); ++block)
      points[block] += rough[pairs.group_of[block]];
  }
  for (int step = 0; step < steps && !workers.stopped(); ++step) {
    smooth(stretch, 0.7, points);
    standardise(stretch, parts, points);
  }
  workers.spend(Cost{steps + 8} * (stretch.weights.entries() + 6 * stretch.size()));
  return points;
}

}  // namespace

Indices shuffled(int size, Random random) {
  Indices order = sparse::identity(size);
  for (int k = 1; k < size; ++k) std::swap(order[k], order[random[k].below(k + 1)]);
  return order;
}

Indices multilevel_order(const Stretch& stretch, Cooling cooling, Random random, Workers& workers) {
  const int n = stretch.size();
  if (n <= kCoarsest || workers.stopped())
    return annealed(stretch, shuffled(n, random[0]), cooling, random[1], workers);
  const Grouping pairs = paired(stretch, random[0]);
  const Stretch coarse = stretch.merged(pairs.group_of, pairs.groups);
  // The coarse levels are quick, and decide the most.
  Cooling longer = cooling;
  if (longer.sweeps < kMostCoarseSweeps) longer.sweeps += 1 + longer.sweeps * 3 / 10;
  const Indices firsts = coarse.firsts(multilevel_order(coarse, longer, random[2], workers));
  Reals points(n);
  for (int block = 0; block < n; ++block)
    points[block] = firsts[pairs.group_of[block]] + 0.5 * coarse.lengths[pairs.group_of[block]];
  smooth(stretch, 1e-3, points);  // only to order the blocks within each group
  workers.spend(8 * Cost{stretch.weights.entries()} + 100 * n);
  return annealed(stretch, sorted_by(points), cooling, random[1], workers);
}

Indices spectral_order(const Stretch& stretch, Random random, Workers& workers) {
  const Grouping parts = parts_of(stretch);
  Indices order = sorted_by(fiedler_vector(stretch, parts, kSpectralSteps, random, workers));
  sparse::rank_by(order, [&](int block) { return parts.group_of[block]; });
  const Indices reversed(order.rbegin(), order.rend());
  return stretch.score(reversed) < stretch.score(order) ? reversed : order;
}

}  // namespace qap::line
