// The proof against brute force.
#include <algorithm>
#include <chrono>
#include <map>
#include <numeric>
#include <set>
#include <thread>

#include "common/random.hpp"
#include "exact/proof.hpp"
#include "native/harness.hpp"
#include "search/instruction_sets.hpp"

namespace {

using namespace qap;
using Genes = std::vector<Gene>;
using Matrix = std::vector<Cost>;

class Sample {
 public:
  Sample(int size, int seed) : n(size), random_(seed) {
    const int width = below(4);
    const Cost widest = Cost{1} << 20;
    const Cost top = width == 3 ? widest : width == 2 ? 100 : width + 1;
    const bool has_negatives = below(3) == 0;
    is_folded = below(2) == 0;
    flow = shaped(top, has_negatives);
    distance = shaped(width == 3 ? exact::entry_limit(n) / widest / 2 : top, has_negatives);
    const int linear_kind = below(4);
    const Cost linear_top = width == 3 ? exact::entry_limit(n) : top * top;
    linear = classed(linear_kind == 0 ? n : 2,
                     [&] { return linear_kind < 2 ? entry(linear_top, has_negatives) : 0; });
    const int mask_kind = below(6);
    const Matrix mask =
        classed(mask_kind == 0 ? n : 3, [&] { return mask_kind < 2 ? below(3) : 1; });
    for (int k = 0; k < n * n; ++k) allowed_[k] = mask[k] != 0 || k % (n + 1) == 0;
    facility_pattern_ = pattern(flow, n, 1);
    location_pattern_ = pattern(distance, 1, n);
  }

  exact::Input input(Cost margin = 0) const {
    return {n,        flow.data(), distance.data(),          linear.data(),
            allowed_, is_folded,   facility_pattern_.data(), location_pattern_.data(),
            margin};
  }

  Cost cost(const Genes& genes) const {
    Cost sum = 0;
    for (int i = 0; i < n; ++i) {
      if (!allowed_[i * n + genes[i]]) return kNoCost;
      sum += linear[i * n + genes[i]];
      for (int k = 0; k < (is_folded ? i : n); ++k) {
        sum += flow[i * n + k] * distance[genes[i] * n + genes[k]];
      }
    }
    return sum;
  }

  Genes identity() const {
    Genes genes(n);
    std::iota(genes.begin(), genes.end(), 0);
    return genes;
  }

  // One assignment for each cost that there is.
  std::map<Cost, Genes> by_cost() const {
    std::map<Cost, Genes> found;
    Genes genes = identity();
    do {
      if (const Cost sum = cost(genes); sum != kNoCost) found.try_emplace(sum, genes);
    } while (std::next_permutation(genes.begin(), genes.end()));
    return found;
  }

  int n;
  bool is_folded;
  Matrix flow, distance, linear;

 private:
  int below(Cost bound) { return static_cast<int>(next() % bound); }
  Cost next() { return static_cast<Cost>(random_[++draws_].bits() >> 1); }

  Cost entry(Cost top, bool has_negatives) {
    const Cost size = below(4) == 0 ? top : next() % (below(4) == 0 ? lesser<Cost>(top, 3) : top);
    return has_negatives && below(2) == 0 ? -size : size;
  }

  // With equal rows and columns, as twins have.
  template <class Draw>
  Matrix classed(int classes, Draw draw) {
    Matrix values(classes * classes);
    std::generate(values.begin(), values.end(), draw);
    std::vector<int> kinds(n);
    for (int k = 0; k < n; ++k) kinds[k] = classes == n ? k : below(classes);
    Matrix matrix;
    for (const int a : kinds) {
      for (const int b : kinds) matrix.push_back(values[a * classes + b]);
    }
    return matrix;
  }

  // Random, with twins, a ring, or a ladder; some with one entry that breaks the symmetry.
  Matrix shaped(Cost top, bool has_negatives) {
    const int shape = below(5);
    Matrix matrix = classed(shape == 2 ? 4 : n, [&] { return entry(top, has_negatives); });
    const Matrix values = matrix;
    for (int a = 0; a < n && shape > 2; ++a) {
      for (int b = 0; b < n; ++b) {
        const int ring = is_folded ? lesser((a - b + n) % n, (b - a + n) % n) : (a - b + n) % n;
        matrix[a * n + b] = values[shape == 3 ? ring : std::abs(a / 2 - b / 2) + (a + b) % 2];
      }
    }
    if (below(4) == 0) matrix[below(n * n)] = entry(top, has_negatives);
    for (int a = 0; a < n; ++a) {
      matrix[a * n + a] = 0;
      for (int b = 0; b < a && is_folded; ++b) matrix[a * n + b] = matrix[b * n + a];
    }
    return matrix;
  }

  // The diagonal tells apart those whose linear costs or masks differ.
  Matrix pattern(Matrix matrix, int step, int along) const {
    std::map<Matrix, Cost> kinds;
    for (int a = 0; a < n; ++a) {
      Matrix line;
      for (int b = 0; b < n; ++b) {
        line.push_back(allowed_[a * step + b * along] ? linear[a * step + b * along] : kNoCost);
      }
      matrix[a * n + a] = kinds.emplace(line, kinds.size()).first->second;
    }
    return matrix;
  }

