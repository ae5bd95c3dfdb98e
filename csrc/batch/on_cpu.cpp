#include "batch/on_cpu.hpp"

#include "cpu/walk_memory.hpp"
#include "search/instruction_sets.hpp"
#include "search/thread_pool.hpp"
#include "simd/swap_table.hpp"

namespace qap::batch {
namespace {

// The steps between looks at the stop flag. A share of a time limit may be far shorter than those.
constexpr int kSlice = 1024;
constexpr int timed_slice(int n) { return 64 + 2 * n; }

void search(Batch& batch, Ticket ticket, cpu::WalkMemory& memory,
            const std::string& instruction_set, const StopFlag& stop) {
  const Entrant entrant(batch.request(), ticket);
  const Task& task = entrant.task();
  const int n = task.problem.n;
  const auto table = cpu::table_maker(entrant.problem(), instruction_set)();
  const Tools tools{table->genes(), memory.scratch(), memory.trail(n)};
  const OneThread team;
  const int slice = ticket.deadline == Clock::time_point::max() ? kSlice : timed_slice(n);
  do {
    const std::int64_t before = task.cursor->work;
    carry_on<true>(team, task, tools, slice, [&](Walk& stored, int steps) {
      Walk walk = stored;  // a local one can stay in registers
      Walker(team, n, *table, walk, tools.trail).advance(steps);
      stored = walk;
    });
    batch.note_work(n, task.cursor->work - before);
  } while (!stop && !entrant.is_over());
  batch.hand_in(entrant);
}

}  // namespace

Searcher on_cpu(int threads, const std::string& instruction_set) {
  require_instruction_set(instruction_set);
  return {[=](Batch& batch, int searchers, const StopFlag& stop) {
    const int workers = clamped(batch.request().count - batch.finished(), 1, threads);
    ThreadPool(workers).run(workers, [&](int /*task*/, int /*worker*/) {
      cpu::WalkMemory memory(kLargestProblem);
      while (!stop) {
        const std::optional<Ticket> ticket = batch.take(workers * searchers);
        if (!ticket) return;
        search(batch, *ticket, memory, instruction_set, stop);
      }
    });
  }};
}

}  // namespace qap::batch
