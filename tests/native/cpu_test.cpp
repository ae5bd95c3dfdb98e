#include <algorithm>
#include <numeric>
#include <set>
#include <thread>

#include "cellular/recipes.hpp"
#include "native/harness.hpp"
#include "native/plain_table.hpp"
#include "native/samples.hpp"
#include "problem/symmetry.hpp"
#include "search/thread_pool.hpp"
#include "simd/aligned.hpp"

using namespace test;

static void expect_true_deltas(const Sample& sample, const Problem& problem,
                               const std::string& isa) {
  const int n = sample.n;
  const auto table = cpu::table_maker(problem, isa)();
  Gene* p = table->genes();
  randomize(OneThread{}, n, Random(n), p);
  table->build(0, n / 2);
  table->build(n / 2, n);
  for (int step = 0; step < 12; ++step) {
    const Shuffle pick(Random(step), n);
    const Pair pair{lesser(pick(0), pick(1)), greater(pick(0), pick(1))};
    const Cost before = sample.cost(p);
    const Cost delta = table->delta(pair);
    table->swap(pair);
    EXPECT(2 * (sample.cost(p) - before) == delta * problem.double_unit());
  }
  const auto plain = plain_tables(problem)();
  std::copy_n(p, n, plain->genes());
  for (int j = 1; j < n; ++j) {
    for (int i = 0; i < j; ++i) EXPECT(table->delta({i, j}) == plain->delta({i, j}));
  }
}

TEST(deltas_are_true_for_every_width_and_instruction_set) {
  std::set<Width> seen;
  for (const int n : {2, 3, 15, 16, 17, 33, 70}) {
    for (const Kind kind : kKinds) {
      for (const Cost range : {3, 60, 3000, 17000, 1000000}) {
        const Sample sample(n, kind, range);
        const Problem problem =
            sample.problem(range == 3000 && n == 17 ? Width::k64x64 : Width::k8x16);
        seen.insert(problem.width());
        for (const std::string& isa : instruction_sets()) expect_true_deltas(sample, problem, isa);
      }
    }
  }
  EXPECT(seen.size() == kWidths);
}

TEST(deltas_are_true_for_any_number_of_terms) {
  for (int terms = 2; terms <= kMaxTerms; ++terms) {
    for (const Cost range : {1, 60, 3000, 17000, 1000000}) {
      const Sample sample = of_terms(terms, 9 + 4 * terms, kKinds[terms % 3], range);
      for (const std::string& isa : instruction_sets())
        expect_true_deltas(sample, sample.problem(), isa);
    }
  }
  const Sample few_flows = sum_of(Sample(300, Kind::kSparse), Sample(300, Kind::kSparse, 4, 1));
  expect_true_deltas(few_flows, few_flows.problem(), instruction_sets().front());
}

TEST(twins_and_mirror_images_must_hold_in_every_term) {
  const Sample twins = with_twins(Sample(12, Kind::kSymmetric, 9), 3);
  EXPECT(
      sum_of(twins, with_twins(Sample(12, Kind::kSymmetric, 99), 6)).problem().view().kind_count ==
      6);
  const Sample torus = mesh_on_torus(3, 4, 99);
  EXPECT(sum_of(torus, torus).problem().view().symmetry_count > 0);
  EXPECT(sum_of(torus, Sample(12, Kind::kSymmetric)).problem().view().symmetry_count == 0);
}

TEST(every_simd_table_follows_the_plain_one) {
  for (const Method method : kMethods) {
    for (const Kind kind : kKinds) {
      const Sample sample(kind == Kind::kSparse ? 67 : 21, kind);
      const Settings settings = settings_for(method, {2, 2});
      const Problem narrow = sample.problem();
      const auto expected =
          trace(narrow, cpu::make_backend(narrow, settings, {}, 1, plain_tables(narrow)), 3);
      for (int width = 0; width < kWidths; ++width) {
        const Problem problem = sample.problem(static_cast<Width>(width));
        for (const std::string& isa : instruction_sets()) {
          auto backend =
              cpu::make_backend(problem, settings, {}, 1, cpu::table_maker(problem, isa));
          EXPECT(trace(problem, std::move(backend), 3) == expected);
        }
      }
    }
  }
}

