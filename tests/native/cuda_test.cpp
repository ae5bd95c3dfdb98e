// The same source runs on the emulator and, where there is one, on a GPU.
#include <future>
#include <numeric>

#include "cellular/recipes.hpp"
#include "cpu/sparse_sweeper.hpp"
#include "cuda/soft_plan.hpp"
#include "native/gpu.hpp"
#include "soft/modelling.hpp"

using namespace test;
using cuda::MatrixPlace;
using cuda::TablePlace;

static Settings brief(Method method, Torus torus) {
  Settings settings = settings_for(method, torus);
  settings.effort = kUnitEffort / 4;
  return settings;
}

// One greedy descent from near a local optimum: all of a table's work, but few steps of it.
static bool agrees_on_a_descent(const Problem& problem, const cuda::Overrides& overrides = {}) {
  const Settings settings = settings_for(Method::kPaper, {1, 1});
  Search cpu(cellular_engine(problem, on_cpu(problem, settings)));
  trace(cpu, 1);
  const Permutation optimum = cpu.engine().best(0).places;
  std::vector<Gene> genes(optimum.begin(), optimum.end());
  kick(OneThread{}, problem.size(), 2, Random(0), genes.data());
  const Permutation start(genes.begin(), genes.end());
  next_order();
  Search gpu(cellular_engine(problem, cuda::make_backend(problem, settings, {}, 0, overrides)));
  cpu.start(0, {start});
  gpu.start(0, {start});
  return trace(gpu, 1) == trace(cpu, 1);
}

TEST(every_topology_and_reading_agrees) {
  const Problem problem = Sample(11, Kind::kGeneral, 20).problem();
  for (const Topology topology : {Topology::kMoore, Topology::kVonNeumann, Topology::kPanmictic}) {
    for (const Method method : kMethods) {
      Settings settings = settings_for(method, {3, 4, topology});
      settings.mutation_chance = to_chance(0.1);
      EXPECT(agrees(problem, settings, 4));
      settings.winners_overwrite = settings.mutate_each_individual = true;
      EXPECT(method == Method::kMemetic || agrees(problem, settings, 4));
    }
  }
}

TEST(every_local_search_and_crossover_agrees) {
  const Problem problem = Sample(14, Kind::kGeneral, 20).problem();
  for (const auto search : {LocalSearch::kTabu, LocalSearch::kAnnealing, LocalSearch::kGreedy}) {
    for (const auto crossover : {Crossover::kUniform, Crossover::kOrder, Crossover::kNone}) {
      Settings settings = settings_for(Method::kMemetic, {2, 2});
      settings.local_search = search;
      settings.crossover = crossover;
      EXPECT(agrees(problem, settings, 3));
    }
  }
}

TEST(restarts_agree) {
  const Problem problem = Sample(6, Kind::kSymmetric, 20).problem();
  const Settings settings = settings_for(Method::kMemetic, {1, 2});
  Search search(cellular_engine(problem, on_cpu(problem, settings)));
  trace(search, 90);
  EXPECT(ledger_of(search.engine().save(0)).era >= 2);
  EXPECT(agrees(problem, settings, 90));
}

TEST(islands_waves_and_short_launches_agree) {
  const Problem problem = Sample(17, Kind::kSparse, 20).problem();
  for (const Method method : kMethods) {
    for (const TablePlace tables : {TablePlace::kShared, TablePlace::kSplit, TablePlace::kGlobal}) {
      const cuda::Overrides overrides{MatrixPlace::kAuto, tables, 32, 5, 7};
      EXPECT(agrees(problem, brief(method, {2, 2}), 2, overrides, {4, 3}));
    }
  }
}

TEST(islands_at_different_generations_catch_up) {
  const Problem problem = Sample(12, Kind::kSymmetric, 20).problem();
  next_order();
  for (const Method method : kMethods) {
    const Settings settings = brief(method, {2, 2});
    Search cpu(cellular_engine(problem, on_cpu(problem, settings, {0, 2})));
    Search gpu(cellular_engine(problem, cuda::make_backend(problem, settings, {0, 2}, 0)));
    trace(cpu, 2);
    gpu.load(1, cpu.engine().save(1));
    trace(gpu, 2);
    EXPECT(trace(gpu, 3) == trace(cpu, 3));
  }
}

