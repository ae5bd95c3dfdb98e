#include "emulator/ptx/memory.hpp"

#include <algorithm>
#include <cstring>

namespace emulator::ptx {
namespace {

template <class Element>
Bits read(const char* place) {
  Element element;
  std::memcpy(&element, place, sizeof element);
  return static_cast<Bits>(element);
}

template <class Element>
void write(char* place, Bits value) {
  const auto element = static_cast<Element>(value);
  std::memcpy(place, &element, sizeof element);
}

bool is_uniform(const Lanes& lanes) {
  Bits differences = 0;
  for (const Bits value : lanes.of) differences |= value ^ lanes.of[0];
  return differences == 0;
}

}  // namespace

Memory::Memory(const Kernel& kernel, const Launch& launch)
    : shared_(launch.shared_bytes), local_(kernel.local_bytes * launch.threads) {
  const auto add = [&](Space space, const void* host, std::size_t bytes, std::size_t stride) {
    const Bits start = space == Space::kGlobal ? reinterpret_cast<std::uintptr_t>(host)
                                               : window_of(space) + kFirstAddress;
    regions_.push_back({space, start, bytes, static_cast<char*>(const_cast<void*>(host)), stride});
  };
  add(Space::kShared, shared_.data(), shared_.size(), 0);
  add(Space::kArgument, launch.argument, kernel.argument_bytes, 0);
  add(Space::kConstant, launch.constants.data(), launch.constants.size(), 0);
  add(Space::kLocal, local_.data(), kernel.local_bytes, kernel.local_bytes);
  for (const std::string_view part : launch.memory)
    add(Space::kGlobal, part.data(), part.size(), 0);
}

void Memory::begin_block() {
  fill_with_rubbish(shared_.data(), shared_.size());
  fill_with_rubbish(local_.data(), local_.size());
}

const Memory::Region& Memory::region_of(const Instruction& instruction, Bits address) const {
  const Bits bytes = Bits{instruction.bytes} * instruction.elements;
  if (address % bytes != 0) throw Fault("a misaligned access");
  for (const Region& region : regions_) {
    if (address - region.start >= region.bytes) continue;
    if (address - region.start + bytes > region.bytes) break;
    if (instruction.space != Space::kGeneric && instruction.space != region.space) {
      throw Fault("an access to another state space than its own");
    }
    const bool is_read_only = region.space == Space::kConstant || region.space == Space::kArgument;
    if (is_read_only && instruction.kind != Instruction::kLoad) throw Fault("a write to constants");
    return region;
  }
  throw Fault("an access out of bounds");
}

// Calls visit_lane(lane, place) for each lane, with the place of its data on the host.
template <class Visit>
void Memory::visit(const Instruction& instruction, const Lanes& bases, LaneMask lanes,
                   unsigned first_thread, Visit visit_lane) const {
  const Bits bytes = Bits{instruction.bytes} * instruction.elements;
  const Bits window = window_of(instruction.space);
  const Bits address_bits = window == 0 ? ~Bits{0} : UINT32_MAX;
  const auto offset = static_cast<Bits>(instruction.offset);
  Region region{};
  Bits valid_offsets = 0;
  for (; lanes != 0; lanes &= lanes - 1) {
    const int lane = __builtin_ctz(lanes);
    const Bits address = window + ((bases.of[lane] + offset) & address_bits);
    if (address - region.start >= valid_offsets || (address & (bytes - 1)) != 0) {
      region = region_of(instruction, address);
      valid_offsets = region.bytes - bytes + 1;
    }
    visit_lane(lane,
               region.host + (address - region.start) + (first_thread + lane) * region.stride);
  }
}

template <class Element>
void Memory::access_as(const Instruction& instruction, Lanes* registers, LaneMask lanes,
                       unsigned first_thread) const {
  const Lanes bases = registers[instruction.sources[0]];  // a result may replace it
  const auto for_each = [&](LaneMask of, auto visit_lane) {
    visit(instruction, bases, of, first_thread, visit_lane);
  };
  // Many loads are of one address for all lanes, which is then read once.
  const bool is_one_address = lanes == kAllLanes && instruction.space != Space::kGeneric &&
                              instruction.space != Space::kLocal && is_uniform(bases);
  for (std::size_t k = 0; k < instruction.elements; ++k) {
    Lanes& result = registers[instruction.results.at(k)];
    const Lanes& value = registers[instruction.sources.at(k + 1)];
    const std::size_t at = k * sizeof(Element);
    if (instruction.kind == Instruction::kStore) {
      for_each(lanes, [&](int lane, char* place) { write<Element>(place + at, value.of[lane]); });
    } else if (instruction.kind == Instruction::kAtomic) {
      Lanes changed{};
      for_each(lanes, [&](int lane, char* place) {
        const Bits before = changed.of[lane] = read<Element>(place);
        instruction.operation->compute(changed, changed, value, value, value);
        write<Element>(place, changed.of[lane]);
        result.of[lane] = before;
      });
    } else if (is_one_address) {
      for_each(
          1, [&](int, char* place) { std::fill_n(result.of, kLanes, read<Element>(place + at)); });
    } else {
      for_each(lanes, [&](int lane, char* place) { result.of[lane] = read<Element>(place + at); });
    }
  }
}

void Memory::access(const Instruction& instruction, Lanes* registers, LaneMask lanes,
                    unsigned first_thread) const {
  const auto as = [&](auto element) {
    using Element = decltype(element);
    instruction.is_signed
        ? access_as<std::make_signed_t<Element>>(instruction, registers, lanes, first_thread)
        : access_as<Element>(instruction, registers, lanes, first_thread);
  };
  switch (instruction.bytes) {
    case 1: return as(std::uint8_t{});
    case 2: return as(std::uint16_t{});
    case 4: return as(std::uint32_t{});
    default: return as(std::uint64_t{});
  }
}

}  // namespace emulator::ptx
