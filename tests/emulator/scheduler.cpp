// Runs a grid of the kernels' source: one block at a time, with a fibre for each of its threads.
#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "emulator/fibre.hpp"
#include "emulator/races.hpp"
#include "emulator/runtime.hpp"

constexpr std::size_t kMaxSharedBytes = std::size_t{256} * 1024;

dim3 threadIdx, blockIdx, blockDim;
uint4 shared_memory[kMaxSharedBytes / sizeof(uint4)];

namespace emulator {
namespace {

constexpr unsigned kWarp = 32;
constexpr std::size_t kGuardBytes = 4096;

enum class Waits : std::uint8_t { kNot, kForBlock, kForWarp, kForValues, kEnded };

struct Thread {
  Fibre fibre;
  Waits waits = Waits::kNot;
  std::uint64_t site = 0;  // at which it waits
  std::uint64_t offered = 0;

  bool waits_with(const Thread& other) const { return waits == other.waits && site == other.site; }
  bool waits_in_warp() const { return waits == Waits::kForWarp || waits == Waits::kForValues; }
};

std::array<Thread, 1024> threads;
std::array<std::array<std::uint64_t, kWarp>, 1024 / kWarp> exchanged;
const std::function<void()>* running_kernel = nullptr;
bool used_partial_warp = false;

void wait(Waits what, int line) {
  threads[threadIdx.x].waits = what;
  threads[threadIdx.x].site = races::call_site() + line;
  Fibre::suspend();
}

void thread_main() {
  (*running_kernel)();
  wait(Waits::kEnded, 0);
}

bool wait_together(const Thread* first, unsigned count) {
  return std::all_of(first, first + count,
                     [&](const Thread& thread) { return thread.waits_with(*first); });
}

// A warp runs as far as it can before the next starts: the worst case for a missing barrier.
std::string run_warp(unsigned warp, const std::vector<unsigned>& lanes) {
  Thread* const first = &threads[std::size_t{warp} * kWarp];
  while (true) {
    for (const unsigned lane : lanes) {
      threadIdx.x = warp * kWarp + lane;
      first[lane].fibre.resume();
    }
    if (std::none_of(first, first + kWarp, std::mem_fn(&Thread::waits_in_warp))) return {};
    if (!wait_together(first, kWarp) || used_partial_warp) {
      return "a warp operation that not all lanes reach";
    }
    if (first->waits == Waits::kForWarp) races::pass_warp_barrier(warp);
    for (unsigned lane = 0; lane < kWarp; ++lane) exchanged[warp][lane] = first[lane].offered;
  }
}

std::string run_block(Order order) {
  const unsigned count = blockDim.x;
  for (unsigned k = 0; k < count; ++k) threads[k].fibre.restart(thread_main);
  races::begin_block();
  std::vector<unsigned> warps;
  std::vector<unsigned> lanes;
  while (true) {
    arrange(warps, count / kWarp, order);
    arrange(lanes, kWarp, order);
    for (const unsigned warp : warps) {
      if (std::string fault = run_warp(warp, lanes); !fault.empty()) return fault;
    }
    if (!wait_together(threads.data(), count)) return "a barrier that not all threads reach";
    if (threads[0].waits == Waits::kEnded) return {};
    races::pass_block_barrier();
    ++counts().barriers;
  }
}

std::string run_grid(const std::function<void()>& kernel, const Launch& launch,
                     const Machine& machine) {
  const std::size_t shared_bytes = launch.shared_bytes;
  running_kernel = &kernel;
  used_partial_warp = false;
  blockDim.x = launch.threads;
  char* const beyond = reinterpret_cast<char*>(shared_memory) + shared_bytes;
  fill_with_rubbish(beyond, kGuardBytes);
  const std::string guard(beyond, kGuardBytes);
  set_accessible(beyond, kMaxSharedBytes - shared_bytes, false);

  std::string fault;
  std::vector<unsigned> turns;
  arrange(turns, launch.blocks, machine.order);
  races::begin_grid(launch.memory, {reinterpret_cast<char*>(shared_memory), shared_bytes});
  for (unsigned k = 0; k < launch.blocks && fault.empty(); ++k) {
    blockIdx.x = turns[k];
    fill_with_rubbish(shared_memory, shared_bytes);
    if (machine.zeroes_shared_memory) std::memset(shared_memory, 0, shared_bytes);
    fault = run_block(machine.order);
  }
  if (std::string race = races::end_grid(); !race.empty()) fault = std::move(race);
  set_accessible(beyond, kMaxSharedBytes - shared_bytes, true);
  return guard == std::string(beyond, kGuardBytes) ? fault : "a write beyond the shared memory";
}

// See __launch_bounds__ in cuda_runtime.h.
unsigned most_threads(const void* kernel) {
  constexpr std::string_view kBranchTarget = "\xF3\x0F\x1E\xFA";
  const char* code = static_cast<const char*>(kernel);
  if (std::string_view(code, kBranchTarget.size()) == kBranchTarget) code += kBranchTarget.size();
  unsigned warps = 0;
  while (code[warps] == '\x90') ++warps;
  return warps == 0 ? kMaxThreads : kWarp * warps;
}

}  // namespace

void barrier(int line) { wait(Waits::kForBlock, line); }
void warp_barrier(int line) { wait(Waits::kForWarp, line); }

const std::uint64_t* exchange_in_warp(unsigned mask, std::uint64_t mine, int line) {
  if (mask != ~0U) used_partial_warp = true;
  threads[threadIdx.x].offered = mine;
  wait(Waits::kForValues, line);
  return exchanged[threadIdx.x / kWarp].data();
}

cudaError_t launch(const void* kernel, std::string_view argument,
                   const std::function<void(void*)>& body, dim3 grid, dim3 block,
                   std::size_t shared_bytes, cudaStream_t stream) {
  const auto run = [body](const Launch& launch, const Machine& machine) {
    return run_grid([&] { body(launch.argument); }, launch, machine);
  };
  return enqueue({kernel, most_threads(kernel), run}, argument, grid.x, block.x, shared_bytes,
                 stream);
}

}  // namespace emulator
