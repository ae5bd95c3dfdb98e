// Finding groups, and the host's moves on them.
#include <numeric>

#include "cellular/recipes.hpp"
#include "native/harness.hpp"
#include "native/samples.hpp"
#include "recipes/quotient.hpp"
#include "recipes/regrouping.hpp"

using namespace test;

static std::vector<Gene> shuffled(int n, int seed) {
  std::vector<Gene> genes(n);
  randomize(OneThread{}, n, Random(seed), genes.data());
  return genes;
}

static bool is_a_permutation(std::vector<Gene> genes) {
  std::sort(genes.begin(), genes.end());
  return std::adjacent_find(genes.begin(), genes.end()) == genes.end() &&
         genes.back() < genes.size();
}

TEST(scattered_groups_are_found_on_the_sides_that_have_them) {
  for (const bool on_both_sides : {false, true}) {
    const Problem problem(with_groups(Sample(48, Kind::kGeneral), 6, 10, on_both_sides).input(),
                          true);
    EXPECT(problem.groups().size() == (on_both_sides ? 2U : 1U));
    for (const Groups& side : problem.groups()) {
      const auto is_planted = [&](Groups::Span span) {
        const Gene* first = &side.order[span.first];
        return span.size == 6 &&
               std::all_of(first, first + 6, [&](Gene i) { return i % 8 == *first % 8; });
      };
      EXPECT(is_a_permutation(side.order));
      EXPECT(std::count_if(side.spans.begin(), side.spans.end(), is_planted) == 8);
    }
  }
}

TEST(groups_are_found_in_rows_that_are_long_enough_to_be_folded) {
  const Problem problem(with_groups(Sample(800, Kind::kSymmetric), 20, 10, false).input(), true);
  const std::vector<Groups::Span>& spans = problem.groups().at(0).spans;
  EXPECT(std::count_if(spans.begin(), spans.end(), [](auto span) { return span.size == 20; }) ==
         40);
}

TEST(random_problems_and_lattices_have_no_groups) {
  Sample lattice = mesh_on_torus(8, 9, 5);
  lattice.flow = Sample(72, Kind::kSymmetric).flow;
  EXPECT(Problem(lattice.input(), true).groups().empty());
  EXPECT(Problem(Sample(72, Kind::kSymmetric, 99).input(), true).groups().empty());
  EXPECT(Problem(Sample(20, Kind::kSymmetric, 0).input(), true).groups().empty());
}

TEST(a_window_ends_where_no_swap_of_its_members_gains) {
  const std::vector<Gene> members{20, 3, 11, 0, 7, 8, 15};
  for (const Kind kind : kKinds) {
    for (const Cost range : {Cost{3}, Cost{100}, Cost{4000}, Cost{1} << 20}) {
      const Sample sample(23, kind, range);
      const Problem problem = sample.problem();
      for (const std::string& isa : instruction_sets()) {
        const std::vector<Gene> before = shuffled(23, 1);
        std::vector<Gene> genes = before;
        cpu::Windows(problem, isa).improve(members, 5, Random(0), StopFlag{false}, genes.data());
        const Cost cost = sample.cost(genes.data());
        EXPECT(is_a_permutation(genes) && cost <= sample.cost(before.data()));
        for (int i = 0; i < 23; ++i) {
          const bool is_member = std::count(members.begin(), members.end(), i) != 0;
          EXPECT(is_member || genes[i] == before[i]);
          for (const Gene j : members) {
            std::vector<Gene> swapped = genes;
            std::swap(swapped[i], swapped[j]);
            EXPECT(!is_member || sample.cost(swapped.data()) >= cost);
          }
        }
      }
    }
  }
}

// With parts of one member each, nothing is averaged.
static void expect_a_quotient_to_rank_alike(const Sample& sample) {
  const Problem problem = sample.problem();
  const std::vector<Gene> genes = shuffled(12, 2);
  cpu::Cut cut{{{1}, {4}, {5}, {9}}, {}};
  for (const auto& part : cut.facilities) cut.locations.push_back({genes[part[0]]});
  const Problem small = cpu::quotient(problem.view(), genes.data(), cut);
  std::vector<std::pair<Cost, Cost>> costs;
  std::vector<Gene> sites{0, 1, 2, 3};
  do {
    std::vector<Gene> whole = genes;
    for (int a = 0; a < 4; ++a) whole[cut.facilities[a][0]] = cut.locations[sites[a]][0];
    costs.emplace_back(small.cost(sites.data()), sample.cost(whole.data()));
  } while (std::next_permutation(sites.begin(), sites.end()));
  std::sort(costs.begin(), costs.end());
  const Cost rounding = (costs.back().second - costs.front().second) / 100;
  for (std::size_t k = 1; k < costs.size(); ++k)
    EXPECT(costs[k].second >= costs[k - 1].second - rounding);
}

TEST(a_quotient_ranks_arrangements_as_the_whole_problem_does) {
  expect_a_quotient_to_rank_alike(Sample(12, Kind::kGeneral, 50));
  expect_a_quotient_to_rank_alike(of_terms(2, 12, Kind::kSymmetric, 50));
}

TEST(regrouping_leaves_local_optima_and_never_raises_the_cost) {
  for (const Kind kind : {Kind::kSymmetric, Kind::kGeneral}) {
    const Problem problem(with_groups(Sample(70, kind), 7, 12, true).input(), true);
    const cpu::Windows windows(problem, instruction_sets().front());
    const StopFlag stop{false};
    std::vector<Gene> genes = shuffled(70, 3);
    windows.solve(problem, 70, Random(0), stop, genes);
    const std::vector<Gene> mate = shuffled(70, 4);
    const Cost first = problem.cost(genes.data());
    Cost last = first;
    for (int seed = 0; seed < 10; ++seed) {
      cpu::regroup(problem, windows, {mate.data(), seed == 5, 500'000, Random(seed)}, stop,
                   genes.data());
      EXPECT(is_a_permutation(genes) && problem.cost(genes.data()) <= last);
      last = problem.cost(genes.data());
    }
    EXPECT(last < first);
  }
}

TEST(a_run_with_groups_is_the_same_on_any_threads_width_and_instruction_set) {
  const Sample sample = with_groups(Sample(30, Kind::kGeneral), 5, 6, true);
  const Settings settings = settings_for(Method::kMemetic, {2, 3});
  const Problem narrow(sample.input(), true);
  Search search(cellular_engine(narrow, on_cpu(narrow, settings)));
  const std::vector<Cost> expected = trace(search, 6);
  EXPECT(ledger_of(search.engine().save(0)).spends[kRegrouping] > 0);
  const Problem wide(sample.input(), true, Width::k64x64);
  for (const std::string& isa : instruction_sets()) {
    for (const Problem* problem : {&narrow, &wide}) {
      EXPECT(
          trace(*problem,
                cpu::make_backend(*problem, settings, {}, 3, cpu::table_maker(*problem, isa), isa),
                6) == expected);
    }
  }
}
