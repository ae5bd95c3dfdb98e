// Soft runs on the CPU, and how their generations earn their work.
#include <numeric>
#include <thread>

#include "cellular/softening.hpp"
#include "cpu/last_run.hpp"
#include "native/harness.hpp"
#include "native/samples.hpp"
#include "soft/modelling.hpp"
#include "soft/runner.hpp"

using namespace test;

static soft::OwnedModel model_of(const Problem& problem) {
  std::optional<soft::OwnedModel> owned = soft::make_model(problem.view(), StopFlag{false});
  if (!owned) throw std::logic_error("no model");
  return std::move(*owned);
}

static soft::Course course(int steps, bool is_sharp, const soft::Model& model) {
  return {Random(5), steps, soft::temper_of(steps, is_sharp, model.is_low_rank)};
}

static std::vector<Gene> run_on(const Problem& problem, int steps, int threads = 1,
                                const std::string& instruction_set = instruction_sets().front()) {
  const soft::OwnedModel owned = model_of(problem);
  std::vector<Gene> genes(problem.size());
  soft::Runner runner(owned.model, soft::kernel_for(instruction_set), threads);
  EXPECT(runner.run(course(steps, problem.size() % 2 == 1, owned.model), StopFlag{false},
                    genes.data()));
  return genes;
}

static std::vector<Gene> identity(int n) {
  std::vector<Gene> genes(n);
  std::iota(genes.begin(), genes.end(), Gene{0});
  return genes;
}

static bool is_a_permutation(std::vector<Gene> genes) {
  std::sort(genes.begin(), genes.end());
  return genes == identity(static_cast<int>(genes.size()));
}

// Its flows are the negative of its distances, so the identity is best.
static Sample planted(Sample sample) {
  for (std::size_t k = 0; k < sample.flow.size(); ++k) sample.flow[k] = -sample.distance[k];
  sample.linear.clear();
  return sample;
}

TEST(a_run_finds_a_planted_optimum_at_any_scale) {
  for (const Cost range : {1, 99, 4'000'000}) {
    for (const Kind kind : {Kind::kSymmetric, Kind::kGeneral}) {
      EXPECT(run_on(planted(Sample(53, kind, range)).problem(), 150) == identity(53));
    }
  }
}

// The second term has the most weight, and distances that are tiny beside the first one's.
TEST(a_run_follows_each_term_whatever_its_scale) {
  Sample noise(40, Kind::kSymmetric, 4'000'000);
  noise.flow = Sample(40, Kind::kSymmetric, 1, 1).flow;
  Sample signal = planted(Sample(40, Kind::kGeneral, 9, 2));
  for (Cost& flow : signal.flow) flow *= 100'000;
  EXPECT(run_on(sum_of(noise, signal).problem(), 200) == identity(40));
}

TEST(a_run_follows_the_antisymmetric_term_alone) {
  Sample sample(40, Kind::kGeneral, 99);
  const Sample given = sample;
  for (int k = 0; k < 40 * 40; ++k) sample.distance[k] -= given.distance[k % 40 * 40 + k / 40];
  EXPECT(run_on(planted(sample).problem(), 200) == identity(40));
}

TEST(a_run_follows_linear_costs_and_a_mask_from_either_side) {
  for (const bool is_transposed : {false, true}) {
    Sample sample = between_points(Sample(80, Kind::kSymmetric, 3));
    if (is_transposed) std::swap(sample.flow, sample.distance);
    const Masked masked(sample, 30);
    EXPECT(model_of(Problem(masked.input(), false)).model.is_transposed == is_transposed);
    const std::vector<Gene> genes = run_on(Problem(masked.input(), false), 100);
    int forbidden = 0;
    for (int i = 0; i < 80; ++i) forbidden += masked.allowed[i * 80 + genes[i]] ? 0 : 1;
    EXPECT(forbidden <= 3);

    std::vector<Gene> wanted = identity(80);
    std::rotate(wanted.begin(), wanted.begin() + 7, wanted.end());
    sample.linear.assign(sample.flow.size(), 0);
    for (int i = 0; i < 80; ++i) sample.linear[i * 80 + wanted[i]] = -20'000;
    EXPECT(run_on(sample.problem(), 40) == wanted);
  }
}