TEST(both_methods_find_the_optimum_of_small_problems) {
  for (int n = 2; n <= 8; ++n) {
    const Sample sample = of_terms(1 + n % 3, n, Kind::kGeneral, 50);
    const Cost optimum = least_cost_of(sample);
    const Problem problem = sample.problem();
    for (const Method method : kMethods) {
      Search search(cellular_engine(problem, on_cpu(problem, settings_for(method, {6, 6}))));
      trace(search, 20);
      EXPECT(sample.cost(search.engine().best(0).places.data()) == optimum);
    }
  }
}

TEST(threads_do_not_change_the_path) {
  const Problem problem = Sample(20, Kind::kGeneral, 30).problem();
  for (const Method method : kMethods) {
    const Settings settings = settings_for(method, {3, 3});
    const auto expected = trace(problem, on_cpu(problem, settings, {0, 2}), 40);
    for (const int threads : {2, 5}) {
      EXPECT(trace(problem, on_cpu(problem, settings, {0, 2}, threads), 40) == expected);
    }
  }
}

TEST(threads_that_are_stopped_leave_the_island_whole) {
  const Problem problem = Sample(40, Kind::kSymmetric, 30).problem();
  for (const Method method : kMethods) {
    const Settings settings = settings_for(method, {3, 3});
    Search search(cellular_engine(problem, on_cpu(problem, settings, {}, 2)));
    for (int round = 0; round < 10; ++round) {
      StopFlag stop{false};
      std::thread stopper([&] {
        std::this_thread::sleep_for(std::chrono::microseconds(300 * round));
        stop = true;
      });
      search.run({}, stop);
      stopper.join();
    }
    search.take_findings();
    const int generations = static_cast<int>(search.live_generation());
    Search unbroken(cellular_engine(problem, on_cpu(problem, settings)));
    trace(unbroken, generations);
    EXPECT(trace(search, generations + 2) == trace(unbroken, generations + 2));
  }
}

TEST(an_island_is_the_same_among_more_cells_than_a_batch_of_threads_holds) {
  const Problem problem = Sample(5, Kind::kGeneral, 30).problem();
  Settings settings = settings_for(Method::kMemetic, {10, 10});
  settings.local_search = LocalSearch::kGreedy;
  Search many(cellular_engine(problem, on_cpu(problem, settings, {0, 700}, 2)));
  many.run({1}, StopFlag{false});
  for (const int id : {655, 699}) {
    Search one(cellular_engine(problem, on_cpu(problem, settings, {id, 1})));
    one.run({1}, StopFlag{false});
    EXPECT(many.engine().save(id).genes == one.engine().save(0).genes);
  }
}

TEST(threads_of_a_pool_do_each_task_once_and_pass_on_failures) {
  ThreadPool pool(3);
  std::vector<int> done(50);
  for (int round = 0; round < 200; ++round) pool.run(50, [&](int task, int) { ++done[task]; });
  EXPECT(std::count(done.begin(), done.end(), 200) == 50);
  const auto fail = [](int task, int) {
    if (task == 7) throw std::runtime_error("task seven");
  };
  expect_mention(error_of([&] { pool.run(9, fail); }), "task seven");
}

TEST(all_symmetries_of_a_grid_are_found) {
  for (const auto& [rows, columns, count] : {std::tuple{4, 4, 7}, {3, 5, 3}, {1, 6, 1}}) {
    const int n = rows * columns;
    std::vector<Cost> distance;
    for (int k = 0; k < n * n; ++k) {
      const int a = k / n;
      const int b = k % n;
      distance.push_back(std::abs(a / columns - b / columns) + std::abs(a % columns - b % columns));
    }
    EXPECT(static_cast<int>(find_symmetries({distance.data()}, n).size()) == count * n);
  }
  EXPECT(find_symmetries({Sample(12, Kind::kSymmetric, 50).distance.data()}, 12).empty());
}

TEST(a_damaged_island_is_refused) {
  const Problem problem = Sample(9, Kind::kSymmetric).problem();
  Search search(cellular_engine(problem, on_cpu(problem, settings_for(Method::kMemetic, {2, 2}))));
  trace(search, 2);
  IslandState state = search.engine().save(0);
  state.genes[3] = state.genes[4];
  expect_mention(error_of([&] { search.load(0, state); }), "damaged");
  state = search.engine().save(0);
  Ledger ledger = ledger_of(state);
  ledger.era = -1;
  state.words = words_of(ledger);
  expect_mention(error_of([&] { search.load(0, state); }), "damaged");
}

