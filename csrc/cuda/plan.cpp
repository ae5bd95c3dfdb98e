#include "cuda/plan.hpp"

#include <algorithm>
#include <utility>

#include "problem/checks.hpp"

namespace qap::cuda {
namespace {

constexpr int kTilesPerThread = 2;  // fewer would leave a step mostly reductions

// For one multiprocessor. Breeding a child, or one step of a walk, goes through all pairs, so these
// bound the time of a launch that cannot be cut any finer.
constexpr int kMostBlocksInALaunch = 128;
constexpr int kPairsInALaunch = 1 << 25;

// Below these, a step in one block is estimated to take less time than three launches.
constexpr int kLargestUnspread = 400;
constexpr int kFewestHelpers = 4;

constexpr std::size_t kMostBytesOfASide = (1U << 30) + 1;  // so that offsets fit 32 bits

Tiles make_tiles(int n) {
  const int across = whole_parts(n, Tiles::kSide);
  return {across, across * (across + 1) / 2};
}

int chunks_in_a_row(Shape shape) {
  return whole_parts(shape.n * entry_bytes(shape.width), kChunkBytes);
}

// Appends an aligned array.
unsigned append(unsigned& end, std::size_t bytes) {
  return std::exchange(end, end + round_up<unsigned>(bytes, kChunkBytes));
}

WorkspaceLayout make_layout(Shape shape, Tiles tiles) {
  const std::size_t n = shape.n;
  const std::size_t word = std::max(word_bytes(shape.width), 4);
  const std::size_t vector = word * Tiles::kSide * tiles.across;
  const std::size_t row = std::size_t{kChunkBytes} * chunks_in_a_row(shape);
  WorkspaceLayout layout{};
  layout.genes = append(layout.end, row / entry_bytes(shape.width) * sizeof(Gene));
  layout.taken = append(layout.end, n * sizeof(Gene));
  layout.list = append(layout.end, n * sizeof(Gene));
  layout.mate = append(layout.end, n * sizeof(Gene));
  layout.ceilings = append(layout.end, vector);
  // A swap has no use for the last four.
  layout.directs = layout.taken;
  append(layout.end, std::max<std::size_t>(layout.directs + 2 * vector, layout.end) - layout.end);
  layout.best = append(layout.end, n * sizeof(Gene));
  layout.bans = append(layout.end, BanWheel::bytes(shape.n));
  layout.operands = append(layout.end, shape.terms * row);
  layout.factors = append(layout.end, vector * 2 * shape.terms);
  layout.products = append(layout.end, vector);
  layout.table = append(layout.end, word * Tiles::kSide * Tiles::kSide * tiles.count);
  return layout;
}

MatrixLayout make_matrix_layout(Shape shape, Tiles tiles, bool is_shared) {
  MatrixLayout layout{};
  layout.chunks = chunks_in_a_row(shape);
  // An odd count puts the chunks of one row in different banks.
  layout.rows = round_up(shape.n, kBuildRows) + (is_shared ? 1 : 0);
  const std::size_t terms = shape.terms;
  require(terms * shape.n * shape.n * entry_bytes(shape.width) < kMostBytesOfASide,
          "the terms are too large for a GPU: their flows may take 1 GB");
  append(layout.end, terms * layout.chunks * layout.rows * kChunkBytes);
  layout.distances = append(layout.end, terms * shape.n * shape.n * entry_bytes(shape.width));
  layout.corners = append(layout.end, tiles.count * sizeof(int));
  return layout;
}

bool flows_fit_constant_memory(Shape shape, const Device& device) {
  return make_matrix_layout(shape, make_tiles(shape.n), false).distances <=
         std::min(kConstantBytes, device.constant_bytes);
}

void place_data(Shape shape, const Device& device, Plan& plan) {
  const auto staged_for = [&](TablePlace place) {
    if (place == TablePlace::kShared) return plan.layout.end;
    return place == TablePlace::kSplit ? plan.layout.table : 0;
  };
  const auto fits = [&](std::size_t bytes) {
    return kReductionBytes + bytes <= device.shared_per_block;
  };
  for (const TablePlace place : {TablePlace::kShared, TablePlace::kSplit, TablePlace::kGlobal}) {
    if (plan.tables == TablePlace::kAuto && fits(staged_for(place))) plan.tables = place;
  }
  plan.staged = staged_for(plan.tables);
  require(fits(plan.staged), "the tables do not fit in shared memory");

  const bool shared_fits = plan.tables == TablePlace::kShared &&
                           fits(plan.staged + make_matrix_layout(shape, plan.tiles, true).end);
  const bool constant_fits = flows_fit_constant_memory(shape, device);
  if (plan.matrices == MatrixPlace::kAuto) {
    plan.matrices = constant_fits ? MatrixPlace::kConstant : MatrixPlace::kGlobal;
    if (shared_fits) plan.matrices = MatrixPlace::kShared;
  }
  const bool is_shared = plan.matrices == MatrixPlace::kShared;
  require(shared_fits || !is_shared, "the matrices do not fit in shared memory beside the table");
  require(constant_fits || plan.matrices != MatrixPlace::kConstant,
          "the flows do not fit in constant memory");
  plan.matrix_layout = make_matrix_layout(shape, plan.tiles, is_shared);
  plan.shared_bytes = kReductionBytes + plan.staged + (is_shared ? plan.matrix_layout.end : 0);
}

void size_blocks(Shape shape, const Device& device, Plan& plan) {
  const int most_threads = std::min(kMaxThreads, device.threads_per_block) / kWarp * kWarp;
  if (plan.threads == 0) {
    // A thread for each facility, and a warp to turn the ban wheel meanwhile.
    const int wanted =
        std::max(shape.n + (shape.may_ban ? kWarp : 0), plan.tiles.count / kTilesPerThread);
    plan.threads = shape.n <= kWarp ? kWarp : std::min(round_up(wanted, kWarp), most_threads);
  }
  require(plan.threads > 0 && plan.threads <= most_threads && plan.threads % kWarp == 0,
          "a block must be a whole number of warps, within the device's limit");
  plan.variant = shape.n <= kWarp && plan.threads == kWarp ? Variant::kWarp : Variant::kShared;
  if (plan.matrices != MatrixPlace::kShared || word_bytes(shape.width) > 4) {
    plan.variant = Variant::kGeneral;
  }
}

// As many as fill the card, but no more than have a tile for every thread.
int count_helpers(Shape shape, const Device& device, const Plan& plan) {
  const int helpers = std::min({kHelpersOfAMultiprocessor * device.multiprocessors / plan.slots,
                                whole_parts(plan.tiles.count, kMaxThreads), kMaxHelpers});
  const bool pays = shape.n > kLargestUnspread && helpers >= kFewestHelpers;
  return pays && plan.tables == TablePlace::kAuto ? helpers : 0;
}

}  // namespace

Plan make_plan(Shape shape, int cells, const Device& device, std::size_t free_memory,
               const Overrides& overrides) {
  Plan plan{};
  plan.matrices = overrides.matrices;
  plan.tables = overrides.tables;
  plan.threads = overrides.threads;
  plan.tiles = make_tiles(shape.n);
  plan.layout = make_layout(shape, plan.tiles);

  const std::size_t affordable = free_memory / 2 / plan.layout.end;
  const int each = clamped(kPairsInALaunch / (shape.n * shape.n), 1, kMostBlocksInALaunch);
  const std::size_t useful = std::size_t{1} * each * device.multiprocessors;
  const auto slots = static_cast<int>(std::min(affordable, useful));
  plan.slots = clamped(overrides.slots != 0 ? overrides.slots : slots, 1, cells);

  plan.helpers = overrides.helpers != 0 ? overrides.helpers : count_helpers(shape, device, plan);
  if (plan.helpers != 0) {
    plan.matrices = MatrixPlace::kGlobal;
    plan.tables = TablePlace::kGlobal;
  }
  place_data(shape, device, plan);
  size_blocks(shape, device, plan);
  return plan;
}

Reach reach_of(int terms, Width width, const Device& device) {
  Reach reach;
  for (int n = 2; n <= kMaxSize; ++n) {
    const Plan plan = make_plan({n, terms, width}, INT32_MAX, device, SIZE_MAX, {});
    if (plan.matrices == MatrixPlace::kShared) reach.matrices = n;
    if (flows_fit_constant_memory({n, terms, width}, device)) reach.constant = n;
    if (plan.tables == TablePlace::kShared) reach.shared = n;
    if (plan.tables != TablePlace::kGlobal) reach.split = n;
  }
  return reach;
}

}  // namespace qap::cuda
