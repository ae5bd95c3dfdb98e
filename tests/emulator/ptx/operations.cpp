#include "emulator/ptx/operations.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <type_traits>

#include "common/basics.hpp"

namespace emulator::ptx {
namespace {

using qap::greater;
using qap::lesser;
using std::uint32_t;
using Table = std::map<std::string, Operation, std::less<>>;

template <class T>
constexpr unsigned kBits = 8 * sizeof(T);

// Extends the sign if T has one.
template <class T>
constexpr Bits widened(T value) {
  return static_cast<Bits>(value);
}

constexpr Bits low_bits(unsigned count) { return count >= 64 ? ~Bits{0} : (Bits{1} << count) - 1; }

template <class T>
std::string name_of() {
  return (std::is_signed_v<T> ? ".s" : ".u") + std::to_string(kBits<T>);
}

// The types of the function's parameters say how much of each register it reads.
template <class Function, class Result, class... Operands>
Operation lane_by_lane(Function function, Result (Function::* /*call*/)(Operands...) const,
                       int carried) {
  static const Function kept = function;  // C++17 cannot make a lambda from its type
  const Compute compute = [](Lanes& result, const Lanes& a, const Lanes& b, const Lanes& c,
                             const Lanes& d) {
    constexpr int kCount = sizeof...(Operands);
    Lanes computed;
    for (int k = 0; k < kLanes; ++k) {
      if constexpr (kCount == 1) computed.of[k] = widened(kept(a.of[k]));
      if constexpr (kCount == 2) computed.of[k] = widened(kept(a.of[k], b.of[k]));
      if constexpr (kCount == 3) computed.of[k] = widened(kept(a.of[k], b.of[k], c.of[k]));
      if constexpr (kCount == 4) computed.of[k] = widened(kept(a.of[k], b.of[k], c.of[k], d.of[k]));
    }
    result = computed;
  };
  return {compute, sizeof...(Operands), false, carried};
}

template <class Function>
void add(Table& table, const std::string& opcode, Function function, int carried = 0) {
  table[opcode] = lane_by_lane(function, &Function::operator(), carried);
}

// These are the same for every width, since no low bit of the result depends on a higher one.
void add_wrapping(Table& table, const std::string& type) {
  add(table, "mov" + type, [](Bits a) { return a; }, 1);
  add(table, "selp" + type, [](Bits a, Bits b, Bits p) { return (p & 1) != 0 ? a : b; }, 2);
  add(table, "and" + type, [](Bits a, Bits b) { return a & b; }, 2);
  add(table, "or" + type, [](Bits a, Bits b) { return a | b; }, 2);
  add(table, "xor" + type, [](Bits a, Bits b) { return a ^ b; });
  add(table, "not" + type, [](Bits a) { return ~a; }, 1);
  add(table, "shl" + type, [](Bits a, uint32_t by) { return by < 64 ? a << by : 0; }, 1);
  add(table, "add" + type, [](Bits a, Bits b) { return a + b; });
  add(table, "sub" + type, [](Bits a, Bits b) { return a - b; });
  add(table, "neg" + type, [](Bits a) { return 0 - a; });
  add(table, "mul.lo" + type, [](Bits a, Bits b) { return a * b; });
  add(table, "mad.lo" + type, [](Bits a, Bits b, Bits c) { return a * b + c; });
  add(
      table, "bfi" + type,
      [](Bits field, Bits into, std::uint8_t at, std::uint8_t length) {
        const Bits mask = low_bits(at + length) & ~low_bits(at);
        return (into & ~mask) | (field << at % 64 & mask);
      },
      2);
}

template <class T>
T shifted_right(T a, uint32_t by) {
  return by < kBits<T> || std::is_signed_v<T> ? static_cast<T>(a >> lesser(by, kBits<T> - 1)) : 0;
}

// A GPU does not trap, and lanes that take no part may hold anything.
template <class T>
Bits quotient(T a, T b) {
  if (std::is_signed_v<T> && b == static_cast<T>(-1)) return 0 - widened(a);
  return b == 0 ? ~Bits{0} : widened(a / b);
}

template <class T>
void add_typed(Table& table, const std::string& type) {
  using Double = std::conditional_t<std::is_signed_v<T>, __int128_t, __uint128_t>;
  add_wrapping(table, type);
  add(table, "setp.eq" + type, [](T a, T b) { return a == b; });
  add(table, "setp.ne" + type, [](T a, T b) { return a != b; });
  add(table, "setp.lt" + type, [](T a, T b) { return a < b; });
  add(table, "setp.le" + type, [](T a, T b) { return a <= b; });
  add(table, "setp.gt" + type, [](T a, T b) { return a > b; });
  add(table, "setp.ge" + type, [](T a, T b) { return a >= b; });
  add(table, "min" + type, [](T a, T b) { return lesser(a, b); });
  add(table, "max" + type, [](T a, T b) { return greater(a, b); });
  add(table, "mul.wide" + type, [](T a, T b) { return widened(a) * widened(b); });
  add(table, "mul.hi" + type, [](T a, T b) { return static_cast<T>(Double{a} * b >> kBits<T>); });
  add(table, "div" + type, [](T a, T b) { return quotient(a, b); });
  add(table, "rem" + type, [](T a, T b) { return widened(a) - quotient(a, b) * widened(b); });
  add(table, "shr" + type, [](T a, uint32_t by) { return shifted_right(a, by); }, 1);
  add(
      table, "bfe" + type,
      [](T a, std::uint8_t at, std::uint8_t length) {
        const Bits field = widened(shifted_right(a, at)) & low_bits(length);
        const bool is_negative = std::is_signed_v<T> && field > low_bits(length) / 2;
        return is_negative ? field | ~low_bits(length) : field;
      },
      1);
}

template <class T>
void add_untyped(Table& table) {
  const std::string type = ".b" + std::to_string(kBits<T>);
  add_typed<T>(table, type);
  add(table, "join" + type, [](T low, T high) { return low | Bits{high} << kBits<T> % 64; }, 2);
  add(table, "popc" + type, [](T a) { return __builtin_popcountll(a); });
  add(table, "clz" + type,
      [](T a) { return a == 0 ? kBits<T> : __builtin_clzll(a) + kBits<T> - 64; });
  add(
      table, "brev" + type,
      [](T a) {
        Bits reversed = 0;
        for (unsigned bit = 0; bit < kBits<T>; ++bit) reversed = reversed << 1 | (a >> bit & 1);
        return reversed;
      },
      1);
}

template <class To, class From>
void add_conversion(Table& table) {
  add(table, "cvt" + name_of<To>() + name_of<From>(), [](From a) { return static_cast<To>(a); }, 1);
}

template <class To, class... From>
void add_conversions_to(Table& table) {
  (add_conversion<To, From>(table), ...);
}

template <class... T>
void add_integers(Table& table) {
  (add_typed<T>(table, name_of<T>()), ...);
  (add_conversions_to<T, T...>(table), ...);
}

template <class Part>
Bits part_of(uint32_t word, unsigned which) {
  return widened(static_cast<Part>(word >> kBits<Part> * which));
}

// The parts of a, times as many bytes of b from the First on, added to c.
template <class Part, class Byte, unsigned First>
void add_dot(Table& table, const std::string& name) {
  const auto type = [](bool is_signed) { return is_signed ? ".s32" : ".u32"; };
  const std::string opcode = name + type(std::is_signed_v<Part>) + type(std::is_signed_v<Byte>);
  constexpr unsigned kParts = 4 / sizeof(Part);
  add(table, opcode, [](uint32_t a, uint32_t b, Bits c) {
    for (unsigned k = 0; k < kParts; ++k) c += part_of<Part>(a, k) * part_of<Byte>(b, First + k);
    return c;
  });
  table[opcode].read[1] = low_bits(8 * kParts) << 8 * First;
}

template <class ByteOfA, class HalfOfA, class... ByteOfB>
void add_dots(Table& table) {
  (add_dot<ByteOfA, ByteOfB, 0>(table, "dp4a"), ...);
  (add_dot<HalfOfA, ByteOfB, 0>(table, "dp2a.lo"), ...);
  (add_dot<HalfOfA, ByteOfB, 2>(table, "dp2a.hi"), ...);
}

// A register as a float, for an operand or a result.
struct Float {
  Float(Bits bits) { std::memcpy(&value, &bits, sizeof value); }
  float value = 0;
};

Bits bits_of(float value) {
  uint32_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// The ordered form is false if either operand is not a number, and the unordered one true.
template <class Compare>
void add_float_comparison(Table& table, const std::string& name) {
  add(table, "setp." + name + ".f32", [](Float a, Float b) {
    return !std::isunordered(a.value, b.value) && Compare()(a.value, b.value);
  });
  add(table, "setp." + name + "u.f32", [](Float a, Float b) {
    return std::isunordered(a.value, b.value) || Compare()(a.value, b.value);
  });
}

// Only those that round as a CPU does. Without `.rn`, ptxas could fuse a product with a sum.
void add_floats(Table& table) {
  table["mov.f32"] = table["mov.b32"];
  table["selp.f32"] = table["selp.b32"];
  add(table, "add.rn.f32", [](Float a, Float b) { return bits_of(a.value + b.value); });
  add(table, "sub.rn.f32", [](Float a, Float b) { return bits_of(a.value - b.value); });
  add(table, "mul.rn.f32", [](Float a, Float b) { return bits_of(a.value * b.value); });
  add(table, "div.rn.f32", [](Float a, Float b) { return bits_of(a.value / b.value); });
  add(table, "rcp.rn.f32", [](Float a) { return bits_of(1 / a.value); });
  add(table, "sqrt.rn.f32", [](Float a) { return bits_of(std::sqrt(a.value)); });
  add(table, "neg.f32", [](Float a) { return bits_of(-a.value); });
  add(table, "min.f32", [](Float a, Float b) { return bits_of(std::fmin(a.value, b.value)); });
  add(table, "max.f32", [](Float a, Float b) { return bits_of(std::fmax(a.value, b.value)); });
  add(table, "cvt.rn.f32.s32", [](std::int32_t a) { return bits_of(static_cast<float>(a)); });
  add(table, "cvt.rn.f32.u32", [](std::uint32_t a) { return bits_of(static_cast<float>(a)); });
  add(table, "cvt.rn.f32.s16", [](std::int16_t a) { return bits_of(a); });
  // A GPU saturates, where a CPU does not, so a value out of range makes the two disagree.
  add(table, "cvt.rzi.s32.f32", [](Float a) {
    const double value = std::isnan(a.value) ? 0 : a.value;
    return static_cast<std::int32_t>(qap::clamped<double>(value, INT32_MIN, INT32_MAX));
  });
  add_float_comparison<std::less<>>(table, "lt");
  add_float_comparison<std::less_equal<>>(table, "le");
  add_float_comparison<std::greater<>>(table, "gt");
  add_float_comparison<std::greater_equal<>>(table, "ge");
}

template <Space Which>
void add_window(Table& table, const std::string& space) {
  add(table, "cvta" + space + ".u64", [](Bits a) { return a + window_of(Which); });
  add(table, "cvta.to" + space + ".u64", [](Bits a) { return a - window_of(Which); });
}

// The lane whose value a butterfly brings, or -1 if that lies beyond the clamp.
int partner_of(int lane, Bits offset, Bits clamp) {
  const Bits segment = clamp >> 8 & 31;
  const Bits partner = lane ^ (offset & 31);
  return partner <= ((lane & segment) | (clamp & 31 & ~segment)) ? static_cast<int>(partner) : -1;
}

void add_warp_operations(Table& table) {
  using In = const Lanes&;
  const auto across = [&](const char* opcode, int operands, Compute compute) {
    table[opcode] = {compute, operands, true};
  };
  across("bar.warp.sync", 0, [](Lanes&, In, In, In, In) {});
  across("shfl.sync.bfly.b32", 3, [](Lanes& result, In a, In offset, In clamp, In) {
    const Lanes offered = a;
    for (int k = 0; k < kLanes; ++k) {
      const int partner = partner_of(k, offset.of[k], clamp.of[k]);
      result.of[k] = offered.of[partner < 0 ? k : partner];
    }
  });
  across("vote.sync.ballot.b32", 1, [](Lanes& result, In a, In, In, In) {
    Bits votes = 0;
    for (int k = 0; k < kLanes; ++k) votes |= (a.of[k] & 1) << k;
    std::fill_n(result.of, kLanes, votes);
  });
  across("redux.sync.min.s32", 1, [](Lanes& result, In a, In, In, In) {
    int least = INT32_MAX;
    for (const Bits value : a.of) least = lesser(least, static_cast<int>(value));
    std::fill_n(result.of, kLanes, widened(least));
  });
}

Table make_table() {
  using std::int16_t, std::int32_t, std::int64_t, std::int8_t, std::uint16_t, std::uint8_t;
  Table table;
  add_wrapping(table, ".pred");
  add_integers<int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, Bits>(table);
  add_untyped<uint16_t>(table);
  add_untyped<uint32_t>(table);
  add_untyped<Bits>(table);
  add(table, "bfind.shiftamt.u32", [](uint32_t a) { return a == 0 ? -1 : __builtin_clz(a); });
  add(
      table, "prmt.b32",
      [](uint32_t a, uint32_t b, uint32_t choices) {
        Bits chosen = 0;
        for (unsigned k = 0; k < 4; ++k) {
          const Bits choice = choices >> 4 * k;
          const Bits byte = (Bits{b} << 32 | a) >> 8 * (choice & 7) & 0xFF;
          chosen |= ((choice & 8) == 0 ? byte : (byte >> 7) * 0xFF) << 8 * k;
        }
        return chosen;
      },
      2);
  add_dots<int8_t, int16_t, int8_t, uint8_t>(table);
  add_dots<uint8_t, uint16_t, int8_t, uint8_t>(table);
  add_window<Space::kGlobal>(table, ".global");
  add_window<Space::kShared>(table, ".shared");
  add_window<Space::kConstant>(table, ".const");
  add_window<Space::kLocal>(table, ".local");
  add_floats(table);
  add_warp_operations(table);
  return table;
}

}  // namespace

const Operation* find_operation(std::string_view opcode) {
  static const Table table = make_table();
  const auto found = table.find(opcode);
  return found == table.end() ? nullptr : &found->second;
}

}  // namespace emulator::ptx
