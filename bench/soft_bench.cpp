// The time of a soft step, beside the most multiply-adds that the core can do.
#include <cstdio>

#include "soft/modelling.hpp"
#include "soft/runner.hpp"
#include "timing.hpp"

using namespace bench;

#ifdef QAP_X86
// Multiply-adds a second, from instructions that wait neither for memory nor for each other.
static double peak_of(const std::string& set) {
  constexpr int kRounds = 100'000;
  const bool is_fused = set == "avx512" && __builtin_cpu_supports("avx512vnni");
  const double seconds = seconds_of([&] {
#define QAP_TWELVE_TIMES(text)                                                                 \
  asm volatile(".irp r,4,5,6,7,8,9,10,11,12,13,14,15\n" text "\n.endr" ::                      \
                   : "xmm2", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", \
                     "xmm12", "xmm13", "xmm14", "xmm15")
    for (int k = 0; k < kRounds && is_fused; ++k)
      QAP_TWELVE_TIMES("vpdpwssd %%zmm0,%%zmm1,%%zmm\\r");
    for (int k = 0, end = !is_fused && set == "avx512" ? kRounds : 0; k < end; ++k) {
      QAP_TWELVE_TIMES("vpmaddwd %%zmm0,%%zmm1,%%zmm2\nvpaddd %%zmm2,%%zmm\\r,%%zmm\\r");
    }
    for (int k = 0, end = set == "avx2" ? kRounds : 0; k < end; ++k) {
      QAP_TWELVE_TIMES("vpmaddwd %%ymm0,%%ymm1,%%ymm2\nvpaddd %%ymm2,%%ymm\\r,%%ymm\\r");
    }
    asm volatile("vzeroupper");
  });
  return 12.0 * kRounds * (set == "avx512" ? 32 : 16) / seconds;
}

// The best of many tries, since other work on the machine only ever slows one down.
TEST(steps) {
  std::printf(
      "| n | instructions | microseconds a step | 10^9 multiply-adds a second | of the peak |\n");
  std::printf("|---|---|---|---|---|\n");
  for (const int n : {50, 100, 200, 500, 2000}) {
    const Problem problem = Sample(n, Kind::kSymmetric, 99).problem();
    const auto owned = soft::make_model(problem.view(), StopFlag{false});
    for (const std::string& set : instruction_sets()) {
      if (set == "portable" || !owned) continue;
      soft::Runner runner(owned->model, soft::kernel_for(set), 1);
      const int steps = 4 + 2000 / n;
      const soft::Course course{Random(0), steps, soft::temper_of(steps, false, false)};
      std::vector<Gene> genes(n);
      double least = INFINITY;
      double peak = 0;
      for (double spent = 0; spent < 1.5;) {
        const double seconds =
            seconds_of([&] { runner.run(course, StopFlag{false}, genes.data()); });
        least = lesser(least, seconds / steps);
        spent += seconds + seconds_of([&] { peak = greater(peak, peak_of(set)); });
      }
      const double rate = 2.0 * n * n * n / least;
      std::printf("| %d | %s | %.1f | %.0f | %.0f%% |\n", n, set.c_str(), 1e6 * least, rate / 1e9,
                  100 * rate / peak);
    }
  }
}
#endif