TEST(a_run_is_the_same_on_any_threads_and_instruction_set) {
  const Masked masked(Sample(101, Kind::kGeneral, 999), 50);
  const Sample of_low_rank = between_points(Sample(131, Kind::kSymmetric, 99));
  for (const Input& input : {masked.input(), of_low_rank.input()}) {
    const Problem problem(input, false);
    const std::vector<Gene> expected = run_on(problem, 14);
    for (const std::string& set : instruction_sets())
      EXPECT(run_on(problem, 14, 3, set) == expected);
  }
}

TEST(a_large_problems_generations_are_the_same_on_any_threads) {
  const Problem problem = Sample(tuning::kLargestSmallSize + 1, Kind::kSymmetric, 3).problem();
  const Settings settings = settings_for(Method::kMemetic, {1, 1});
  EXPECT(memetic::starts_softly(problem.view(), settings));
  EXPECT(trace(problem, on_cpu(problem, settings, {0, 2}, 5), 1) ==
         trace(problem, on_cpu(problem, settings, {0, 2}), 1));
}

// The run would take seconds. Each try waits twice as long, in case the last was stopped too early.
TEST(a_generation_that_another_thread_stops_has_the_rounding_of_its_run) {
  const Sample sample(400, Kind::kSymmetric, 99);
  const Problem problem = sample.problem();
  const auto engine = cellular_engine(problem, on_cpu(problem, all_soft({1, 1})));
  IslandState state = engine->save(0);
  Ledger ledger = ledger_of(state);
  ledger.soft.level = tuning::kHighestSoftLevel;
  state.words = words_of(ledger);
  Solution found;
  for (std::chrono::milliseconds wait(1); found.places.empty(); wait *= 2) {
    engine->load(0, state);
    StopFlag stop{false};
    std::thread stopper([&] {
      std::this_thread::sleep_for(wait);
      stop = true;
    });
    const bool has_finished = engine->step(0, 1, stop);
    stopper.join();
    EXPECT(!has_finished);
    found = engine->best_unfinished();
  }
  EXPECT(found.cost * problem.double_unit() == 2 * sample.cost(found.places.data()));
}

// The length that a run of 8 steps ends with, if each takes a second. 112 more are to follow.
static std::pair<int, bool> fitted_to(double seconds) {
  cpu::LastRun last_run(5e10, 1);
  int length = 8;
  for (int step = 0; step < length; ++step)
    length = last_run.length_at(step, length, 112, seconds - step);
  return {length, last_run.has_begun()};
}

TEST(a_run_fills_the_time_only_if_its_generation_cannot_end) {
  EXPECT(fitted_to(3.2) == std::pair(3, true));
  EXPECT(fitted_to(30) == std::pair(28, true));
  EXPECT(fitted_to(90) == std::pair(85, true));
  EXPECT(fitted_to(110) == std::pair(8, false));
}

TEST(a_generation_whose_run_was_fitted_to_the_time_leaves_its_island_as_it_was_on_threads) {
  const Problem problem = Sample(401, Kind::kSymmetric, 99).problem();
  const auto engine = cellular_engine(problem, on_cpu(problem, all_soft({1, 1}), {}, 2));
  StopFlag stop{false};
  stop.deadline = StopFlag::Clock::now();  // so the run has one step, and ends long before the stop
  std::thread stopper([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(400));
    stop = true;
  });
  const bool has_finished = engine->step(0, 1, stop);
  stopper.join();
  EXPECT(!has_finished && engine->standing(0).generation == 0);
}

TEST(a_problem_with_no_gradient_still_gets_a_permutation) {
  for (const int n : {2, 3, 16, 17, 50}) {
    Sample sample(n, Kind::kSymmetric, 0);
    EXPECT(is_a_permutation(run_on(sample.problem(), 300)));
    sample.distance = Sample(n, Kind::kSymmetric, 9).distance;
    EXPECT(is_a_permutation(run_on(sample.problem(), 300)));
    sample.flow[1] = Cost{1} << 45;
    EXPECT(is_a_permutation(run_on(sample.problem(), 300)));
  }
  EXPECT(is_a_permutation(run_on(mesh_on_torus(7, 7, 1).problem(), 300)));
}

