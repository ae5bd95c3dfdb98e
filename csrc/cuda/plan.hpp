// The planner: where a problem's data goes on a device, and how large its blocks are.
#pragma once

#include <cstdint>
#include <string>

#include "cellular/walk.hpp"
#include "cuda/layout.hpp"
#include "problem/problem.hpp"

namespace qap::cuda {

constexpr int kHelpersOfAMultiprocessor = 2;
constexpr std::size_t kConstantBytes = 65536;
constexpr unsigned kReductionBytes = 2 * kMaxThreads / kWarp * sizeof(Ranked);

// kShared needs the table there too. kConstant leaves the matrices in global memory, with a copy of
// the flows for the table's build. Only there do all lanes of a warp read one address; constant
// memory would serialise the other reads.
enum class MatrixPlace : std::uint8_t { kAuto, kShared, kConstant, kGlobal };

// kShared: the individual, its vectors and its table. kSplit: all but the table. kGlobal: nothing.
enum class TablePlace : std::uint8_t { kAuto, kShared, kSplit, kGlobal };

struct Device {
  std::string name;
  int major = 0;
  int minor = 0;
  int multiprocessors = 1;
  int threads_per_block = 0;
  std::size_t shared_per_block = 0;  // with opt-in
  std::size_t constant_bytes = 0;
  std::size_t memory = 0;
};

struct Shape {
  int n;
  int terms;
  Width width;
  bool may_ban = true;  // whether any walk may be a tabu search
};

// What a benchmark or a test may force. Zero and kAuto leave it to the planner.
struct Overrides {
  MatrixPlace matrices = MatrixPlace::kAuto;
  TablePlace tables = TablePlace::kAuto;
  int threads = 0;
  int slots = 0;
  int slice = 0;  // steps of a walk in one round
  int helpers = 0;
  bool tiles_soft_runs = false;  // even if one block could do each
};

// Which of the local search's kernels runs. The first two need 32-bit deltas and everything in
// shared memory, and kWarp a block of one warp with a lane for each facility.
enum class Variant : std::uint8_t { kWarp, kShared, kGeneral };

struct Plan {
  MatrixPlace matrices;
  TablePlace tables;
  Variant variant;
  Tiles tiles;
  WorkspaceLayout layout;
  MatrixLayout matrix_layout;
  unsigned staged;        // the leading bytes of the workspace that live in shared memory
  unsigned shared_bytes;  // for reductions, those, and the matrices if they are there
  int threads;
  int helpers;  // blocks that share each table (see spread.cuh), or 0
  int slots;    // cells in work at once, each with a workspace in global memory
};

// Throws std::invalid_argument if a forced choice does not fit.
Plan make_plan(Shape shape, int cells, const Device& device, std::size_t free_memory,
               const Overrides& overrides);

// The largest n at which the planner still picks each placement, or a better one.
struct Reach {
  int matrices = 0;  // in shared memory
  int constant = 0;  // whether or not shared memory would hold them
  int shared = 0;
  int split = 0;
};
Reach reach_of(int terms, Width width, const Device& device);

}  // namespace qap::cuda
