// Slicing trees, against ones that are built and placed afresh.
#include <stdexcept>

#include "native/harness.hpp"
#include "slicing/cells.hpp"
#include "slicing/engine.hpp"
#include "slicing/founding.hpp"
#include "slicing/moves.hpp"

namespace qap::slicing {
namespace {

// Its floor has a corridor and some pillars, and one department is pinned.
Problem sample(Random random) {
  Problem problem;
  problem.floor = {15, 11, std::vector<std::uint8_t>(165)};
  std::fill_n(problem.floor.kinds.begin() + 75, 12, kCorridor);
  for (int k = 0; k < 5; ++k)
    problem.floor.kinds[16 + 2 * random[0][k].below(7) + 105 * (k % 2)] = kWall;
  problem.movable = 9;
  for (int i = 0; i < problem.movable; ++i) {
    problem.departments.push_back({4.0 + random[1][i].below(12), 1.5, 0, {}, {}, {}});
    if (i > 0) problem.flows.push_back({i, random[2][i].below(i), 1.0 + i});
  }
  problem.departments[0].pins = {{0, 4}, {1, 1}};
  problem.gaps.push_back({1, 2, 3});
  problem.needs_doors = random.below(2) == 0;
  problem.prepare([] {});
  return problem;
}

TEST(zones_are_free_and_apart_however_the_floor_is_cut) {
  for (int seed = 0; seed < 60; ++seed) {
    Problem problem = sample(Random(seed));
    problem.needs_doors = false;
    problem.departments[1] = {1, 1, 0, {}, {}, {}};  // so that every zone is of use
    const std::vector<Zone> zones = drawn_zones(problem, Random(seed));
    double area = 0;
    for (const Zone& zone : zones) {
      for (const Zone& other : zones) area += zone.box.shared_area(other.box);
    }
    EXPECT(area == static_cast<double>(
                       std::count(problem.floor.kinds.begin(), problem.floor.kinds.end(), kFree)));
  }
}

TEST(moves_and_their_undoing_leave_what_placing_afresh_gives) {
  for (int seed = 0; seed < 4; ++seed) {
    const Problem problem = sample(Random(seed));
    Forest forest = founded(problem, 2, Random(seed));
    forest.place();
    forest.keep();
    for (int step = 0; step < 300; ++step) {
      const Indices before = forest.genes();
      if (!change_at_random(forest, Random(seed)[step])) continue;
      forest.place();
      step % 3 == 0 ? forest.keep() : forest.undo();
      EXPECT(step % 3 == 0 || forest.genes() == before);
      Forest fresh = Forest::of_genes(problem, forest.genes());
      EXPECT(fresh.place() == forest.place() && fresh.boxes() == forest.boxes());
      forest.keep();
    }
  }
}

TEST(damaged_genes_are_refused_or_still_make_a_plan) {
  const Problem problem = sample(Random(1));
  const Indices genes = founded(problem, 1, Random(1)).genes();
  int refused = 0;
  for (int k = 0; k < 400; ++k) {
    Indices damaged = genes;
    damaged[k % 120] = Random(k).below(k < 300 ? 20 : INT32_MAX);
    try {
      Forest::of_genes(problem, damaged).place();
    } catch (const std::invalid_argument&) {
      ++refused;
    }
  }
  EXPECT(refused > 100);
}

TEST(threads_do_not_change_the_path_and_cells_have_exact_counts) {
  const Problem problem = sample(Random(2));
  const StopFlag never{false};
  std::vector<Permutation> bests;
  for (const int threads : {1, 4}) {
    const auto engine = slicing_engine(problem, 3, {0, 1}, threads);
    for (int generation = 0; generation < 2; ++generation)
      EXPECT(engine->step(generation, 2, never));
    bests.push_back(engine->best(0).places);
  }
  EXPECT(bests[0] == bests[1]);
  Forest forest = Forest::of_genes(problem, {bests[0].begin(), bests[0].end()});
  forest.place();
  Indices pins(problem.floor.cells(), -1);
  pins[60] = 0;
  const Indices owners = in_cells(problem, forest.boxes(), pins);
  EXPECT(owners[60] == 0);
  for (int i = 0; i < problem.size(); ++i)
    EXPECT(static_cast<double>(std::count(owners.begin(), owners.end(), i)) ==
           problem.departments[i].area);
}

}  // namespace
}  // namespace qap::slicing
