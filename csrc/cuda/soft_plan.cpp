#include "cuda/soft_plan.hpp"

namespace qap::cuda {
namespace {

// For one multiprocessor: enough to keep it busy while some wait for memory, and no more, so that
// the first runs of a large problem end early.
constexpr int kThreadsInFlight = 4096;

int tiles_of(int rows, int columns) {
  return whole_parts(rows, kSoftTile) * whole_parts(columns, kSoftTile);
}

}  // namespace

int SoftPlan::blocks_for(soft::Phase phase, bool is_low_rank) const {
  if (soft::is_of_vectors(phase)) return 1;
  if (!soft::is_a_product(phase)) return whole_parts(shape.n, threads / kWarp * kTiledRows);
  const bool is_narrow = is_low_rank && phase != soft::Phase::kPull;
  return whole_parts(tiles_of(shape.n, is_narrow ? soft::kRank : shape.n), threads);
}

SoftPlan make_soft_plan(soft::Shape shape, int cells, const Device& device, std::size_t free_memory,
                        const Overrides& overrides) {
  SoftPlan plan{shape, soft::RunLayout(shape, 1), false, 0, 0, 0};
  const int tiles = tiles_of(shape.n, shape.n);
  plan.shared_bytes =
      kReductionBytes + plan.layout.end_of_factors + soft::ModelLayout(shape).end_of_factors;
  plan.is_tiled = overrides.tiles_soft_runs || plan.shared_bytes > device.shared_per_block;
  // In one block, the threads go through the tiles in passes of equal length.
  plan.threads = round_up(whole_parts(tiles, whole_parts(tiles, kMaxThreads)), kWarp);
  if (plan.is_tiled) {
    plan.threads = kTiledThreads;
    plan.shared_bytes = 0;
  }
  if (overrides.threads != 0)
    plan.threads = lesser(overrides.threads, plan.is_tiled ? kTiledThreads : kMaxThreads);

  const int useful = whole_parts(kThreadsInFlight * device.multiprocessors, round_up(tiles, kWarp));
  const auto slots =
      static_cast<int>(lesser<std::size_t>(useful, free_memory / 2 / plan.layout.end));
  plan.slots = clamped(overrides.slots != 0 ? overrides.slots : slots, 1, cells);
  return plan;
}

int largest_untiled(int terms, const Device& device) {
  int n = 1;
  while (!make_soft_plan({n + 1, terms}, 1, device, SIZE_MAX, {}).is_tiled) ++n;
  return n;
}

}  // namespace qap::cuda