TEST(huge_entries_beside_few_small_ones_follow_the_plain_path) {
  for (const bool exchanged : {false, true}) {
    Sample sample(150, Kind::kGeneral, Cost{1} << 55);
    sample.linear.clear();
    std::fill(sample.distance.begin(), sample.distance.end(), 0);
    sample.distance[1] = sample.distance[sample.n + 2] = 1;
    if (exchanged) std::swap(sample.flow, sample.distance);
    const Problem problem = sample.problem();
    Settings settings = settings_for(Method::kMemetic, {1, 2});
    settings.effort = 1;
    EXPECT(trace(problem, on_cpu(problem, settings), 3) ==
           trace(problem, cpu::make_backend(problem, settings, {}, 1, plain_tables(problem)), 3));
  }
}

TEST(costs_beyond_64_bits_are_refused) {
  expect_mention(error_of([] { Sample(4, Kind::kSymmetric, Cost{1} << 40).problem(); }), "64 bits");
}

TEST(the_words_of_a_version_1_checkpoint_keep_their_meaning) {
  IslandState state;
  for (int word = 1; word <= 21; ++word) state.words.push_back(word);
  const Ledger now = ledger_of(state);
  EXPECT(now.generation == 1 && now.heat == 7 && now.era == 16 && now.kinship == 21);
  for (int r = 0; r < kRecipes; ++r) {
    EXPECT(now.gains[r] == (r < 4 ? 8 + r : 0) && now.spends[r] == (r < 4 ? 12 + r : 0));
  }
  EXPECT(now.was_led == 0);
}

TEST(the_words_of_a_version_2_checkpoint_keep_their_meaning) {
  IslandState state;
  for (int word = 1; word <= 26; ++word) state.words.push_back(word);
  const Ledger now = ledger_of(state);
  EXPECT(now.generation == 1 && now.heat == 7 && now.era == 20 && now.was_led == 26);
  for (int r = 0; r < kRecipes; ++r) {
    EXPECT(now.gains[r] == (r < 6 ? 8 + r : 0) && now.spends[r] == (r < 6 ? 14 + r : 0));
  }
  EXPECT(now.soft.debt == 0 && now.soft.mark == SoftAccount::kNoMark);
}

// The deltas, tolls and all, must stay within the words: these are at the edge of 16 and 32 bits.
TEST(long_searches_with_tolls_follow_the_plain_path) {
  int tolled = 0;
  for (const Cost range : {12, 25, 45, 120, 6000, 9000, 12000}) {
    for (const Kind kind : {Kind::kSymmetric, Kind::kGeneral}) {
      const Problem problem = Sample(10, kind, range).problem();
      Settings settings = settings_for(Method::kMemetic, {1, 1});
      settings.effort = 64 * kUnitEffort;
      tolled +=
          memetic::toll_for(problem.view(), memetic::tabu_steps(problem.view(), settings, {})) != 0
              ? 1
              : 0;
      EXPECT(trace(problem, on_cpu(problem, settings), 2) ==
             trace(problem, cpu::make_backend(problem, settings, {}, 1, plain_tables(problem)), 2));
    }
  }
  EXPECT(0 < tolled && tolled < 14);
}

TEST(tolls_spread_a_search_over_more_assignments) {
  const Problem problem = Sample(20, Kind::kSymmetric, 99).problem();
  const auto visited_with = [&](Cost toll) {
    const auto table = cpu::table_maker(problem, instruction_sets().front())();
    randomize(OneThread{}, 20, Random(0), table->genes());
    Walk walk;
    walk.cost = problem.cost(table->genes());
    walk.stage = Stage::kTabu;
    walk.length = 5000;
    walk.tenure = tuning::ban_with_tolls(20);
    walk.toll = toll;
    std::vector<Gene> best(20);
    cpu::Aligned<std::byte> bans(BanWheel::bytes(20));
    const OneThread team;
    Walker walker(team, 20, *table, walk, {best.data(), BanWheel(bans.data(), 20)});
    std::set<Cost> costs;
    while (!walker.advance(1)) costs.insert(walk.cost);
    EXPECT(walk.cost == problem.cost(table->genes()) &&
           walk.best_cost == problem.cost(best.data()));
    return costs.size();
  };
  EXPECT(visited_with(tuning::toll(problem.view().typical_delta, 20)) > 4 * visited_with(0));
}
