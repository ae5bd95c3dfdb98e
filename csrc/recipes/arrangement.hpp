// A permutation that is changed by whole groups, on trial.
#pragma once

#include <algorithm>
#include <vector>

#include "common/matrices.hpp"
#include "common/moves.hpp"

namespace qap::cpu {

class Arrangement {
 public:
  Arrangement(const ProblemView& problem, Gene* genes)
      : problem_(problem), genes_(genes), holders_(problem.n) {
    note_holders();
  }

  Gene* genes() const { return genes_; }  // whoever writes them must then call note_holders()
  const std::vector<Gene>& holders() const { return holders_; }

  void note_holders() {
    for (int i = 0; i < problem_.n; ++i) holders_[genes_[i]] = static_cast<Gene>(i);
  }

  // Whoever held the location gets the facility's.
  void move(int facility, int location) {
    const Gene other = holders_[location];
    exchange(holders_.data(), location, genes_[facility]);
    exchange(genes_, facility, other);
  }

  std::vector<Gene> copy() const { return {genes_, genes_ + problem_.n}; }

  std::vector<Gene> moved_since(const std::vector<Gene>& before) const {
    std::vector<Gene> moved;
    for (int i = 0; i < problem_.n; ++i) {
      if (genes_[i] != before[i]) moved.push_back(static_cast<Gene>(i));
    }
    return moved;
  }

  // Goes back if that is cheaper. Returns how many had moved, which each take O(n) to cost.
  int keep_the_better(const std::vector<Gene>& before) {
    const std::vector<Gene> moved = moved_since(before);
    if (doubled_cost_of(moved, before.data()) < doubled_cost_of(moved, genes_)) {
      std::copy(before.begin(), before.end(), genes_);
      note_holders();
    }
    return static_cast<int>(moved.size());
  }

  // What each facility's flows with these cost, by term 0.
  std::vector<Cost> costs_shared_with(const std::vector<Gene>& members) const {
    std::vector<Cost> shared(problem_.n);
    with_matrices(problem_, [&](const auto& m) {
      for (const Gene i : members) {
        const auto* flows = m.flow(0, i);
        const auto* distances = m.distance(0, genes_[i]);
        for (int k = 0; k < m.n; ++k) shared[k] += Cost{flows[k]} * distances[genes_[k]];
      }
    });
    return shared;
  }

 private:
  Cost doubled_cost_of(const std::vector<Gene>& members, const Gene* genes) const {
    return with_matrices(problem_, [&](const auto& m) {
      Cost total = 0;
      for (const Gene i : members) {
        total += 2 * m.placing(i, genes[i]);
        for (int t = 0; t < m.terms; ++t) {
          const auto* flows = m.flow(t, i);
          const auto* distances = m.distance(t, genes[i]);
          for (int k = 0; k < m.n; ++k) total += 2 * Cost{flows[k]} * distances[genes[k]];
          for (const Gene k : members) total -= Cost{flows[k]} * distances[genes[k]];
        }
      }
      return total;
    });
  }

  ProblemView problem_;
  Gene* genes_;
  std::vector<Gene> holders_;
};

}  // namespace qap::cpu