  Random random_;
  int draws_ = 0;
  bool allowed_[20 * 20] = {};
  Matrix facility_pattern_, location_pattern_;
};

// Emulated floats are a hundred times slower.
#ifdef QAP_CROSS_COMPILED
constexpr int kProblems = 400;
#else
constexpr int kProblems = 4000;
#endif

const StopFlag kNeverStop{false};

void finish(exact::Proof& proof, int threads = 1) { proof.run(threads, INT64_MAX, kNeverStop); }

TEST(proofs_agree_with_brute_force) {
  const std::string isa = instruction_sets().front();
  int branched = 0;
  for (int seed = 0; seed < kProblems; ++seed) {
    const Sample sample(seed % 40 == 0 ? 8 : 1 + seed % 7, seed);
    const std::map<Cost, Genes> costs = sample.by_cost();
    const Cost least = costs.begin()->first;
    const auto runner_up = std::next(costs.begin(), costs.size() > 1 ? 1 : 0);
    for (const Genes& start : {runner_up->second, costs.rbegin()->second}) {
      exact::Proof proof(sample.input(), start, isa, seed % 2 == 0 ? 0 : exact::kHeapBytes);
      while (!proof.is_complete()) {
        proof.run(1, proof.work() + 1, kNeverStop);
        test::expect(proof.standing().bound <= least,
                     "a true bound, not a false proof, for seed " + std::to_string(seed));
      }
      EXPECT(sample.cost(proof.best()) == least && proof.standing().bound == least);
      branched += proof.standing().nodes > 1 ? 1 : 0;
    }
  }
  EXPECT(branched > kProblems / 40);
}

// The stops come later each time, so they fall into every part of a node's work.
TEST(a_stop_from_another_thread_never_makes_a_false_proof) {
  for (int seed = 0; seed < 40; ++seed) {
    const Sample sample(8, seed);
    const std::map<Cost, Genes> costs = sample.by_cost();
    const StopFlag at_once{seed % 2 == 0};
    exact::Input input = sample.input();
    input.stop = &at_once;
    exact::Proof proof(input, costs.rbegin()->second, instruction_sets().front());
    for (std::chrono::nanoseconds delay(500); !proof.is_complete(); delay += delay / 8) {
      StopFlag stop{false};
      std::atomic<bool> is_ready{false};
      std::thread stopper([&] {
        const auto due = std::chrono::steady_clock::now() + delay;
        for (is_ready = true; std::chrono::steady_clock::now() < due;) std::this_thread::yield();
        stop = true;
      });
      while (!is_ready) std::this_thread::yield();
      proof.run(1, INT64_MAX, stop);
      stopper.join();
      EXPECT(proof.standing().bound <= costs.begin()->first);
    }
    EXPECT(sample.cost(proof.best()) == costs.begin()->first);
  }
}

// A margin keeps the tree from closing early, so this tries symmetry far harder than a proof does.
TEST(a_margin_yields_every_cost_within_it) {
  for (int seed = 0; seed < kProblems / 4; ++seed) {
    const Sample sample(2 + seed % 6, seed);
    const std::map<Cost, Genes> costs = sample.by_cost();
    const auto last = std::next(costs.begin(), lesser(static_cast<int>(costs.size()) - 1, 5));
    const Cost margin = clamped<Cost>(last->first - costs.begin()->first, 1, exact::dual_limit(1));
    exact::Proof proof(sample.input(margin), costs.rbegin()->second, instruction_sets().front());
    std::set<Cost> seen;
    while (!proof.is_complete()) {
      finish(proof);
      const Genes ties = proof.take_ties();
      for (auto tie = ties.begin(); tie != ties.end(); tie += sample.n) {
        seen.insert(sample.cost({tie, tie + sample.n}));
      }
    }
    for (const auto& [cost, genes] : costs) {
      if (cost <= costs.begin()->first + margin) EXPECT(seen.count(cost) == 1);
    }
  }
}

TEST(threads_and_instruction_sets_change_nothing) {
  std::int64_t nodes = 0;
  for (int seed = 0; seed < 8; ++seed) {
    const Sample sample(10, seed);
    exact::Proof plain(sample.input(), sample.identity(), "portable");
    finish(plain);
    nodes += plain.standing().nodes;
    for (const std::string& isa : instruction_sets()) {
      exact::Proof proof(sample.input(), sample.identity(), isa);
      finish(proof, 3);
      EXPECT(proof.best() == plain.best() && proof.work() == plain.work());
    }
  }
  EXPECT(nodes > 50);
}

TEST(entries_beyond_the_limit_are_refused) {
  Sample sample(4, 0);
  sample.linear[1] = -exact::entry_limit(4) - 1;
  test::expect_mention(
      test::error_of([&] { exact::Proof(sample.input(), sample.identity(), "portable"); }),
      "too large");
}

TEST(a_linear_assignment_that_is_cut_short_is_still_a_bound) {
  int loose = 0;
  for (int seed = 0; seed < 200; ++seed) {
    Sample sample(6, seed);
    std::fill(sample.flow.begin(), sample.flow.end(), 0);
    Matrix costs = sample.linear;
    for (int k = 0; k < 36; ++k) costs[k] = sample.input().allowed[k] ? costs[k] : kNoCost;
    const Cost least = sample.by_cost().begin()->first;
    EXPECT(exact::Assignment().solve(costs.data(), 6) == least);
    const Cost bound = exact::Assignment().solve(costs.data(), 6, 1);
    EXPECT(bound <= least);
    loose += bound < least ? 1 : 0;
  }
  EXPECT(loose > 0);
}

}  // namespace
