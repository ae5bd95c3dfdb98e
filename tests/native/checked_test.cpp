// The kernels under the race detector (see emulator/races.hpp).
#include <cstdio>

#include "native/gpu.hpp"

using namespace test;

TEST(no_kernel_has_a_race) {
  for (const cuda::Overrides& placement : kPlacements) {
    for (const Width width : {Width::k8x16, Width::k16x32, Width::k64x64}) {
      const Problem problem = Sample(13, Kind::kGeneral).problem(width);
      for (const Method method : kMethods) {
        Settings settings = settings_for(method, {1, 2});
        settings.mutation_chance = to_chance(0.1);
        EXPECT(agrees(problem, settings, 3, placement, {0, 2}));
      }
    }
  }
}

TEST(no_local_search_has_a_race_between_warps_or_launches) {
  for (const auto search : {LocalSearch::kTabu, LocalSearch::kAnnealing, LocalSearch::kGreedy}) {
    for (const Kind kind : kKinds) {
      Settings settings = settings_for(Method::kMemetic, {1, 2});
      settings.local_search = search;
      settings.crossover = kind == Kind::kSparse ? Crossover::kOrder : Crossover::kUniform;
      EXPECT(agrees(Sample(67, kind, 20).problem(), settings, 2, {{}, {}, 64, 0, 25}));
      EXPECT(agrees(Sample(23, kind, 900).problem(), settings, 1, {{}, {}, 64, 0, 25, 2}));
    }
  }
}

TEST(no_soft_run_has_a_race) {
  for (const cuda::Overrides& way : kSoftWays) {
    const Masked masked(Sample(27, Kind::kGeneral, 20), 70);
    EXPECT(agrees(Problem(masked.input(), false), all_soft({1, 2}), 1, way));
  }
  const Problem of_low_rank = between_points(Sample(80, Kind::kSymmetric, 9)).problem();
  EXPECT(agrees(of_low_rank, all_soft({1, 1}), 1, kSoftWays[1]));
}

TEST(no_batch_has_a_race) {
  EXPECT(agrees(of_every_width(5), 2, {{}, {}, 0, 1, 50}));
  EXPECT(agrees(of_every_width(4), 2, {{}, {}, 64, 1}));
  Samples larger;
  larger.add(Sample(33, Kind::kSparse, 9), 80);
  EXPECT(agrees(larger, 2, {{}, {}, 64, 0, 5000}));
}

namespace {

struct StepCost {
  double barriers;
  double global_accesses;
};

// The mean over a walk, less what its launch costs without any steps but the build.
StepCost cost_of_a_step(int n, Cost range, LocalSearch search) {
  const Problem problem = Sample(n, Kind::kSymmetric, range).problem();
  Settings settings = settings_for(Method::kMemetic, {1, 1});
  settings.local_search = search;
  settings.effort = kUnitEffort;
  const auto first_launches = [&](int steps) {
    emulator::Counts counts;
    StopFlag stop{false};
    int launches = 0;
    emulator::Machine machine;
    machine.observer = [&](const emulator::Launch& /*launch*/, const std::function<void()>& run) {
      run();
      if (++launches != 2) return;  // breed, then improve
      counts = emulator::counts();
      stop = true;
    };
    emulator::reset(machine);
    Search(cellular_engine(problem,
                           cuda::make_backend(problem, settings, {}, 0, {{}, {}, 0, 0, steps})))
        .run({1}, stop);
    return counts;
  };
  const int steps = search == LocalSearch::kGreedy ? n : 2 * n - 1;
  const emulator::Counts before = first_launches(n + 1);
  const emulator::Counts after = first_launches(n + 1 + steps);
  return {static_cast<double>(after.barriers - before.barriers) / steps,
          static_cast<double>(after.global_accesses - before.global_accesses) / steps};
}

}  // namespace

TEST(a_step_takes_no_more_barriers_or_global_accesses_than_it_did) {
  struct Limit {
    int n;
    Cost range;
    LocalSearch search;
    StepCost most;
  };
  for (const Limit& limit :
       {Limit{30, 99, LocalSearch::kTabu, {0, 0}}, Limit{30, 99, LocalSearch::kAnnealing, {0, 0}},
        Limit{60, 999, LocalSearch::kGreedy, {5, 0}},
        Limit{60, 99, LocalSearch::kAnnealing, {4.85, 0}},
        Limit{100, 99, LocalSearch::kTabu, {4.34, 0}},
        Limit{144, 99, LocalSearch::kTabu, {4.4, 2194}}}) {
    const StepCost cost = cost_of_a_step(limit.n, limit.range, limit.search);
    std::printf("n = %d: %.3f barriers, %.3f global accesses\n", limit.n, cost.barriers,
                cost.global_accesses);
    EXPECT(cost.barriers <= limit.most.barriers);
    EXPECT(cost.global_accesses <= limit.most.global_accesses);
  }
}
