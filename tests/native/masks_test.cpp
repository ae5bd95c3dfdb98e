// Masks: their penalties, children that obey them, and moves round cycles.
#include <numeric>

#include "cellular/generation.hpp"
#include "native/harness.hpp"
#include "native/samples.hpp"
#include "recipes/cycling.hpp"

using namespace test;

static std::vector<Gene> identity(int n) {
  std::vector<Gene> genes(n);
  std::iota(genes.begin(), genes.end(), Gene{0});
  return genes;
}

TEST(every_assignment_that_breaks_a_mask_costs_more_than_all_that_obey_it) {
  for (const Kind kind : kKinds) {
    for (const Cost range : {Cost{1}, Cost{90}, Cost{1} << 22}) {
      const Masked masked(Sample(6, kind, range), 60);
      const Problem problem(masked.input(), false);
      Cost worst_obeying = INT64_MIN;
      Cost best_breaking = kNoCost;
      std::vector<Gene> genes = identity(6);
      do {
        const Cost cost = problem.cost(genes.data());
        if (masked.obeyed_by(genes.data())) {
          worst_obeying = greater(worst_obeying, cost);
          EXPECT(cost * problem.double_unit() == 2 * masked.sample.cost(genes.data()));
        } else {
          best_breaking = lesser(best_breaking, cost);
        }
      } while (std::next_permutation(genes.begin(), genes.end()));
      EXPECT(worst_obeying < best_breaking && best_breaking != kNoCost);
    }
  }
}

TEST(a_mask_leaves_the_words_narrow) {
  const Masked masked(Sample(150, Kind::kSymmetric, 900), 10);
  EXPECT(masked.sample.problem().width() == Width::k16x32);
  EXPECT(Problem(masked.input(), false).width() == Width::k16x32);
}

TEST(a_repair_leaves_a_permutation_that_obeys_the_mask) {
  for (const int percent : {8, 30, 90}) {
    const Masked masked(Sample(60, Kind::kGeneral), percent);
    const Problem problem(masked.input(), false);
    for (int seed = 0; seed < 20; ++seed) {
      std::vector<Gene> genes(60);
      randomize(OneThread{}, 60, Random(seed), genes.data());
      obey_mask(OneThread{}, problem.view(), Random(seed)[1], genes.data());
      EXPECT(masked.obeyed_by(genes.data()));
      std::sort(genes.begin(), genes.end());
      EXPECT(genes == identity(60));
    }
  }
}

// Facility i may take locations i, i + 1 and i + 3 of a ring: no two can swap.
TEST(cycles_find_the_optimum_where_no_swap_is_allowed) {
  constexpr int kSize = 8;
  for (const Kind kind : {Kind::kSymmetric, Kind::kGeneral}) {
    Masked masked(Sample(kSize, kind, 50), 0);
    for (int i = 0; i < kSize; ++i) {
      for (const int step : {1, 3}) masked.allowed[i * kSize + (i + step) % kSize] = true;
    }
    const Problem problem(masked.input(), false);
    Cost optimum = kNoCost;
    std::vector<Gene> genes = identity(kSize);
    do {
      if (masked.obeyed_by(genes.data())) optimum = lesser(optimum, problem.cost(genes.data()));
    } while (std::next_permutation(genes.begin(), genes.end()));
    EXPECT(optimum < problem.cost(genes.data()));
    const cpu::MaskedProblem shared(problem.view());
    Cost found = kNoCost;
    for (int seed = 0; seed < 10; ++seed) {
      cpu::anneal_by_cycles(shared, 300, Random(seed), StopFlag{false}, genes.data());
      EXPECT(masked.obeyed_by(genes.data()));
      found = lesser(found, problem.cost(genes.data()));
    }
    EXPECT(found == optimum);
  }
}

TEST(every_individual_of_a_run_on_two_threads_obeys_the_mask) {
  for (const int percent : {15, 70}) {
    const Masked masked(Sample(30, Kind::kGeneral, 20), percent);
    const Problem problem(masked.input(), false);
    Search search(
        cellular_engine(problem, on_cpu(problem, settings_for(Method::kMemetic, {3, 3}), {}, 2)));
    trace(search, 8);
    const IslandState state = search.engine().save(0);
    for (int cell = 0; cell < 9; ++cell)
      EXPECT(masked.obeyed_by(row_of(state.genes.data(), cell, 30)));
    EXPECT((ledger_of(state).spends[kCycling] > 0) == (percent == 15));
  }
}
