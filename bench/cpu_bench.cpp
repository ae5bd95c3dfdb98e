// The swap engine and whole generations, beside the plain scalar table with O(n) deltas.
#include <cstdio>

#include "native/plain_table.hpp"
#include "simd/aligned.hpp"
#include "timing.hpp"

using namespace bench;

// Microseconds for a tabu step, as the median of five runs.
static double step_time(const Problem& problem, const cpu::SwapTableMaker& make_table) {
  const int n = problem.size();
  const auto table = make_table();
  std::vector<Gene> best(n);
  cpu::Aligned<std::byte> bans(BanWheel::bytes(n));
  const OneThread team;
  randomize(team, n, Random(0), table->genes());
  Walk walk;
  walk.stage = Stage::kTabu;
  walk.cost = problem.cost(table->genes());
  walk.length = INT32_MAX;
  walk.tenure = n / 2;
  Walker walker(team, n, *table, walk, {best.data(), BanWheel(bans.data(), n)});
  walker.advance(n);
  const int steps = 1 + static_cast<int>(0.1 / seconds_of([&] { walker.advance(4); }));
  std::vector<double> times(5);
  for (double& time : times) time = seconds_of([&] { walker.advance(steps); }) / steps;
  EXPECT(walk.cost == problem.cost(table->genes()));
  return 1e6 * median(times);
}

static void print_step_times(const std::string& name, const Problem& problem) {
  std::printf("| %s |", name.c_str());
  if (problem.size() <= 500) {
    std::printf(" %.0f |", step_time(problem, plain_tables(problem)));
  } else {
    std::printf(" |");
  }
  for (const std::string& isa : instruction_sets()) {
    std::printf(" %.2f |", step_time(problem, cpu::table_maker(problem, isa)));
  }
  std::printf("\n");
}

TEST(tabu_step) {
  std::string header = "| microseconds a tabu step | plain |";
  std::string rule = "|---|---|";
  for (const std::string& isa : instruction_sets()) {
    header += " " + isa + " |";
    rule += "---|";
  }
  std::printf("%s\n%s\n", header.c_str(), rule.c_str());
  for (const int n : {30, 100, 500, 1000, 2000}) {
    print_step_times("n = " + std::to_string(n) + ", entries to 99",
                     Sample(n, Kind::kSymmetric, 99).problem());
  }
  print_step_times("n = 100, entries to 9", Sample(100, Kind::kSymmetric, 9).problem());
  print_step_times("n = 100, entries to 2000", Sample(100, Kind::kSymmetric, 2000).problem());
  print_step_times("n = 100, entries to 10^6", Sample(100, Kind::kSymmetric, 1000000).problem());
  print_step_times("n = 100, both asymmetric", Sample(100, Kind::kGeneral, 50).problem());
}

TEST(paper_generations) {
  const Problem problem = qaplib("tai60b").problem();
  const Settings settings = settings_for(Method::kPaper, {8, 8});
  const cpu::SwapTableMaker simd = cpu::table_maker(problem, instruction_sets().front());
  const std::vector<Cost> expected = trace(problem, on_cpu(problem, settings), 100);
  const auto run = [&](const cpu::SwapTableMaker& tables, int threads) {
    return seconds_of([&] {
      EXPECT(trace(problem, cpu::make_backend(problem, settings, {}, threads, tables), 100) ==
             expected);
    });
  };
  std::vector<double> plain;
  std::vector<double> one;
  std::vector<double> two;
  for (int round = 0; round < 9; ++round) {
    if (round % 3 == 0) plain.push_back(run(plain_tables(problem), 1));
    one.push_back(run(simd, 1));
    two.push_back(run(simd, 2));
  }
  std::printf(
      "| tai60b, the paper's method | 100 generations, s | speed-up on the row above "
      "|\n|---|---|---|\n");
  std::printf("| plain, one thread | %.3f | |\n", median(plain));
  std::printf("| SIMD, one thread | %.3f | %.1f |\n", median(one), median(plain) / median(one));
  std::printf("| SIMD, two threads | %.3f | %.2f |\n", median(two), median(one) / median(two));
}
