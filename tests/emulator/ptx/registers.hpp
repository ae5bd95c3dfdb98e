// A warp's registers, and which of their bits come from a register that nothing wrote.
#pragma once

#include "emulator/ptx/program.hpp"

namespace emulator::ptx {

class Registers {
 public:
  void begin_grid(const Kernel& kernel, unsigned first_thread, unsigned threads, unsigned blocks);
  void begin_block(unsigned block);

  Lanes* values() { return values_.data(); }

  // The lanes among these that the instruction's guard lets through.
  LaneMask guarded(const Instruction& instruction, LaneMask lanes) const;

  // A result may be undefined, as long as nothing is done with it.
  void compute(const Instruction& instruction, LaneMask lanes);

  // For an instruction that does more than compute. Throws a Fault if it reads an undefined bit,
  // and otherwise counts its results as written.
  void use(const Instruction& instruction, LaneMask lanes);

 private:
  struct Doubt {
    LaneMask lanes = 0;          // in which some bits are undefined
    bool has_bit_masks = false;  // in `undefined_`; otherwise all their bits are
  };

  LaneMask doubtful_lanes(const Instruction& instruction) const;
  Bits undefined_bits(Register which, int lane) const;
  Lanes undefined_result(const Instruction& instruction) const;
  void set_undefined(Register which, const Lanes& bits, LaneMask lanes);

  const Kernel* kernel_ = nullptr;
  std::vector<Lanes> values_;
  std::vector<Lanes> undefined_;
  std::vector<Doubt> doubts_;
};

}  // namespace emulator::ptx
