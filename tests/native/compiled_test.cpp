// Follows cuda_test.cpp in the program that runs it on nvcc's PTX, and asks what that has covered.
#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "emulator/ptx/cudart.hpp"
#include "native/gpu.hpp"

using namespace test;

// If one block compared each child with every cell, a warp would take thousands for each cell.
TEST(no_warp_of_a_large_grid_takes_more_than_a_few_instructions_for_each_cell) {
  const char* named = std::getenv("QAPCUDA_EMULATED_ARCH");
  const std::string architecture = named != nullptr ? named : "";
  if (!architecture.empty() && architecture != "80")
    throw Skip("it is long, and the architectures share their work out alike");
  const Torus grid{40, 40};
  for (const Method method : kMethods) {
    for (auto& [name, profile] : emulator::ptx::profiles()) profile.longest_warp = 0;
    EXPECT(agrees(Sample(7, Kind::kGeneral, 99).problem(), settings_for(method, grid), 2));
    for (const auto& [name, profile] : emulator::ptx::profiles()) {
      expect(profile.longest_warp < 150 * grid.cells(),
             name + " to be short, and not take " + std::to_string(profile.longest_warp));
    }
  }
}

// A new kernel fails this until a test in cuda_test.cpp makes real use of it.
TEST(most_of_every_kernel_has_run) {
  std::ptrdiff_t all = 0;
  std::ptrdiff_t all_reached = 0;
  EXPECT(!emulator::ptx::profiles().empty());
  for (const auto& [name, profile] : emulator::ptx::profiles()) {
    const std::vector<bool>& code = profile.is_reached;
    const auto size = static_cast<std::ptrdiff_t>(code.size());
    const std::ptrdiff_t reached = std::count(code.begin(), code.end(), true);
    expect(4 * reached > 3 * size, "the tests to run three quarters of " + name);
    all += size;
    all_reached += reached;
  }
  std::printf("%td of %td instructions have run, in %zu kernels\n", all_reached, all,
              emulator::ptx::profiles().size());
}
