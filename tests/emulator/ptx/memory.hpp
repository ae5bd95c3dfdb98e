// The memory that a block can address. Every access is checked for bounds, alignment and space.
#pragma once

#include "emulator/launch.hpp"
#include "emulator/ptx/program.hpp"

namespace emulator::ptx {

class Memory {
 public:
  Memory(const Kernel& kernel, const Launch& launch);

  // Shared and local memory start as rubbish.
  void begin_block();

  // Carries out a load, a store or an atomic for these lanes of a warp.
  void access(const Instruction& instruction, Lanes* registers, LaneMask lanes,
              unsigned first_thread) const;

 private:
  struct Region {
    Space space;
    Bits start;  // in the generic space
    Bits bytes;
    char* host;
    std::size_t stride;  // from one thread's copy to the next; 0 if they share one
  };

  const Region& region_of(const Instruction& instruction, Bits address) const;

  template <class Visit>
  void visit(const Instruction& instruction, const Lanes& bases, LaneMask lanes,
             unsigned first_thread, Visit visit_lane) const;

  template <class Element>
  void access_as(const Instruction& instruction, Lanes* registers, LaneMask lanes,
                 unsigned first_thread) const;

  std::vector<char> shared_;
  std::vector<char> local_;
  std::vector<Region> regions_;
};

}  // namespace emulator::ptx