// Stops, targets and loads catch islands that run freely in the middle of a generation.
TEST(islands_that_are_interrupted_keep_their_paths) {
  const Problem problem = Sample(15, Kind::kSymmetric, 50).problem();
  for (const Method method : kMethods) {
    for (const auto& [slots, helpers] : {std::pair(0, 0), {3, 0}, {0, 2}}) {
      next_order();
      const Settings settings = settings_for(method, {1, 2});
      Search cpu(cellular_engine(problem, on_cpu(problem, settings, {0, 5})));
      Search gpu(cellular_engine(problem, cuda::make_backend(problem, settings, {0, 5}, 0,
                                                             {{}, {}, 0, slots, 4, helpers})));
      cpu.run({4}, StopFlag{false});
      const Goal goal{10, cpu.live_cost()};
      gpu.run(goal, StopFlag{false});
      EXPECT(gpu.live_cost() <= goal.target && gpu.live_generation() <= 4);
      for (int turn = 0; gpu.live_generation() < 10; ++turn) {
        gpu.run({10, kNoTarget, false, 0}, StopFlag{false});
        if (turn % 7 == 0) gpu.load(turn % 5, gpu.engine().save(turn % 5));
      }
      EXPECT(trace(gpu, 10) == trace(cpu, 10));
    }
  }
}

// The host begins their children while other islands are in the middle of a generation.
static void expect_host_recipe_to_agree(const Problem& problem, Recipe recipe) {
  for (const auto& [slots, threads] : {std::pair(0, 1), {0, 2}, {0, 5}, {4, 2}}) {
    next_order();
    const Settings settings = brief(Method::kMemetic, {1, 3});
    Search cpu(cellular_engine(problem, on_cpu(problem, settings, {0, 2})));
    Search gpu(cellular_engine(
        problem, cuda::make_backend(problem, settings, {0, 2}, 0, {{}, {}, 0, slots, 6}, threads)));
    for (int turn = 0; gpu.live_generation() < 5; ++turn) {
      gpu.run({5, kNoTarget, false, 0}, StopFlag{false});
      if (turn == 4) gpu.load(1, gpu.engine().save(1));
    }
    EXPECT(trace(gpu, 5) == trace(cpu, 5));
    EXPECT(ledger_of(cpu.engine().save(0)).spends[recipe] > 0);
  }
}

TEST(regrouping_agrees) {
  const Sample sample = with_groups(Sample(20, Kind::kGeneral), 4, 9, true);
  expect_host_recipe_to_agree(Problem(sample.input(), true), kRegrouping);
}

TEST(masks_agree) {
  const Masked tight(Sample(14, Kind::kGeneral, 20), 25);
  expect_host_recipe_to_agree(Problem(tight.input(), true), kCycling);
  const Masked loose(Sample(14, Kind::kGeneral, 20), 60);
  for (const Masked* masked : {&tight, &loose}) {
    for (const Method method : kMethods) {
      EXPECT(agrees(Problem(masked->input(), false), brief(method, {1, 3}), 3, {{}, {}, 64}));
    }
  }
}

TEST(twinning_agrees) {
  expect_host_recipe_to_agree(with_twins(Sample(14, Kind::kGeneral, 20), 4).problem(), kTwinning);
}

// The tabu search after a run would hide no difference: its first cost and its work are in the
// trace.
TEST(soft_runs_agree_in_one_block_and_tiled) {
  int n = 9;
  for (const cuda::Overrides& way : kSoftWays) {
    for (const Kind kind : kKinds) {
      const Masked masked(Sample(n++, kind, 300), 60);
      const Problem problem(n % 2 == 0 ? masked.input() : masked.sample.input(), false);
      EXPECT(agrees(problem, all_soft({1, 2}), 2, way, {3, 2}));
    }
  }
}

