// A kernel's PTX, in the form that the interpreter runs.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace emulator::ptx {

// Something that the code must not do, or that the interpreter does not know.
struct Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

constexpr int kLanes = 32;
using LaneMask = std::uint32_t;
constexpr LaneMask kAllLanes = ~LaneMask{0};

// A register in all lanes of a warp. The bits above the register's width mean nothing.
using Bits = std::uint64_t;
struct alignas(64) Lanes {
  Bits of[kLanes];
};

using Register = std::uint32_t;
enum FixedRegister : std::uint8_t {
  kZero,       // stands for an operand that is absent
  kDiscarded,  // takes the results that nobody wants
  kThread,
  kThreads,
  kBlock,
  kBlocks,
  kFixedRegisters
};

// The state spaces. In the generic one, each of the last four has a window of 2^32 bytes.
enum class Space : std::uint8_t { kGeneric, kGlobal, kShared, kConstant, kArgument, kLocal };
constexpr Bits window_of(Space space) {
  return space <= Space::kGlobal ? 0 : Bits{0xFF00U + static_cast<unsigned>(space)} << 48;
}

// Where the first byte of those four lies in its window, so that a null address is never valid.
constexpr Bits kFirstAddress = 1024;

using Compute = void (*)(Lanes& result, const Lanes& a, const Lanes& b, const Lanes& c,
                         const Lanes& d);

struct Operation {
  Compute compute = nullptr;
  int operands = 0;             // besides the result, and besides the mask of lanes
  bool is_across_warp = false;  // it then has that mask as its last operand

  // Compilers fill bits that are never looked at from registers that nothing wrote, which is
  // harmless. So many leading operands have their bits only moved or masked, and of each
  // operand only these bits are read.
  int carried = 0;
  std::array<Bits, 4> read{~Bits{0}, ~Bits{0}, ~Bits{0}, ~Bits{0}};
};

inline constexpr Operation kNoOperation;

struct Instruction {
  enum Kind : std::uint8_t {
    kCompute,
    kAcrossWarp,  // a computation for which all lanes must meet
    kLoad,
    kStore,
    kAtomic,
    kBranch,
    kBarrier,
    kExit
  };

  Kind kind = kCompute;
  Space space = Space::kGeneric;
  std::uint8_t bytes = 0;     // of an element in memory
  std::uint8_t elements = 1;  // of a vector in memory
  bool is_signed = false;     // whether a load extends the sign
  bool runs_if_guard_is = false;
  Register guard = kZero;
  std::array<Register, 4> results{kDiscarded, kDiscarded, kDiscarded, kDiscarded};
  std::array<Register, 5> sources{};  // an access has its address first
  const Operation* operation = &kNoOperation;
  std::int64_t offset = 0;  // from the address, or the index of the instruction to branch to
  int line = 0;
};

struct Kernel {
  std::vector<Instruction> code;  // with every call inlined
  std::vector<Bits> widths;       // of each register, as a mask
  std::map<Bits, Register> literals;
  std::size_t argument_bytes = 0;
  std::size_t local_bytes = 0;  // of one thread
  unsigned most_threads = 1024;
};

}  // namespace emulator::ptx
