// The host's side of a GPU's rounds, which needs no CUDA.
#include <map>

#include "cuda/host_children.hpp"
#include "cuda/plan.hpp"
#include "cuda/schedule.hpp"
#include "cuda/slices.hpp"
#include "native/harness.hpp"
#include "native/samples.hpp"

using namespace test;
using cuda::Orders;

TEST(an_island_that_awaits_the_host_holds_up_no_other) {
  const Gene genes[] = {2, 0, 1};
  const int none_unfinished[] = {0, 0};
  cuda::Schedule schedule(2, 2, 3);
  const Orders orders = schedule.orders_at(const_cast<void*>(schedule.bytes()));
  for (int round = 0; round < 3; ++round) {
    schedule.begin_round([](int) { return true; });
    if (round == 0) schedule.postpone(1);
    EXPECT(schedule.end_planning());
    EXPECT(orders.of_cells[1] == Orders::kRest && orders.may_settle[0] == 0);
    EXPECT(orders.of_cells[2] == Orders::kBreed && schedule.end_round(none_unfinished));
  }
  const auto only_the_first = [](int island) { return island == 0; };
  schedule.begin_round(only_the_first);
  EXPECT(!schedule.end_planning());
  schedule.begin_round(only_the_first);
  schedule.hand_in(1, 77, genes);
  EXPECT(schedule.end_planning() && orders.may_settle[0] == 1 && orders.may_settle[1] == 0);
  const Orders::Child child = orders.child(orders.of_cells[1]);
  EXPECT(*child.work == 77 && std::equal(genes, genes + 3, child.genes));
}

// A card on which a step takes the same time for every island, and walks that never end.
TEST(slices_fill_a_few_milliseconds_however_many_islands_walk) {
  for (const double step : {1e-7, 3e-6, 1e-4}) {
    cuda::Slices slices(100, 0);
    double took = 0;
    for (const int walking : {1, 100, 3, 40}) {
      for (int round = 0; round < 30; ++round) {
        const int steps = slices.steps(walking);
        took = step * steps * walking;
        EXPECT(took <= 0.0151);
        slices.learn(steps, cuda::Slices::Seconds(took), walking, walking);
      }
      EXPECT(took >= 0.005);
    }
  }
}

TEST(a_launch_has_fewer_blocks_where_one_step_of_each_is_long) {
  const cuda::Device card{"", 8, 0, 10, 1024, 65536, 65536};
  for (const auto& [n, slots] : {std::pair(12, 1280), {512, 1280}, {513, 1270}, {4096, 20}}) {
    EXPECT(cuda::make_plan({n, 1, Width::k8x32}, INT32_MAX, card, SIZE_MAX, {}).slots == slots);
  }
}

TEST(children_are_begun_alike_on_any_threads_and_across_pauses) {
  const Masked masked(Sample(16, Kind::kGeneral, 20), 25);
  const Problem problem(masked.input(), true);
  const Settings settings = settings_for(Method::kMemetic, {4, 4});
  const IslandRange range{0, 3};
  std::unique_ptr<Backend> backend = on_cpu(problem, settings, range);
  const IslandArrays all = backend->islands();
  Search search(cellular_engine(problem, std::move(backend)));
  trace(search, 2);  // the second generation is soft

  const auto begun_on = [&](int threads) {
    cuda::HostChildren host(problem, settings, range, threads);
    std::size_t asked = 0;
    for (int island = 0; island < range.count; ++island) asked += host.ask_for(all, island).size();
    std::map<int, std::vector<Cost>> children;
    while (children.size() < asked) {
      if (host.is_behind()) host.help(StopFlag{children.size() % 3 == 1});
      host.wait_for_one(StopFlag{false});
      if (children.size() % 2 == 0) host.pause();
      for (const cuda::HostChildren::Child& child : host.take_begun()) {
        EXPECT(children.count(child.cell) == 0);
        children[child.cell].assign(child.genes, child.genes + problem.size());
        children[child.cell].push_back(child.work);
      }
    }
    return children;
  };
  const auto alone = begun_on(1);
  EXPECT(alone.size() > 3 && begun_on(2) == alone && begun_on(6) == alone);
}