TEST(soft_runs_with_overwhelming_linear_costs_agree) {
  Sample sample(21, Kind::kGeneral, 9);
  for (Cost& entry : sample.linear) entry *= entry * entry * 1'000'000;
  for (const cuda::Overrides& way : kSoftWays)
    EXPECT(agrees(sample.problem(), all_soft({1, 2}), 2, way));
}

TEST(soft_runs_through_either_low_rank_side_agree) {
  Sample sample = between_points(Sample(80, Kind::kSymmetric, 9));
  for (const cuda::Overrides& way : {kSoftWays[1], kSoftWays[0], kSoftWays[3], kSoftWays[2]}) {
    std::swap(sample.flow, sample.distance);
    const Problem problem = sample.problem();
    const auto owned = soft::make_model(problem.view(), StopFlag{false});
    EXPECT(owned && owned->model.is_low_rank && owned->model.is_transposed == (way.slots != 0));
    EXPECT(agrees(problem, all_soft({1, 1}), 1, way));
  }
  EXPECT(agrees(sample.problem(), all_soft({1, 4}), 2));  // whose children must now be admitted
}

// The flows fall with the distance on a grid, so the runs end in mirror images of one optimum.
TEST(low_rank_runs_that_repeat_agree) {
  Sample sample(80, Kind::kSymmetric, 0);
  for (int k = 0; k < 80 * 80; ++k) {
    sample.distance[k] = std::abs(k / 800 - k % 80 / 10) + std::abs(k / 80 % 10 - k % 10);
    sample.flow[k] = sample.distance[k] == 0 ? 0 : 17 - sample.distance[k];
  }
  const Problem problem = sample.problem();
  Search search(cellular_engine(problem, on_cpu(problem, all_soft({1, 4}))));
  trace(search, 3);
  EXPECT(ledger_of(search.engine().save(0)).soft.seeds == 0);
  EXPECT(agrees(problem, all_soft({1, 4}), 3));
}

TEST(soft_runs_agree_on_both_sides_of_what_a_block_holds_and_past_a_warps_row) {
  next_order();
  const cuda::Device device = device_or_skip();
  const int largest[] = {cuda::largest_untiled(1, device), cuda::largest_untiled(2, device)};
  for (const int terms : {1, 2}) {
    for (const int n : {2, 3, largest[terms - 1], largest[terms - 1] + 1, 129 + terms}) {
      const Problem problem =
          Sample(n, terms == 1 ? Kind::kSymmetric : Kind::kGeneral, 9).problem();
      EXPECT(agrees(problem, all_soft({1, 1}), 1));
    }
  }
}

TEST(batches_of_every_width_agree_in_warps_and_in_blocks) {
  EXPECT(agrees(of_every_width(7), batch::kByOwnRule));
  EXPECT(agrees(of_every_width(8), 3, {{}, {}, 64, 3, 29}));
  EXPECT(agrees(of_every_width(9), 2, {MatrixPlace::kGlobal, TablePlace::kGlobal, 0, 2, 5}));
}

TEST(batches_of_sums_agree_in_warps_and_in_blocks) {
  Samples samples;
  for (const Cost range : {3, 900, 1000000}) samples.add(of_terms(3, 7, Kind::kGeneral, range));
  samples.add(of_terms(3, 34, Kind::kSymmetric, 9));
  EXPECT(agrees(samples, 1));
}

// Problems leave a tray in different rounds, and others of other sizes take their room.
TEST(a_batch_of_many_sizes_agrees_across_launches) {
  Samples samples;
  for (const int n : {17, 2, 3, 12, 1, 5, 6, 11, 4, 13}) samples.add(Sample(n, kKinds[n % 3], 50));
  Sample linear(8, Kind::kGeneral, 50);
  linear.flow.assign(64, 0);  // so it is solved before any launch
  samples.add(linear, 60);
  EXPECT(agrees(samples, 2, {{}, {}, 0, 3, 40}));
}

