// Robust tabu search after Taillard (1991): one thread, scalar, with a table of deltas.
//
//   robust_tabu SECONDS SEED < FILE.dat     prints "seconds cost steps" at each new best and at the
//   end
#include <chrono>
#include <iostream>
#include <string>
#include <vector>

#include "common/random.hpp"

namespace {

using qap::Cost;
using Matrix = std::vector<std::vector<Cost>>;

class RobustTabu {
 public:
  RobustTabu(Matrix flow, Matrix distance, std::uint64_t seed)
      : n_(static_cast<int>(flow.size())),
        f_(std::move(flow)),
        d_(std::move(distance)),
        deltas_(n_, std::vector<Cost>(n_)),
        free_from_(deltas_),
        p_(n_),
        random_(seed) {
    const qap::Shuffle shuffle(random_[0], n_);
    for (int i = 0; i < n_; ++i) p_[i] = shuffle(i);
    for (int i = 0; i < n_; ++i) {
      for (int j = 0; j < n_; ++j) cost_ += f_[i][j] * d_[p_[i]][p_[j]];
      for (int j = 0; j < i; ++j) deltas_[i][j] = delta(i, j);
    }
    best_ = cost_;
  }

  Cost best() const { return best_; }
  Cost steps() const { return now_; }

  // Returns whether it found a new best.
  bool step() {
    const auto [r, s] = choose(++now_);
    cost_ += deltas_[r][s];
    for (const int facility : {r, s}) {
      free_from_[facility][p_[facility]] =
          now_ + n_ * 9 / 10 + random_[now_][facility].below(n_ / 5 + 2);
    }
    std::swap(p_[r], p_[s]);
    for (int i = 1; i < n_; ++i) {
      for (int j = 0; j < i; ++j) {
        const bool touched = i == r || i == s || j == r || j == s;
        deltas_[i][j] = touched ? delta(i, j) : deltas_[i][j] + correction(i, j, r, s);
      }
    }
    const bool improved = cost_ < best_;
    best_ = qap::lesser(best_, cost_);
    return improved;
  }

 private:
  // A swap to a new best or a long-unvisited place comes first, then one that is not tabu.
  std::pair<int, int> choose(Cost now) const {
    std::pair<int, Cost> least{3, 0};
    std::pair<int, int> chosen{1, 0};
    const Cost long_ago = now - Cost{5} * n_ * n_;
    for (int i = 1; i < n_; ++i) {
      for (int j = 0; j < i; ++j) {
        const Cost since = qap::lesser(free_from_[i][p_[j]], free_from_[j][p_[i]]);
        const bool aspired = cost_ + deltas_[i][j] < best_ || since < long_ago;
        const int allowed = since <= now ? 1 : 2;
        const std::pair<int, Cost> rank{aspired ? 0 : allowed, deltas_[i][j]};
        if (rank < least) {
          least = rank;
          chosen = {i, j};
        }
      }
    }
    return chosen;
  }

  Cost delta(int i, int j) const {
    const int a = p_[i];
    const int b = p_[j];
    Cost total = (f_[i][i] - f_[j][j]) * (d_[b][b] - d_[a][a]) +
                 (f_[i][j] - f_[j][i]) * (d_[b][a] - d_[a][b]);
    for (int k = 0; k < n_; ++k) {
      if (k == i || k == j) continue;
      total += (f_[i][k] - f_[j][k]) * (d_[b][p_[k]] - d_[a][p_[k]]) +
               (f_[k][i] - f_[k][j]) * (d_[p_[k]][b] - d_[p_[k]][a]);
    }
    return total;
  }

  Cost correction(int i, int j, int r, int s) const {
    const int a = p_[i];
    const int b = p_[j];
    const int x = p_[r];
    const int y = p_[s];
    return (f_[i][r] - f_[j][r] - f_[i][s] + f_[j][s]) *
               (d_[b][x] - d_[a][x] - d_[b][y] + d_[a][y]) +
           (f_[r][i] - f_[r][j] - f_[s][i] + f_[s][j]) *
               (d_[x][b] - d_[x][a] - d_[y][b] + d_[y][a]);
  }

  int n_;
  Matrix f_;
  Matrix d_;
  Matrix deltas_;
  Matrix free_from_;  // the step from which a facility may return to a location
  std::vector<int> p_;
  qap::Random random_;
  Cost cost_ = 0;
  Cost best_ = 0;
  Cost now_ = 0;
};

Matrix read_matrix(int n) {
  Matrix matrix(n, std::vector<Cost>(n));
  for (auto& row : matrix) {
    for (Cost& entry : row) std::cin >> entry;
  }
  return matrix;
}

}  // namespace

int main(int count, char** arguments) {
  int n = 0;
  if (count != 3 || !(std::cin >> n) || n < 2 || n > qap::kMaxSize) {
    std::cerr << "usage: robust_tabu SECONDS SEED < FILE.dat\n";
    return 2;
  }
  Matrix flow = read_matrix(n);
  Matrix distance = read_matrix(n);
  const double limit = std::stod(arguments[1]);
  const auto start = std::chrono::steady_clock::now();
  RobustTabu search(std::move(flow), std::move(distance), std::stoull(arguments[2]));
  for (bool is_news = true;; is_news = search.step()) {
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (is_news || seconds >= limit)
      std::cout << seconds << ' ' << search.best() << ' ' << search.steps() << '\n';
    if (seconds >= limit) return 0;
  }
}
