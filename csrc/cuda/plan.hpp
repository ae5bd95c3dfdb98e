// The planner: where a problem's data goes on a device, and how large its blocks are.
#pragma once

#include <cstdint>
#include <string>

#include "cellular/walk.hpp"
#include "problem/problem.hpp"

namespace qap::cuda {

constexpr int kWarp = 32;
constexpr int kMaxThreads = 512;  // leaves each thread 128 registers
constexpr std::size_t kConstantBytes = 65536;
constexpr std::size_t kReductionBytes = kMaxThreads / kWarp * sizeof(Ranked);

// Where the reads that a whole warp makes at one address go. The rest always go to global memory,
// where they coalesce; constant memory would serialise them.
enum class MatrixPlace : std::uint8_t { kAuto, kConstant, kGlobal };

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
};

// What a benchmark or a test may force. Zero and kAuto leave it to the planner.
struct Overrides {
  MatrixPlace matrices = MatrixPlace::kAuto;
  TablePlace tables = TablePlace::kAuto;
  int threads = 0;
  int slots = 0;
  int slice = 0;  // steps of a walk in one launch
};

// Byte offsets in the workspace of one block. All before `table` are its vectors.
struct Layout {
  std::size_t genes, taken, list, mate, best, bans, u, w, x, table, end;
  int stride;  // of the table's rows, in words
};

struct Plan {
  MatrixPlace matrices;
  TablePlace tables;
  Layout layout;
  std::size_t staged;  // the leading bytes of the workspace that live in shared memory
  int threads;
  int slots;  // cells in work at once, each with a workspace in global memory
};

// Of the flows, and again of the distances.
std::size_t matrix_bytes(Shape shape);

// Throws std::invalid_argument if a forced choice does not fit.
Plan make_plan(Shape shape, int cells, const Device& device, std::size_t free_memory,
               const Overrides& overrides);

// The largest n at which the planner still picks each placement, or a better one.
struct Reach {
  int constant = 0;
  int shared = 0;
  int split = 0;
};
Reach reach_of(int terms, Width width, const Device& device);

}  // namespace qap::cuda