TEST(batches_agree_on_both_sides_of_where_populations_begin) {
  Samples samples;
  samples.add(Sample(32, Kind::kGeneral, 99));
  EXPECT(agrees(samples, 1));
  Samples larger;
  larger.add(mesh_on_torus(3, 11, 9));
  larger.add(Sample(34, Kind::kGeneral, 1000000), 50);
  EXPECT(agrees(larger, 3, {{}, {}, 0, 0, 700}));
}

TEST(a_grid_of_many_cells_agrees) {
  const Problem problem = Sample(6, Kind::kGeneral, 9).problem();
  for (const Method method : kMethods) {
    EXPECT(agrees(problem, brief(method, {9, 11}), 3, {{}, {}, 0, 150}, {0, 2}));
  }
}

TEST(tolls_agree) {
  const Problem problem = Sample(9, Kind::kGeneral, 500).problem();
  Settings settings = settings_for(Method::kMemetic, {1, 1});
  settings.effort = kUnitEffort * tuning::kTolledStepsPerFacility / tuning::kStepsPerFacility;
  EXPECT(memetic::toll_for(problem.view(), memetic::tabu_steps(problem.view(), settings, {})) > 0);
  for (const cuda::Overrides& overrides : {kPlacements[0], kPlacements[1], kPlacements[6]}) {
    EXPECT(agrees(problem, settings, 1, overrides));
  }
}

TEST(searches_at_once_keep_their_own_matrices) {
  next_order();
  const auto run = [](int seed) {
    const Problem problem = Sample(13, Kind::kSymmetric, 20, seed).problem();
    const Settings settings = brief(Method::kMemetic, {2, 2});
    return trace(problem, cuda::make_backend(problem, settings, {}, 0, {{}, TablePlace::kSplit}),
                 6) == trace(problem, on_cpu(problem, settings), 6);
  };
  const Problem holder = Sample(13, Kind::kSymmetric, 20, 9).problem();
  const Settings settings = brief(Method::kMemetic, {2, 2});
  auto first = cuda::make_backend(holder, settings, {}, 0, {MatrixPlace::kConstant});
  auto other = std::async(std::launch::async, run, 1);
  EXPECT(run(2));
  EXPECT(other.get());
  EXPECT(trace(holder, std::move(first), 3) == trace(holder, on_cpu(holder, settings), 3));
}

TEST(placements_agree_at_every_width) {
  const Sample sample(13, Kind::kGeneral);
  for (int width = 0; width < kWidths; ++width) {
    const Problem problem = sample.problem(static_cast<Width>(width));
    EXPECT(problem.width() == static_cast<Width>(width));
    for (const cuda::Overrides& placement : kPlacements) {
      for (const Method method : kMethods) {
        EXPECT(agrees(problem, brief(method, {2, 2}), 2, placement));
      }
    }
  }
}

// An odd count leaves the last word of packed factors half empty.
TEST(sums_of_terms_agree_in_every_kernel) {
  int turn = 0;
  for (int width = 0; width < kWidths; ++width) {
    for (cuda::Overrides placement : kPlacements) {
      const Sample sample = of_terms(2 + turn % 4, 10, kKinds[turn / 4 % 3], 3);
      placement.slice = 3 + turn++ % 5;
      EXPECT(agrees(sample.problem(static_cast<Width>(width)), brief(Method::kMemetic, {1, 2}), 2,
                    placement));
    }
  }
  const Problem most = of_terms(kMaxTerms, 35, Kind::kGeneral, 9).problem();
  EXPECT(agrees_on_a_descent(most));
  for (const cuda::Overrides& way : kSoftWays)
    EXPECT(agrees(of_terms(3, 18, Kind::kGeneral, 99).problem(), all_soft({1, 1}), 1, way));
}

TEST(the_kernels_find_the_optimum_of_a_sum_of_terms) {
  for (const int terms : {2, 5, 8}) {
    next_order();
    const Sample sample = of_terms(terms, 7, Kind::kGeneral, 50);
    const Problem problem = sample.problem();
    Search gpu(cellular_engine(
        problem, cuda::make_backend(problem, settings_for(Method::kMemetic, {3, 3}), {}, 0)));
    trace(gpu, 4);
    EXPECT(sample.cost(gpu.engine().best(0).places.data()) == least_cost_of(sample));
  }
}

