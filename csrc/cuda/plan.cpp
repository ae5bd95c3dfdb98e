#include "cuda/plan.hpp"

#include <algorithm>
#include <utility>

#include "problem/checks.hpp"

namespace qap::cuda {
namespace {

Layout make_layout(Shape shape) {
  const std::size_t n = shape.n;
  const std::size_t word = word_bytes(shape.width);
  const std::size_t vector = n * std::max<std::size_t>(word, 4);
  Layout layout{};
  const auto next = [&](std::size_t bytes) {
    return std::exchange(layout.end, layout.end + round_up<std::size_t>(bytes, 16));
  };
  layout.genes = next(n * sizeof(Gene));
  layout.taken = next(n * sizeof(Gene));
  layout.list = next(n * sizeof(Gene));
  layout.mate = next(n * sizeof(Gene));
  layout.best = next(n * sizeof(Gene));
  layout.bans = next(Trail::ban_slots(shape.n) * sizeof(std::uint32_t));
  layout.u = next(shape.terms * vector);
  layout.w = next(shape.terms * vector);
  layout.x = next(vector);
  // Rows are an odd number of banks apart, so a warp that goes down a column meets no conflicts.
  const int per_bank = word == 2 ? 2 : 1;
  layout.stride = (round_up(shape.n, per_bank) / per_bank | 1) * per_bank;
  layout.table = next((n + 1) / 2 * layout.stride * word);
  return layout;
}

std::size_t staged_bytes(const Layout& layout, TablePlace place) {
  if (place == TablePlace::kShared) return layout.end;
  return place == TablePlace::kSplit ? layout.table : 0;
}

}  // namespace

std::size_t matrix_bytes(Shape shape) {
  const std::size_t entry = entry_bytes(shape.width);
  return entry * shape.terms * shape.n * shape.n;
}

Plan make_plan(Shape shape, int cells, const Device& device, std::size_t free_memory,
               const Overrides& overrides) {
  Plan plan{overrides.matrices, overrides.tables, make_layout(shape), 0,
            overrides.threads,  overrides.slots};

  const bool constant_fits =
      2 * matrix_bytes(shape) <= std::min(kConstantBytes, device.constant_bytes);
  if (plan.matrices == MatrixPlace::kAuto) {
    plan.matrices = constant_fits ? MatrixPlace::kConstant : MatrixPlace::kGlobal;
  }
  require(constant_fits || plan.matrices == MatrixPlace::kGlobal,
          "the matrices do not fit in constant memory");

  const auto fits = [&](TablePlace place) {
    return kReductionBytes + staged_bytes(plan.layout, place) <= device.shared_per_block;
  };
  if (plan.tables == TablePlace::kAuto) {
    plan.tables = fits(TablePlace::kSplit) ? TablePlace::kSplit : TablePlace::kGlobal;
    if (fits(TablePlace::kShared)) plan.tables = TablePlace::kShared;
  }
  require(fits(plan.tables), "the tables do not fit in shared memory");
  plan.staged = staged_bytes(plan.layout, plan.tables);

  // Two threads for each gene: a step then has about n / 4 entries for each to update.
  const int most_threads = std::min(int{kMaxThreads}, device.threads_per_block) / kWarp * kWarp;
  if (plan.threads == 0) plan.threads = std::min(2 * round_up(shape.n, int{kWarp}), most_threads);
  require(plan.threads > 0 && plan.threads <= most_threads && plan.threads % kWarp == 0,
          "a block must be a whole number of warps, within the device's limit");

  if (plan.slots == 0) {
    const std::size_t affordable = free_memory / 2 / plan.layout.end;
    const std::size_t useful = std::size_t{32} * device.multiprocessors;
    plan.slots = static_cast<int>(std::min(affordable, useful));
  }
  plan.slots = clamped(plan.slots, 1, cells);
  return plan;
}

Reach reach_of(int terms, Width width, const Device& device) {
  Reach reach;
  for (int n = 2; n <= kMaxSize; ++n) {
    const Plan plan = make_plan({n, terms, width}, 1, device, device.memory, {});
    if (plan.matrices == MatrixPlace::kConstant) reach.constant = n;
    if (plan.tables == TablePlace::kShared) reach.shared = n;
    if (plan.tables != TablePlace::kGlobal) reach.split = n;
  }
  return reach;
}

}  // namespace qap::cuda
