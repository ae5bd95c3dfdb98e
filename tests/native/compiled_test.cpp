// Follows cuda_test.cpp in the program that runs it on nvcc's PTX, and asks what that has covered.
#include <algorithm>
#include <cstdio>

#include "emulator/ptx/cudart.hpp"
#include "native/harness.hpp"

// A new kernel fails this until a test in cuda_test.cpp makes real use of it.
TEST(most_of_every_kernel_has_run) {
  std::ptrdiff_t all = 0;
  std::ptrdiff_t all_reached = 0;
  EXPECT(!emulator::ptx::profiles().empty());
  for (const auto& [name, profile] : emulator::ptx::profiles()) {
    const std::vector<bool>& code = profile.is_reached;
    const auto size = static_cast<std::ptrdiff_t>(code.size());
    const std::ptrdiff_t reached = std::count(code.begin(), code.end(), true);
    test::expect(4 * reached > 3 * size, "the tests to run three quarters of " + name);
    all += size;
    all_reached += reached;
  }
  std::printf("%td of %td instructions have run, in %zu kernels\n", all_reached, all,
              emulator::ptx::profiles().size());
}
