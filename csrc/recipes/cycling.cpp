#include "recipes/cycling.hpp"

#include <algorithm>

#include "cellular/swaps.hpp"
#include "cellular/tuning.hpp"

namespace qap::cpu {
namespace {

// Each facility takes the location of the next, and the last that of the first.
struct Cycle {
  int length = 0;
  int members[tuning::kLongestCycle] = {};

  int after(int k) const { return members[k + 1 < length ? k + 1 : 0]; }
  bool has(int facility) const {
    return std::find(members, members + length, facility) != members + length;
  }
};

class Annealer {
 public:
  Annealer(const MaskedProblem& problem, Gene* genes)
      : problem_(problem),
        n_(problem.view.n),
        terms_(problem.view.terms),
        genes_(genes),
        holders_(n_),
        distances_(n_, terms_ * n_),
        own_(n_),
        own_since_(n_, -1) {
    for (int i = 0; i < n_; ++i) holders_[genes[i]] = static_cast<Gene>(i);
    with_matrices(problem.view, [&](const auto& m) {
      for (int t = 0; t < terms_; ++t) {
        for (int l = 0; l < n_; ++l) {
          float* row = distances_[l] + t * n_;
          for (int i = 0; i < n_; ++i) row[i] = static_cast<float>(m.distance(t, l)[genes[i]]);
        }
      }
    });
  }

  // Tries a cycle from each facility, and returns how many of them went uphill.
  int sweep(Random random, Threshold threshold) {
    int rises = 0;
    for (int i = 0; i < n_; ++i) {
      const Cycle cycle = cycle_from(i, random[i]);
      if (cycle.length == 0) continue;
      const float delta = delta_of(cycle);
      if (delta > static_cast<float>(threshold(i))) continue;
      turn(cycle);
      rises += delta > 0 ? 1 : 0;
    }
    return rises;
  }

 private:
  // A random chain, closed as soon as it can be. Its length is 0 if it never can.
  Cycle cycle_from(int first, Random random) const {
    Cycle cycle{1, {first}};
    const int vacated = genes_[first];
    while (cycle.length < tuning::kLongestCycle) {
      const std::vector<Gene>& options = problem_.options[cycle.members[cycle.length - 1]];
      const auto count = static_cast<int>(options.size());
      const int start = random[cycle.length].below(count);
      int next = -1;
      for (int k = 0; k < count; ++k) {
        const int holder = holders_[options[start + k < count ? start + k : start + k - count]];
        const bool closes = problem_.allows(holder, vacated);
        if ((next >= 0 && !closes) || cycle.has(holder)) continue;
        next = holder;
        if (closes || cycle.length == 1) break;  // or nearly every cycle would be a swap
      }
      if (next < 0) break;
      cycle.members[cycle.length++] = next;
      if (problem_.allows(next, vacated)) return cycle;
    }
    return {};
  }

  float cost_at(int facility, int location) const {
    return dot(problem_.flows[facility], distances_[location], distances_.width());
  }

  float own_cost(int facility) {
    if (own_since_[facility] != turns_) own_[facility] = cost_at(facility, genes_[facility]);
    own_since_[facility] = turns_;
    return own_[facility];
  }

  // As if each member moved alone, and then what each pair of them adds.
  float delta_of(const Cycle& cycle) {
    float delta = 0;
    for (int a = 0; a < cycle.length; ++a) {
      const int i = cycle.members[a];
      const int to = genes_[cycle.after(a)];
      delta += cost_at(i, to) - own_cost(i);
      delta +=
          static_cast<float>(problem_.view.placing(i, to) - problem_.view.placing(i, genes_[i]));
      for (int term = 0; term < terms_ * n_; term += n_) {
        const float* now = distances_[genes_[i]] + term;
        const float* then = distances_[to] + term;
        for (int b = 0; b < a; ++b) {
          const int j = cycle.members[b];
          const int k = cycle.after(b);
          delta += problem_.flows[i][term + j] * ((then[k] - then[j]) - (now[k] - now[j]));
        }
      }
    }
    return delta;
  }

  void turn(const Cycle& cycle) {
    const auto rotate = [&](auto* values) {
      for (int a = 0; a + 1 < cycle.length; ++a) {
        std::swap(values[cycle.members[a]], values[cycle.members[a + 1]]);
      }
    };
    for (int l = 0; l < n_; ++l) {
      for (int t = 0; t < terms_; ++t) rotate(distances_[l] + t * n_);
    }
    rotate(genes_);
    for (int a = 0; a < cycle.length; ++a) holders_[genes_[cycle.members[a]]] = cycle.members[a];
    ++turns_;
  }

  const MaskedProblem& problem_;
  int n_;
  int terms_;
  Gene* genes_;
  std::vector<Gene> holders_;
  FloatRows distances_;  // from each location to each facility
  std::vector<float> own_;
  std::vector<std::int64_t> own_since_;
  std::int64_t turns_ = 0;
};

}  // namespace

MaskedProblem::MaskedProblem(const ProblemView& problem)
    : view(problem), flows(view.n, view.terms * view.n), options(view.n) {
  const int n = view.n;
  with_matrices(view, [&](const auto& m) {
    for (int t = 0; t < m.terms; ++t) {
      for (int i = 0; i < n; ++i) std::copy_n(m.flow(t, i), n, flows[i] + t * n);
    }
  });
  for (int l = 0; l < n; ++l) {
    for (int i = 0; i < n; ++i) {
      mask.push_back(view.forbids(i, l) ? 0 : 1);
      if (mask.back() != 0) options[i].push_back(static_cast<Gene>(l));
    }
  }
}

std::int64_t anneal_by_cycles(const MaskedProblem& problem, int sweeps, Random random,
                              const StopFlag& stop, Gene* genes) {
  const int n = problem.view.n;
  Annealer annealer(problem, genes);
  // The heat is steered to a falling share of uphill moves, so the costs' scale does not matter.
  int heat = log2_in_256ths(problem.view.typical_delta + 1) + 5 * 256;  // an eighth of that delta
  for (int sweep = 0; sweep < sweeps && !stop; ++sweep) {
    const double wanted = n * tuning::rising_cycles(static_cast<double>(sweep) / sweeps);
    const int rises = annealer.sweep(random[sweep][0], Threshold(random[sweep][1], heat));
    const auto step =
        static_cast<int>(tuning::kCyclingHeatStep * tuning::lack_of_heat(wanted, rises));
    heat = clamped(heat + step, 1, int{Threshold::kMaxHeat});
  }
  return std::int64_t{sweeps} * n * (200 + 2 * n * problem.view.terms);
}

}  // namespace qap::cpu