// A walk keeps its state in global memory from one launch to the next, in code that each kernel
// has a copy of.
TEST(every_local_search_agrees_across_launches_in_every_kernel) {
  int turn = 0;
  for (int width = 0; width < kWidths; ++width) {
    for (cuda::Overrides placement : kPlacements) {
      for (const auto search :
           {LocalSearch::kTabu, LocalSearch::kAnnealing, LocalSearch::kGreedy}) {
        const Masked masked(Sample(11, kKinds[turn / 2 % 3], 3, turn), 70);
        const Input input = turn % 2 == 0 ? masked.input() : masked.sample.input();
        Settings settings = settings_for(Method::kMemetic, {1, 2});
        settings.local_search = search;
        placement.slice = 3 + turn++ % 5;
        EXPECT(agrees(Problem(input, false, static_cast<Width>(width)), settings, 2, placement));
      }
    }
  }
}

// Each island's first individual replaces the next one's last, as in an exchange.
static void migrate(Search& search) {
  const int count = search.engine().islands().count;
  std::vector<IslandState> before;
  before.reserve(count);
  for (int island = 0; island < count; ++island) before.push_back(search.engine().save(island));
  for (int island = 0; island < count; ++island) {
    const IslandState& source = before[(island + 1) % count];
    IslandState state = before[island];
    const auto n = static_cast<std::ptrdiff_t>(state.best.size());
    std::copy_n(source.genes.begin(), n, state.genes.end() - n);
    state.costs.back() = source.costs.front();
    search.load(island, state);
  }
}

TEST(islands_that_exchange_individuals_agree) {
  const Problem problem = Sample(13, Kind::kGeneral, 20).problem();
  for (const Method method : kMethods) {
    next_order();
    const Settings settings = settings_for(method, {2, 2});
    Search cpu(cellular_engine(problem, on_cpu(problem, settings, {0, 3})));
    Search gpu(cellular_engine(
        problem, cuda::make_backend(problem, settings, {0, 3}, 0, {{}, {}, 0, 0, 8})));
    for (const int generation : {2, 4, 6}) {
      EXPECT(trace(gpu, generation) == trace(cpu, generation));
      migrate(cpu);
      migrate(gpu);
    }
  }
}

TEST(placements_agree_on_entries_that_need_their_width) {
  for (const Cost range : {30, 60, 3000, 17000, 1000000}) {
    for (const int n : {12, 35}) {
      EXPECT(
          agrees(Sample(n, Kind::kGeneral, range).problem(), brief(Method::kMemetic, {2, 2}), 2));
    }
  }
}

TEST(entries_at_the_ends_of_their_types_agree) {
  for (const Cost largest : {127, 16383}) {
    for (const Cost sign : {1, -1}) {
      Sample sample(21, Kind::kSymmetric, 2);
      for (Cost& entry : sample.distance) entry = sign * (entry == 2 ? largest : entry);
      const Problem problem = sample.problem();
      EXPECT(entry_bytes(problem.width()) == (largest == 127 ? 1 : 2));
      EXPECT(agrees(problem, brief(Method::kMemetic, {2, 2}), 3));
    }
  }
}

// With flows and distances of 0 and 1, most swaps tie with another.
TEST(ties_are_broken_alike_at_every_size_of_the_last_tile) {
  for (const int n : {29, 30, 31, 32, 45, 46, 47, 48}) {
    for (const auto search : {LocalSearch::kTabu, LocalSearch::kAnnealing}) {
      Settings settings = brief(Method::kMemetic, {1, 2});
      settings.local_search = search;
      EXPECT(agrees(Sample(n, Kind::kSymmetric, 1).problem(), settings, 2));
    }
  }
}

