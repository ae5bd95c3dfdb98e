// The moves on a line, against costs that are worked out afresh.
#include "line/engine.hpp"
#include "line/slider.hpp"
#include "native/harness.hpp"

namespace qap::line {
namespace {

// It has spare cells and weights of both signs, and with `has_rules` spans and linear costs.
Problem sample(int n, int one_in, bool has_rules, Random random) {
  Problem problem;
  for (int item = 0; item < n; ++item) {
    problem.lawful.push_back(problem.cells);
    problem.lengths.push_back(1 + random[0][item].below(3));
    problem.cells += problem.lengths.back() + random[1][item].below(8) / 6;
  }
  Rows linear;
  for (int item = 0; item < n; ++item) {
    for (int other = 0; other < n; ++other) {
      const Random pair = random[2][lesser(item, other)][greater(item, other)];
      if (other != item && pair.below(one_in) == 0)
        problem.weights.add(other, pair[0].below(9) - 1);
    }
    if (has_rules && item % 7 == 3)
      problem.spans.add(problem.lawful[item] / 2, problem.lawful[item]);
    for (int cell = 0; has_rules && item % 3 == 0 && cell < problem.cells; ++cell)
      linear.add(cell, random[3][item][cell].below(20));
    for (Rows* rows : {&problem.weights, &problem.spans, &linear}) rows->end_row();
  }
  problem.linear = sparse::Entries(linear, problem.cells);
  problem.set_bound();
  return problem;
}

// The least score of the order with a run put anywhere else, either way round.
double best_slide(const Stretch& stretch, const Indices& order, int begin, int end,
                  double penalty) {
  Indices run(order.begin() + begin, order.begin() + end);
  double least = HUGE_VAL;
  for (int turn = 0; turn < 2; ++turn, std::reverse(run.begin(), run.end())) {
    for (int to = 0; to + end - begin <= stretch.size(); ++to) {
      Indices moved = order;
      moved.erase(moved.begin() + begin, moved.begin() + end);
      moved.insert(moved.begin() + to, run.begin(), run.end());
      const Score score = stretch.score(moved);
      least = lesser(least, static_cast<double>(score.cost) / 2 +
                                penalty * static_cast<double>(score.violation));
    }
  }
  return least;
}

TEST(a_cold_slide_takes_the_best_place_whatever_moves_came_before) {
  constexpr double kPenalty = 16;
  for (int seed = 0; seed < 8; ++seed) {
    const Random random(seed);
    const Problem problem = sample(24, seed % 2 == 0 ? 1 : 8, seed >= 4, random);
    const Lineup lineup(problem, problem.lawful);
    const Stretch stretch = lineup.stretch(3, lineup.size() - 2);
    const int n = stretch.size();
    Slider slider(stretch, sparse::identity(n));
    slider.set_penalty(kPenalty);
    for (int step = 0; step < 60; ++step) {
      const Random draw = random[-1][step];
      const auto [from, to] = slider.run_at(draw[0].below(n), 4, step % 2 == 0);
      slider.slide(from, to, n, 100, draw[1]);
      if (slider.needs_swaps()) slider.try_swap(draw[2].below(n), 100, draw[3]);

      const int begin = draw[4].below(n - 4);
      const int end = begin + 1 + step % 4;
      const double best = best_slide(stretch, slider.order(), begin, end, kPenalty);
      step % 4 == 0 ? slider.settle(begin) : slider.slide(begin, end, n, 0, draw[5]);
      const Score score = stretch.score(slider.order());
      EXPECT(score.violation == slider.violation());
      EXPECT(static_cast<double>(score.cost) / 2 +
                 kPenalty * static_cast<double>(score.violation) ==
             best);
    }
  }
}

TEST(a_stretch_gains_what_the_whole_line_gains) {
  const Problem problem = sample(40, 4, false, Random(1));
  Lineup lineup(problem, problem.lawful);
  const Stretch stretch = lineup.stretch(5, 35);
  Indices order = sparse::identity(30);
  for (int k = 0; k < 30; k += 3) std::swap(order[k], order[k + 2]);
  const Indices kept = stretch.best_of_both(order);
  const Cost before = stretch.score(sparse::identity(30)).cost;
  EXPECT(stretch.score(kept).cost < lesser(before, stretch.score(order).cost));
  lineup.reorder(5, kept);
  EXPECT(2 * (problem.cost(lineup.firsts()) - problem.cost(problem.lawful)) ==
         stretch.score(kept).cost - before);
}

TEST(threads_do_not_change_the_path) {
  const Problem problem = sample(80, 10, true, Random(2));
  const StopFlag never{false};
  std::vector<IslandState> ends;
  for (const int threads : {1, 4}) {
    const auto engine = line_engine(problem, 3, {0, 2}, threads);
    for (int generation = 0; generation < 3; ++generation)
      EXPECT(engine->step(generation, 3, never));
    ends.push_back(engine->save(1));
    EXPECT(problem.bound <= engine->best(1).cost);
    EXPECT(engine->best(1).cost < problem.cost(problem.lawful));
  }
  EXPECT(ends[0].genes == ends[1].genes && ends[0].words == ends[1].words);
}

}  // namespace
}  // namespace qap::line
