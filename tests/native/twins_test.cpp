// The annealing of classes of twins.
#include <numeric>

#include "cellular/tuning.hpp"
#include "native/harness.hpp"
#include "native/samples.hpp"
#include "recipes/twinning.hpp"

using namespace test;

static std::vector<Gene> annealed(const Problem& problem, std::int64_t ticks,
                                  const std::string& instruction_set = instruction_sets().front()) {
  std::vector<Gene> genes(problem.size());
  randomize(OneThread{}, problem.size(), Random(2), genes.data());
  const StopFlag stop{false};
  cpu::anneal_twins(cpu::TwinProblem(problem, instruction_set, stop), ticks, Random(3), stop,
                    genes.data());
  return genes;
}

// By the definition of the cost, which shares nothing with the fields.
static bool is_a_local_optimum(const Sample& sample, std::vector<Gene> genes) {
  const Cost cost = sample.cost(genes.data());
  for (int i = 0; i < sample.n; ++i) {
    for (int j = 0; j < i; ++j) {
      std::swap(genes[i], genes[j]);
      if (sample.cost(genes.data()) < cost) return false;
      std::swap(genes[i], genes[j]);
    }
  }
  return true;
}

TEST(it_ends_on_a_local_optimum_at_every_width_and_on_every_instruction_set) {
  for (const Cost range : {9, 60, 3000, 1'000'000, 10'000'000}) {
    for (const Kind kind : {Kind::kSymmetric, Kind::kGeneral}) {
      for (const int classes : {2, 5, 11}) {
        const Sample sample = with_twins(Sample(23, kind, range, 1), classes);
        EXPECT(sample.problem().view().kind_count > 1);
        const std::vector<Gene> genes = annealed(sample.problem(), 200'000);
        EXPECT(is_a_local_optimum(sample, genes));
        for (const std::string& set : instruction_sets()) {
          EXPECT(annealed(sample.problem(Width::k64x64), 200'000, set) == genes);
          EXPECT(annealed(sample.problem(), 200'000, set) == genes);
        }
      }
    }
  }
}

TEST(it_ends_on_a_local_optimum_of_a_sum_of_terms) {
  const Sample sample = sum_of(with_twins(Sample(23, Kind::kGeneral, 60), 4),
                               with_twins(Sample(23, Kind::kSymmetric, 50, 1), 2));
  EXPECT(is_a_local_optimum(sample, annealed(sample.problem(), 200'000)));
}

TEST(annealing_beats_its_own_first_descent) {
  const Sample sample = with_twins(Sample(90, Kind::kSymmetric, 99), 3);
  const Problem problem = sample.problem();
  EXPECT(sample.cost(annealed(problem, 3'000'000).data()) <
         sample.cost(annealed(problem, 0).data()));
}

TEST(it_is_drawn_up_to_half_as_many_classes_as_facilities_and_alike_on_any_threads) {
  for (const int classes : {1, 2, 10, 11}) {
    const Problem problem = with_twins(Sample(20, Kind::kGeneral, 99), classes).problem();
    const Settings settings = settings_for(Method::kMemetic, {2, 2});
    Search search(cellular_engine(problem, on_cpu(problem, settings, {}, 3)));
    EXPECT(trace(search, 12) == trace(problem, on_cpu(problem, settings), 12));
    EXPECT((ledger_of(search.engine().save(0)).spends[kTwinning] > 0) ==
           (classes == 2 || classes == 10));
  }
}
