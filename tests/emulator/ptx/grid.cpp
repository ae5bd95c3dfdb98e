#include "emulator/ptx/grid.hpp"

#include <algorithm>
#include <utility>

#include "emulator/ptx/memory.hpp"
#include "emulator/ptx/registers.hpp"

namespace emulator::ptx {
namespace {

// Lanes of a warp that are at the same instruction.
struct Branch {
  std::int64_t next = 0;
  LaneMask lanes = 0;
};

// Of the lanes that have parted, those furthest back in the code run, so that they meet again.
class Warp {
 public:
  void begin_grid(const Kernel& kernel, const Launch& launch, unsigned index) {
    code_ = kernel.code.data();
    first_thread_ = index * kLanes;
    registers_.begin_grid(kernel, first_thread_, launch.threads, launch.blocks);
  }

  void begin_block(unsigned block) {
    registers_.begin_block(block);
    running_ = {0, kAllLanes};
    waiting_ = {};
    parted_.clear();
    executed_ = 0;
  }

  // Returns the barrier that the warp has passed, or the exit.
  const Instruction& run(const Memory& memory, Profile& profile) {
    while (true) {
      if (running_.lanes == 0 || (!parted_.empty() && parted_.back().next <= running_.next)) {
        choose_lanes();
      }
      profile.is_reached[running_.next] = true;
      ++executed_;
      const Instruction& instruction = code_[running_.next++];
      try {
        if (execute(instruction, memory)) continue;
      } catch (const Fault& fault) {
        throw Fault(fault.what() + (", at line " + std::to_string(instruction.line)));
      }
      profile.longest_warp = std::max(profile.longest_warp, executed_);
      return instruction;
    }
  }

 private:
  // Returns whether the warp can go on.
  bool execute(const Instruction& instruction, const Memory& memory) {
    const LaneMask lanes = instruction.guard == kZero
                               ? running_.lanes
                               : registers_.guarded(instruction, running_.lanes);
    switch (instruction.kind) {
      case Instruction::kCompute: registers_.compute(instruction, lanes); return true;
      case Instruction::kBranch: branch(instruction.offset, lanes); return true;
      case Instruction::kBarrier:
      case Instruction::kExit: return !meet(lanes);
      case Instruction::kAcrossWarp:
        if (meet(lanes)) compute_across(instruction);
        return true;
      default:
        registers_.use(instruction, lanes);
        memory.access(instruction, registers_.values(), lanes, first_thread_);
        return true;
    }
  }

  void compute_across(const Instruction& instruction) {
    registers_.use(instruction, kAllLanes);
    for (const Bits members : registers_.values()[instruction.sources.back()].of) {
      if (static_cast<LaneMask>(members) != kAllLanes)
        throw Fault("an operation on part of a warp");
    }
    registers_.compute(instruction, kAllLanes);
  }

  void branch(std::int64_t target, LaneMask lanes) {
    if (lanes == running_.lanes) {
      running_.next = target;
    } else if (lanes != 0) {
      running_.lanes &= ~lanes;
      set_aside({target, lanes});
    }
  }

  // Holds the lanes until all of the warp has come. Returns whether it has.
  bool meet(LaneMask lanes) {
    if (lanes == 0) return false;
    if (waiting_.lanes != 0 && waiting_.next != running_.next) {
      throw Fault("a barrier or a warp operation that not all lanes reach");
    }
    waiting_ = {running_.next, waiting_.lanes | lanes};
    running_.lanes &= ~lanes;
    if (waiting_.lanes != kAllLanes) return false;
    running_ = std::exchange(waiting_, {});
    return true;
  }

  void set_aside(Branch branch) {
    const auto place = std::find_if(parted_.begin(), parted_.end(),
                                    [&](const Branch& other) { return other.next <= branch.next; });
    if (place != parted_.end() && place->next == branch.next) {
      place->lanes |= branch.lanes;
    } else {
      parted_.insert(place, branch);
    }
  }

  void choose_lanes() {
    if (running_.lanes != 0) set_aside(running_);
    running_ = parted_.back();
    parted_.pop_back();
  }

  const Instruction* code_ = nullptr;
  unsigned first_thread_ = 0;
  Registers registers_;
  Branch running_;
  Branch waiting_;
  std::vector<Branch> parted_;  // the last is furthest back
  std::int64_t executed_ = 0;
};

void run_block(Warp* warps, unsigned count, const Memory& memory, Order order, Profile& profile) {
  std::vector<unsigned> turns;
  const Instruction* stop = nullptr;
  do {
    arrange(turns, count, order);
    stop = nullptr;
    for (const unsigned turn : turns) {
      const Instruction& reached = warps[turn].run(memory, profile);
      if (stop != nullptr && stop != &reached) {
        throw Fault("a barrier that not all threads reach, at line " +
                    std::to_string(std::max(stop->line, reached.line)));
      }
      stop = &reached;
    }
  } while (stop != nullptr && stop->kind != Instruction::kExit);
}

}  // namespace

void run_grid(const Kernel& kernel, const Launch& launch, Order order, Profile& profile) {
  static std::array<Warp, 1024 / kLanes> warps;  // their registers are too large to make each time
  const unsigned count = launch.threads / kLanes;
  for (unsigned k = 0; k < count; ++k) warps.at(k).begin_grid(kernel, launch, k);
  profile.is_reached.resize(kernel.code.size());
  Memory memory(kernel, launch);
  std::vector<unsigned> blocks;
  arrange(blocks, launch.blocks, order);
  for (const unsigned block : blocks) {
    memory.begin_block();
    for (unsigned k = 0; k < count; ++k) warps.at(k).begin_block(block);
    run_block(warps.data(), count, memory, order, profile);
  }
}

}  // namespace emulator::ptx
