// The constants of soft runs. An evolution strategy found them, on uniform, microarray and
// geometric problems of 80 to 500 facilities.
#pragma once

#include "common/basics.hpp"

namespace qap::soft {

// A value that changes steadily from the start of a run to its end.
struct Ramp {
  QAP_SHARED float at(float done) const { return first + (last - first) * done; }

  float first;
  float last;
};

// Costs are measured in spreads: the root mean square of the costs of all placements.
struct Temper {
  Ramp sharpness;   // the halvings of a placement's odds for each spread that it costs
  float delay;      // at 0 the sharpness rises steadily, and at 1 with the square of the steps
  Ramp relaxation;  // how far a step moves the costs towards those of the current shares
  float momentum;
  Ramp attraction;  // of a placement to itself, for each unit of its share
  Ramp noise;
  float first_noise;
  float evening;  // how fast a facility that is less sure than the others gets sharper
  float memory;   // the share of that gain which lasts to the next step
};

// clang-format off
// The better on structured and small problems.
constexpr Temper steady_temper() {
  return {{1.2F, 6.7F},  0.6F,  {1.29F, 1.57F}, 0.7F,  {-0.15F, 0.78F}, {0.09F, 0.017F}, 0.5F,  0.06F, 0.88F};
}
// The better on large problems with no structure.
constexpr Temper bold_temper() {
  return {{1.0F, 5.05F}, -0.2F, {1.15F, 1.51F}, 0.8F,  {-1.95F, 1.3F},  {0.22F, 0.024F}, 0.17F, 0.03F, 0.88F};
}
// For a few steps, which leave the costs no time to stop swinging.
constexpr Temper short_temper() {
  return {{3.9F, 8.4F},  0.6F,  {0.54F, 0.86F}, 0.46F, {-0.6F, 1.05F},  {0.02F, 0.007F}, 0.45F, 0.06F, 0.88F};
}
// It starts sharp, so that its runs end in different valleys.
constexpr Temper low_rank_temper() {
  return {{5.0F, 10.3F}, 1.0F,  {1.58F, 1.58F}, 0.84F, {-0.55F, 1.23F}, {0.045F, 0.01F}, 1.1F,  0.2F,  0.7F};
}
// clang-format on

// The shorter a run of full rank, the nearer its temper is to the short one.
inline Temper temper_of(int steps, bool is_bold, bool is_low_rank) {
  if (is_low_rank) return low_rank_temper();
  const Temper a = is_bold ? bold_temper() : steady_temper();
  const Temper b = short_temper();
  const float shortness = lesser(10 / static_cast<float>(steps), 1.0F);
  const auto mix = [&](float x, float y) { return Ramp{x, y}.at(shortness * shortness); };
  const auto mix_ramps = [&](Ramp x, Ramp y) {
    return Ramp{mix(x.first, y.first), mix(x.last, y.last)};
  };
  return {mix_ramps(a.sharpness, b.sharpness),
          mix(a.delay, b.delay),
          mix_ramps(a.relaxation, b.relaxation),
          mix(a.momentum, b.momentum),
          mix_ramps(a.attraction, b.attraction),
          mix_ramps(a.noise, b.noise),
          mix(a.first_noise, b.first_noise),
          mix(a.evening, b.evening),
          mix(a.memory, b.memory)};
}

}  // namespace qap::soft