TEST(a_run_is_rounded_wherever_it_is_stopped_after_its_first_step) {
  static StopFlag stop{false};
  static int phases_left = 0;
  static const soft::Kernel real = soft::kernel_for(instruction_sets().front());
  const soft::Kernel stopping{
      [](const soft::Position& at, soft::Phase phase, int first, int last, int part) {
        real.perform(at, phase, first, last, part);
        stop = --phases_left <= 0;
      },
      real.round};
  const Problem problem = planted(Sample(30, Kind::kSymmetric, 99)).problem();
  const soft::OwnedModel owned = model_of(problem);
  soft::Runner runner(owned.model, stopping, 1);
  std::vector<Gene> genes(30);
  for (int phases = 1; phases < 700; phases += 1 + phases / 20) {
    stop = false;
    phases_left = phases;
    const bool is_rounded = runner.run(course(100, false, owned.model), stop, genes.data());
    EXPECT(stop && is_rounded == (phases >= 10) && (!is_rounded || is_a_permutation(genes)));
  }
  EXPECT(genes == identity(30));
  EXPECT(!soft::make_model(problem.view(), stop));
}

// Noise takes the distances from one side of the threshold to the other.
TEST(runs_are_good_on_both_sides_of_low_rank) {
  int low = 0;
  for (const Cost noise : {0, 15, 20, 25, 30, 60}) {
    Sample sample = between_points(Sample(90, Kind::kSymmetric, 9));
    const Sample extra(90, Kind::kSymmetric, noise, 7);
    for (std::size_t k = 0; k < extra.flow.size(); ++k) sample.distance[k] += extra.distance[k];
    const Problem problem = sample.problem();
    low += model_of(problem).model.is_low_rank ? 1 : 0;
    Settings by_swaps = settings_for(Method::kMemetic, {2, 2});
    by_swaps.local_search = LocalSearch::kTabu;
    Search softly(cellular_engine(problem, on_cpu(problem, all_soft({2, 2}))));
    Search swapping(cellular_engine(problem, on_cpu(problem, by_swaps)));
    trace(softly, 1);
    trace(swapping, 2);
    EXPECT(softly.live_cost() < swapping.live_cost());
  }
  EXPECT(1 < low && low < 5);
  EXPECT(!model_of(between_points(Sample(79, Kind::kSymmetric, 9)).problem()).model.is_low_rank);
  EXPECT(!model_of(Sample(90, Kind::kSymmetric, 99).problem()).model.is_low_rank);
}

TEST(the_temper_of_the_best_run_gets_most_of_the_next_generation) {
  const Problem problem = Sample(24, Kind::kSymmetric, 99).problem();
  int changes = 0;
  for (int seed = 0; seed < 16; ++seed) {
    Settings settings = all_soft({2, 2});
    settings.seed = seed;
    Search search(cellular_engine(problem, on_cpu(problem, settings)));
    trace(search, 1);
    const std::vector<Cost> costs = search.engine().costs(0);
    const int best = OneThread{}.least(4, [&](int cell) { return costs[cell]; }).index;
    const SoftAccount account = ledger_of(search.engine().save(0)).soft;
    const Cost sharp = OneThread{}.sum(
        4, [&](int cell) { return memetic::has_the_sharp_temper(account, cell) ? 1 : 0; });
    EXPECT(sharp == (memetic::has_the_sharp_temper({}, best) ? 3 : 1));
    changes += sharp == 3 ? 1 : 0;
  }
  EXPECT(0 < changes && changes < 16);
}

#ifndef QAP_CROSS_COMPILED  // where it would take minutes
static SoftAccount account_after(const Sample& sample, int generations) {
  const Problem problem(sample.input(), true);
  Search search(cellular_engine(problem, on_cpu(problem, settings_for(Method::kMemetic, {4, 4}))));
  trace(search, generations);
  return ledger_of(search.engine().save(0)).soft;
}

TEST(soft_generations_earn_their_work_on_a_uniform_problem_and_lose_it_on_a_small_one) {
  const SoftAccount paying = account_after(Sample(130, Kind::kSymmetric, 99), 25);
  EXPECT(paying.standing > 0 && paying.level >= 2);
  EXPECT(account_after(Sample(12, Kind::kSymmetric, 99), 200).standing < 0);
}
#endif

