// A problem as soft runs see it: centred, scaled and in 16 bits. All runs share one.
#pragma once

#include "soft/shape.hpp"

namespace qap::soft {

constexpr float kForbidden = 0x1p60F;  // the cost of a placement in the mask or in the padding
constexpr int kDustOffsets = 1024;

struct ModelLayout {
  ModelLayout() = default;
  explicit ModelLayout(Shape shape) {
    const int strips = shape.width / kStrip;
    flows.append(end, shape.height * shape.terms * shape.depth);
    distances.append(end, shape.terms * strips * Strips(shape.depth).pitch);
    basis.append(end, Strips(shape.depth).pitch);
    loadings.append(end, strips * Strips(kRank).pitch);
    end_of_factors = end;
    flow_units.append(end, shape.n);
    dust.append(end, kDustOffsets + shape.width);
    linear.append(end, shape.n * shape.width);
  }

  Offset<Short> flows;          // the terms side by side
  Offset<ShortPair> distances;  // the terms one after another
  Offset<ShortPair> basis;      // the first term's distances are about basis * loadings
  Offset<ShortPair> loadings;
  Offset<float> flow_units;  // what turns each row's sums into costs
  Offset<float> dust;        // noise from -1 to 1, which each row reads from a random offset
  Offset<float> linear;
  unsigned end_of_factors = 0;
  unsigned end = 0;
};

// A view. Its rows are the facilities and its columns the locations, unless it is transposed.
struct Model {
  QAP_SHARED Short* flows() const { return layout.flows.in(factors); }
  QAP_SHARED ShortPair* distances(int term) const {
    return layout.distances.in(factors) + term * (shape.width / kStrip) * Strips(shape.depth).pitch;
  }
  QAP_SHARED ShortPair* basis() const { return layout.basis.in(factors); }
  QAP_SHARED ShortPair* loadings() const { return layout.loadings.in(factors); }
  QAP_SHARED float* flow_units() const { return layout.flow_units.in(base); }
  QAP_SHARED float* dust() const { return layout.dust.in(base); }
  QAP_SHARED float* linear() const { return layout.linear.in(base); }

  Shape shape;
  ModelLayout layout;
  unsigned char* base = nullptr;
  unsigned char* factors = nullptr;  // the base, or a copy of its first arrays in faster memory
  float placements = 0;              // that are allowed
  float linear_spread = 0;           // that of a permutation's quadratic costs is about 1
  float focus = 1;                   // the spread that a run goes by, over the true one
  bool is_transposed = false;
  bool is_low_rank = false;  // its runs go through the basis and the loadings
};

}  // namespace qap::soft
