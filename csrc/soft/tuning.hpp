// The constants of soft runs. An evolution strategy found them, on problems of 64 to 500
// facilities: uniform, sparse, microarray, geometric and ordering ones, and some with spare places.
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
};

// clang-format off
// It stays calm on sparse flows and on microarrays, where the sharp one swings.
constexpr Temper steady_temper() {
  return {{1.0F, 7.8F},  0.7F,   {1.3F, 1.72F},  0.7F,  {-0.95F, 0.82F}, {0.095F, 0.037F}, 0.56F};
}
// The better where a few large terms make up most of the spread, as they do with spare places.
constexpr Temper sharp_temper() {
  return {{1.0F, 7.85F}, -0.55F, {1.15F, 1.52F}, 0.76F, {-1.8F, 0.81F},  {0.23F, 0.02F},   0.1F};
}
// For a few steps, which leave the costs no time to stop swinging.
constexpr Temper short_temper() {
  return {{3.9F, 8.4F},  0.6F,   {0.54F, 0.86F}, 0.46F, {-0.6F, 1.05F},  {0.02F, 0.007F},  0.45F};
}
// For the four steps or fewer that a time limit may leave. Each is nearly a linear assignment.
constexpr Temper hasty_temper() {
  return {{20.0F, 10.0F}, 0.3F,  {0.42F, 0.5F},  0.22F, {4.4F, 3.0F},    {0.02F, 0.01F},   0.7F};
}
// It starts sharp, so that its runs end in different valleys.
constexpr Temper low_rank_temper() {
  return {{4.3F, 10.3F}, 1.0F,   {1.58F, 1.58F}, 0.84F, {-0.6F, 1.3F},   {0.05F, 0.01F},   1.1F};
}
// clang-format on

// The shorter a run of full rank, the nearer its temper is to the short one.
inline Temper temper_of(int steps, bool is_sharp, bool is_low_rank) {
  if (is_low_rank) return low_rank_temper();
  if (steps <= 4) return hasty_temper();
  const Temper a = is_sharp ? sharp_temper() : steady_temper();
  const Temper b = short_temper();
  const float shortness = lesser(10 / static_cast<float>(steps), 1.0F);
  const auto mix = [&](float x, float y) { return Ramp{x, y}.at(shortness * shortness); };
  const auto mix_ramps = [&](Ramp x, Ramp y) {
    return Ramp{mix(x.first, y.first), mix(x.last, y.last)};
  };
  return {mix_ramps(a.sharpness, b.sharpness),   mix(a.delay, b.delay),
          mix_ramps(a.relaxation, b.relaxation), mix(a.momentum, b.momentum),
          mix_ramps(a.attraction, b.attraction), mix_ramps(a.noise, b.noise),
          mix(a.first_noise, b.first_noise)};
}

}  // namespace qap::soft
