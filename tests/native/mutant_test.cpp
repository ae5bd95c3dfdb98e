// Linked against a back end with a planted slip: the comparison with the CPU must notice it.
// The same test, linked against the true back end, shows that it is the slip that is noticed.
#include "native/gpu.hpp"

using namespace test;

TEST(a_slip_and_only_a_slip_is_caught) {
  const Problem problem = Sample(13, Kind::kSymmetric, 20).problem();
  const Settings settings = settings_for(Method::kMemetic, {2, 2});
  const auto expected = trace(problem, on_cpu(problem, settings), 3);
  int caught = 0;
  for (const auto order :
       {emulator::Order::kForwards, emulator::Order::kBackwards, emulator::Order::kShuffled}) {
    emulator::Machine machine;
    machine.order = order;
    machine.failing_call = 2000;  // false deltas can make a walk improve for ever
    emulator::reset(machine);
    Search search(
        cellular_engine(problem, cuda::make_backend(problem, settings, {}, 0, {{}, {}, 0, 0, 10})));
    bool agreed = false;
    error_of([&] { agreed = trace(search, 3) == expected; });
    caught += agreed ? 0 : 1;
  }
  EXPECT((caught > 0) == QAP_HAS_SLIP);
}
