#include "problem/polish.hpp"

#include <cmath>

#include "common/moves.hpp"

namespace qap {
namespace {

class Polisher {
 public:
  Polisher(const RealProblem& problem, std::int64_t max_pairs, const std::function<bool()>& stopped)
      : problem_(problem), n_(problem.n), pairs_left_(max_pairs), stopped_(stopped) {}

  bool exhausted() const { return pairs_left_ <= 0 || stopped_(); }

  void descend(Gene* p) {
    for (bool improved = true; improved;) {
      improved = false;
      for (int i = 0; i < n_ - 1; ++i) {
        if (exhausted()) return;
        pairs_left_ -= n_ - 1 - i;
        for (int j = i + 1; j < n_; ++j) {
          if (!improves(p, i, j)) continue;
          exchange(p, i, j);
          improved = true;
        }
      }
    }
  }

  // Term by term, so that large terms which both share do not drown the small ones.
  bool is_better(const Gene* a, const Gene* b) const {
    Change change;
    for (int i = 0; i < n_; ++i) {
      change.add(placing(i, a[i]) - placing(i, b[i]));
      each_term([&](auto flow, auto distance) {
        for (int j = 0; j < n_; ++j)
          change.add(flow(i, j) * (distance(a[i], a[j]) - distance(b[i], b[j])));
      });
    }
    return change.is_gain();
  }

 private:
  struct Change {
    double total = 0;
    double size = 0;

    void add(double term) {
      total += term;
      size += std::abs(term);
    }
    // Beyond the rounding error, or a descent could go round in circles.
    bool is_gain() const { return total < -1e-13 * size; }
  };

  // Gives `visit` the entries of the flows and of the distances.
  template <class Visit>
  void each_term(Visit visit) const {
    for (int t = 0; t < problem_.terms; ++t) {
      const auto entries = [&](const double* all) {
        return [n = n_, matrix = row_of(all, t * n_, n_)](int i, int j) {
          return row_of(matrix, i, n)[j];
        };
      };
      visit(entries(problem_.flow), entries(problem_.distance));
    }
  }

  double placing(int i, int l) const {
    return problem_.linear != nullptr ? row_of(problem_.linear, i, n_)[l] : 0;
  }

  bool improves(const Gene* p, int i, int j) const {
    const int a = p[i];
    const int b = p[j];
    Change change;
    change.add(placing(i, b) - placing(i, a));
    change.add(placing(j, a) - placing(j, b));
    if (!std::isfinite(change.total)) return change.total < 0;
    each_term([&](auto flow, auto distance) {
      change.add((flow(i, i) - flow(j, j)) * (distance(b, b) - distance(a, a)));
      change.add((flow(i, j) - flow(j, i)) * (distance(b, a) - distance(a, b)));
      for (int k = 0; k < n_; ++k) {
        if (k == i || k == j) continue;
        change.add((flow(i, k) - flow(j, k)) * (distance(b, p[k]) - distance(a, p[k])));
        change.add((flow(k, i) - flow(k, j)) * (distance(p[k], b) - distance(p[k], a)));
      }
    });
    return change.is_gain();
  }

  RealProblem problem_;
  int n_;
  std::int64_t pairs_left_;
  const std::function<bool()>& stopped_;
};

}  // namespace

std::vector<Gene> polish(const RealProblem& problem, std::vector<Gene> genes, int kicks,
                         std::int64_t max_pairs, const std::function<bool()>& stopped) {
  Polisher polisher(problem, max_pairs, stopped);
  polisher.descend(genes.data());
  for (int round = 0; round < kicks && !polisher.exhausted(); ++round) {
    std::vector<Gene> trial = genes;
    for (int swap = 0; swap < 2 + round % 8; ++swap) {
      kick(OneThread{}, problem.n, 1, Random(round)[swap], trial.data());
    }
    polisher.descend(trial.data());
    if (polisher.is_better(trial.data(), genes.data())) genes = trial;
  }
  return genes;
}

}  // namespace qap
