// Greatest common divisors of millions of entries, without millions of divisions.
#pragma once

#include <cstdlib>
#include <numeric>

#include "common/basics.hpp"

namespace qap {

// Exact division by a positive number, as a shift and a multiplication modulo 2^64.
class Divisor {
 public:
  explicit Divisor(Cost value)
      : value_(value), shift_(__builtin_ctzll(static_cast<std::uint64_t>(value))) {
    const auto odd = static_cast<std::uint64_t>(value >> shift_);
    for (int i = 0; i < 6; ++i) inverse_ *= 2 - odd * inverse_;  // Newton's iteration
    largest_quotient_ = UINT64_MAX / odd;
  }

  Cost value() const { return value_; }

  Cost divide(Cost multiple) const {
    return static_cast<Cost>(static_cast<std::uint64_t>(multiple >> shift_) * inverse_);
  }

  bool divides(Cost number) const {
    const auto size = static_cast<std::uint64_t>(std::abs(number));
    return size >> shift_ << shift_ == size && size * inverse_ <= largest_quotient_;
  }

 private:
  Cost value_;
  int shift_;
  std::uint64_t inverse_ = 1;
  std::uint64_t largest_quotient_;
};

// Of `start` and all values; 0 if they are all zero.
inline Cost common_divisor(Cost start, const Cost* values, int count) {
  int k = 0;
  while (start == 0 && k < count) start = std::abs(values[k++]);
  if (start == 0) return 0;
  Divisor divisor(start);
  for (; k < count && divisor.value() != 1; ++k) {
    if (!divisor.divides(values[k])) divisor = Divisor(std::gcd(divisor.value(), values[k]));
  }
  return divisor.value();
}

}  // namespace qap
