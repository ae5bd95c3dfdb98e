#include "emulator/ptx/registers.hpp"

#include <algorithm>
#include <numeric>

namespace emulator::ptx {
namespace {

constexpr const char* kUndefined = "a value from a register that nothing wrote";

bool has_lane(LaneMask lanes, Bits lane) { return (Bits{lanes} >> lane & 1) != 0; }

}  // namespace

void Registers::begin_grid(const Kernel& kernel, unsigned first_thread, unsigned threads,
                           unsigned blocks) {
  kernel_ = &kernel;
  values_.resize(std::max(values_.size(), kernel.widths.size()));
  for (const auto& [value, literal] : kernel.literals)
    std::fill_n(values_[literal].of, kLanes, value);
  std::iota(values_[kThread].of, values_[kThread].of + kLanes, first_thread);
  std::fill_n(values_[kThreads].of, kLanes, threads);
  std::fill_n(values_[kBlocks].of, kLanes, blocks);
}

void Registers::begin_block(unsigned block) {
  std::fill_n(values_[kBlock].of, kLanes, block);
  doubts_.assign(kFixedRegisters, {});
  doubts_.resize(kernel_->widths.size(), {kAllLanes, false});
  for (const auto& [value, literal] : kernel_->literals) doubts_[literal] = {};
}

LaneMask Registers::guarded(const Instruction& instruction, LaneMask lanes) const {
  if ((doubts_[instruction.guard].lanes & lanes) != 0) throw Fault(kUndefined);
  Bits holds = 0;
  for (Bits k = 0; k < kLanes; ++k) holds |= (values_[instruction.guard].of[k] & 1) << k;
  return lanes & (instruction.runs_if_guard_is ? holds : ~holds);
}

void Registers::compute(const Instruction& instruction, LaneMask lanes) {
  const Register target = instruction.results[0];
  if ((doubtful_lanes(instruction) & lanes) == 0) {
    doubts_[target].lanes &= ~lanes;
  } else {
    set_undefined(target, undefined_result(instruction), lanes);
  }
  const auto compute_into = [&](Lanes& result) {
    const auto& from = instruction.sources;
    instruction.operation->compute(result, values_[from[0]], values_[from[1]], values_[from[2]],
                                   values_[from[3]]);
  };
  Lanes& result = values_[target];
  if (lanes == kAllLanes) return compute_into(result);
  Lanes computed;
  compute_into(computed);
  for (Bits k = 0; k < kLanes; ++k)
    result.of[k] = has_lane(lanes, k) ? computed.of[k] : result.of[k];
}

void Registers::use(const Instruction& instruction, LaneMask lanes) {
  for (LaneMask left = doubtful_lanes(instruction) & lanes; left != 0; left &= left - 1) {
    for (std::size_t k = 0; k < instruction.sources.size(); ++k) {
      // A store may be narrower than its register.
      const bool is_stored = instruction.kind == Instruction::kStore && k != 0;
      const Bits used = ~Bits{0} >> (is_stored ? 64 - 8 * instruction.bytes : 0);
      if ((undefined_bits(instruction.sources.at(k), __builtin_ctz(left)) & used) != 0) {
        throw Fault(kUndefined);
      }
    }
  }
  for (const Register result : instruction.results) doubts_[result].lanes &= ~lanes;
}

LaneMask Registers::doubtful_lanes(const Instruction& instruction) const {
  LaneMask lanes = 0;
  for (const Register source : instruction.sources) lanes |= doubts_[source].lanes;
  return lanes;
}

Bits Registers::undefined_bits(Register which, int lane) const {
  if (!has_lane(doubts_[which].lanes, lane)) return 0;
  return doubts_[which].has_bit_masks ? undefined_[which].of[lane] : kernel_->widths[which];
}

// A carried bit is undefined if it differs between all undefined bits being 0 and all being 1.
Lanes Registers::undefined_result(const Instruction& instruction) const {
  std::array<Lanes, 4> low;
  std::array<Lanes, 4> high;
  Lanes spoilt{};
  for (int k = 0; k < 4; ++k) {
    const Register source = instruction.sources.at(k);
    for (int lane = 0; lane < kLanes; ++lane) {
      const Bits bits = undefined_bits(source, lane) & instruction.operation->read.at(k);
      low.at(k).of[lane] = values_[source].of[lane] & ~bits;
      high.at(k).of[lane] = values_[source].of[lane] | bits;
      if (bits != 0 && k >= instruction.operation->carried) spoilt.of[lane] = ~Bits{0};
    }
  }
  instruction.operation->compute(low[0], low[0], low[1], low[2], low[3]);
  instruction.operation->compute(high[0], high[0], high[1], high[2], high[3]);
  for (int lane = 0; lane < kLanes; ++lane) spoilt.of[lane] |= low[0].of[lane] ^ high[0].of[lane];
  return spoilt;
}

void Registers::set_undefined(Register which, const Lanes& bits, LaneMask lanes) {
  undefined_.resize(values_.size());
  Doubt doubt{0, true};
  for (int lane = 0; lane < kLanes; ++lane) {
    const Bits now = has_lane(lanes, lane) ? bits.of[lane] & kernel_->widths[which]
                                           : undefined_bits(which, lane);
    undefined_[which].of[lane] = now;
    if (now != 0) doubt.lanes |= LaneMask{1} << lane;
  }
  doubts_[which] = doubt;
}

}  // namespace emulator::ptx