// The best cost is 500, and the search has done 256 times the work of a soft generation.
static Ledger ledger_with(std::int64_t kinship) {
  Ledger ledger;
  ledger.generation = 1;
  ledger.best_cost = 500;
  ledger.work = 256'000;
  ledger.kinship = kinship;
  return ledger;
}

static Ledger after_soft(Ledger ledger, Cost least, int repeats = 0) {
  memetic::credit_soft_runs(ledger, {least, 40, 1000, repeats, false}, 1000);
  return ledger;
}

static Ledger after_others(Ledger ledger, std::int64_t work, Cost least) {
  memetic::pay_soft_debt(ledger, work, least);
  return ledger;
}

TEST(the_account_follows_the_evidence) {
  const Ledger on_trial = after_soft(ledger_with(9), 400);
  EXPECT(on_trial.soft.standing == -1 && on_trial.soft.debt == 2000);
  const Ledger leading = after_soft(on_trial, 499);
  EXPECT(leading.soft.standing == 1 && leading.soft.debt == 500 && leading.soft.level == 2);
  for (const auto& [least, standing] : {std::pair{540, 1}, {541, 0}, {582, -1}, {9999, -2}})
    EXPECT(after_soft(leading, least).soft.standing == standing);
  EXPECT(after_soft(leading, 499, 3).soft.standing == 2);
  EXPECT(after_soft(leading, 499, 4).soft.standing == -1);

  const Ledger polished = after_others(leading, 100, 489);
  EXPECT(polished.soft.standing == 1 && polished.soft.debt == 400);
  const Ledger overtaken = after_others(after_others(polished, 100, 488), 100, 300);
  EXPECT(overtaken.soft.standing == -2 && overtaken.soft.debt == 3100);
}

TEST(in_a_race_of_samples_soft_runs_are_judged_as_if_they_had_all_the_work) {
  const Ledger on_trial = after_soft(ledger_with(-9), 400);
  EXPECT(after_soft(on_trial, 580).soft.standing == 0);
  EXPECT(after_soft(on_trial, 581).soft.standing == -2);
  EXPECT(after_others(after_soft(on_trial, 499), 100, 300).soft.standing == 0);
  EXPECT(after_others(on_trial, 100, 300).soft.standing == -1);
}

TEST(a_long_generation_of_the_others_earns_several_soft_ones) {
  Ledger ledger = after_others(after_soft(after_soft(ledger_with(9), 400), 499), 2400, 500);
  int generations = 0;
  for (; ledger.soft.debt <= 0; ++generations) ledger = after_soft(ledger, 500);
  EXPECT(generations == 4);
}

TEST(a_shared_cost_is_a_repeat_only_if_the_genes_are_the_same_or_a_mirror_image) {
  Sample sample(25, Kind::kSymmetric, 99);
  sample.distance = mesh_on_torus(5, 5, 1).distance;
  const Problem problem = sample.problem();
  const ProblemView view = problem.view();
  std::vector<Gene> genes(25);
  std::vector<Gene> stranger(25);
  randomize(OneThread{}, 25, Random(1), genes.data());
  randomize(OneThread{}, 25, Random(2), stranger.data());
  std::vector<Gene> mirrored = genes;
  EXPECT(view.symmetry_count > 0);
  for (Gene& gene : mirrored) gene = view.symmetries[gene];
  EXPECT(memetic::are_the_same(view, genes.data(), genes.data()));
  EXPECT(memetic::are_the_same(view, mirrored.data(), genes.data()));
  EXPECT(!memetic::are_the_same(view, genes.data(), stranger.data()));
}

TEST(runs_grow_from_cell_to_cell_and_level_to_level) {
  for (const int n : {2, 100, 400, 401, kMaxSize}) {
    int last = 0;
    for (int level = 0; level < 256 * (tuning::kHighestSoftLevel + 1); level += 64) {
      const int steps = tuning::soft_steps(n, level);
      EXPECT(last <= steps && (last == 0 ? steps <= 12 : steps <= 2 * last));
      last = steps;
    }
    EXPECT(last == (n == 100 ? 277 : 4 * n));
  }
}