TEST(sizes_that_are_awkward_agree) {
  int turn = 0;
  for (const int n : {2, 3, 31, 32, 33, 64, 90, 91, 129}) {
    for (const Method method : kMethods) {
      const Problem problem = Sample(n, kKinds[turn++ % 3], 9).problem();
      EXPECT(agrees(problem, brief(method, {1, 2}), 2, {{}, {}, n > 64 ? 96 : 0}));
    }
  }
}

TEST(tables_that_blocks_share_agree) {
  int turn = 0;
  for (const auto search : {LocalSearch::kTabu, LocalSearch::kAnnealing, LocalSearch::kGreedy}) {
    for (const auto& [n, helpers] : {std::pair(3, 4), {41, 2}, {50, 7}, {37, 40}}) {
      Settings settings = brief(Method::kMemetic, {1, 2});
      settings.local_search = search;
      const Problem problem = Sample(n, kKinds[turn % 3], turn % 2 == 0 ? 2 : 3000).problem();
      EXPECT(
          agrees(problem, settings, 2, {{}, {}, 32, turn % 5 == 0 ? 3 : 0, 11, helpers}, {0, 2}));
      ++turn;
    }
  }
}

// Each helper's part of a row is long enough for its unrolled loop.
TEST(long_rows_that_blocks_share_agree_at_every_width) {
  for (int width = 0; width < kWidths; ++width) {
    const Problem problem = Sample(70, Kind::kGeneral, 2).problem(static_cast<Width>(width));
    EXPECT(agrees_on_a_descent(problem, {{}, {}, 64, 0, 0, 2}));
  }
}

TEST(sizes_with_more_genes_than_threads_agree) {
  for (const Method method : kMethods) {
    EXPECT(agrees(Sample(75, Kind::kGeneral).problem(), brief(method, {1, 2}), 2, {{}, {}, 32}));
  }
}

TEST(symmetric_locations_and_sparse_flows_agree) {
  const Problem small = mesh_on_torus(4, 5, 9).problem();
  EXPECT(small.view().symmetry_count > 0);
  EXPECT(agrees(small, settings_for(Method::kMemetic, {2, 2}), 4));
  for (const int range : {3, 900}) {
    const Problem problem = mesh_on_torus(12, 15, range).problem();
    EXPECT(static_cast<bool>(cpu::sparse_sweeper_maker(problem)));
    EXPECT(agrees(problem, brief(Method::kMemetic, {1, 1}), 1, {{}, {}, 32}));
  }
}

// From a start that is nearly right, to keep it short.
TEST(a_problem_past_1024_genes_agrees) {
  const int n = 1030;
  const Sample sample = mesh_on_torus(10, 103, 1);
  Permutation start(n);
  std::iota(start.begin(), start.end(), Place{0});
  std::swap(start[5], start[1025]);
  const Problem problem = sample.problem();
  const Settings settings = settings_for(Method::kPaper, {1, 1});
  next_order();
  Search cpu(cellular_engine(problem, on_cpu(problem, settings)));
  Search gpu(cellular_engine(problem, cuda::make_backend(problem, settings, {}, 0)));
  cpu.start(0, {start});
  gpu.start(0, {start});
  EXPECT(trace(gpu, 1) == trace(cpu, 1));
  EXPECT(sample.cost(gpu.engine().best(0).places.data()) < sample.cost(start.data()));
}

TEST(limits_of_each_placement_agree_on_both_sides) {
  next_order();
  const cuda::Device device = device_or_skip();
  for (int index = 0; index < kWidths; ++index) {
    const auto width = static_cast<Width>(index);
    for (const int terms : {1, 2}) {
      const cuda::Reach reach = cuda::reach_of(terms, width, device);
      for (const int n : {reach.matrices, reach.matrices + 1, reach.constant, reach.constant + 1,
                          reach.shared, reach.shared + 1}) {
        const Problem problem =
            Sample(n, terms == 1 ? Kind::kSymmetric : Kind::kGeneral, 2).problem(width);
        EXPECT(problem.width() == width && problem.terms() == terms);
        EXPECT(agrees_on_a_descent(problem, {{}, {}, 64}));
      }
    }
  }
}
