// Steers an annealing's temperature, whatever the scale of the costs.
#pragma once

#include <cstring>
#include <vector>

#include "common/basics.hpp"

namespace qap::sparse {

// A sweep makes a proposal for each facility. The share of those that count and go uphill is to
// fall from `rate` to nothing.
struct Schedule {
  int sweeps;
  double rate;
  bool is_strict = false;  // or else a mask is a penalty, which starts low
};

// A proposal is 64 random bits: 4 choose its kind, two fields pick from lists, and the rest are
// its luck.
inline int kind_of(std::uint64_t bits) { return static_cast<int>(bits & 15); }

inline int pick(std::uint64_t bits, int field, int count) {
  return static_cast<int>((bits >> (4 + 24 * field) & 0xFFFFFF) * count >> 24);
}

// How many temperatures a proposal may go uphill: -log2 of a fraction. A float's bits are its
// logarithm, linear between powers of two.
inline double luck(std::uint64_t bits) {
  const float fraction = static_cast<float>(static_cast<int>(bits >> 51) | 1) * 0x1p-13F;
  std::int32_t logarithm = 0;
  std::memcpy(&logarithm, &fraction, sizeof logarithm);
  return 127 - logarithm * 0x1p-23;
}

// For breaking a mask, with that share of a schedule left. It starts low, and at the end forbids.
inline double mask_penalty(double heat, double left) {
  return left > 0 ? 2 * heat / (left * left * left) : 1e30;
}

class Thermostat {
 public:
  static constexpr double kHottest = 1e18;
  static constexpr int kProposalsPerStep = 1024;  // between two corrections

  // The temperature stays under `ceiling`, which falls with the schedule.
  Thermostat(const Schedule& schedule, int first_sweep, double temperature,
             double ceiling = kHottest);

  // A start, from each uphill proposal's rise over its luck, in a sample of `proposals`.
  static double estimate(std::vector<double> needed, int proposals, double rate);

  int sweep() const { return sweep_; }
  double left() const;  // of the schedule; 0 in the last sweeps, which only go down
  double temperature() const { return temperature_; }
  double heat() const { return left() == 0 ? 0 : temperature_; }

  void end_sweep(int proposals, int rises);

 private:
  void limit();

  Schedule schedule_;
  int sweep_;
  double temperature_;
  double ceiling_;
  int sweeps_ = 0;  // these three since the last correction
  int proposals_ = 0;
  int rises_ = 0;
};

}  // namespace qap::sparse
