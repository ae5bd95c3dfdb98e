// One soft run: its state, and the order of its phases. soft/rules.hpp says what they do.
#pragma once

#include <initializer_list>

#include "common/random.hpp"
#include "soft/model.hpp"
#include "soft/tuning.hpp"

namespace qap::soft {

// What a run is asked to do.
struct Course {
  Random random;
  int length = 0;  // steps
  Temper temper;
};

// Threads that add to the columns' sums at once may have a part of those each.
struct RunLayout {
  RunLayout() = default;
  RunLayout(Shape shape, int parts) : parts(parts) {
    scalars.append(end, 2);
    for (Offset<float>* vector : {&biases, &column_scales, &row_scales}) {
      vector->append(end, shape.width);
    }
    sureness.append(end, shape.width);
    sums.append(end, parts * shape.width);
    end_of_vectors = end;
    projected.append(end, shape.height * kRank);
    shares.append(end, shape.height * shape.width);
    means.append(end, shape.width / kStrip * Strips(shape.terms * shape.depth).pitch);
    end_of_factors = end;
    costs.append(end, shape.n * shape.width);
    changes.append(end, shape.n * shape.width);
  }

  Offset<float> scalars;  // the spread and the slope
  Offset<float> biases;   // of each column: the logarithm of all its Sinkhorn scales so far
  Offset<float> column_scales;
  Offset<float> row_scales;
  Offset<int> sureness;  // of each row, for the rounding
  Offset<int> sums;      // of each column; zero between their uses

  // The factors of the products, which no step needs from the one before.
  Offset<Short> projected;
  Offset<Short> shares;     // at first the odds, against the best of their row
  Offset<ShortPair> means;  // of the distances from each facility to each location

  Offset<float> costs;    // of each facility at each location
  Offset<float> changes;  // of the costs, in the last step
  int parts = 1;
  unsigned end_of_vectors = 0;
  unsigned end_of_factors = 0;
  unsigned end = 0;
};

// A view of a run's memory.
struct Run {
  QAP_SHARED float& spread() const { return layout.scalars.in(near)[0]; }
  // Of the logarithmic odds against the costs.
  QAP_SHARED float& slope() const { return layout.scalars.in(near)[1]; }
  QAP_SHARED float* biases() const { return layout.biases.in(near); }
  QAP_SHARED float* column_scales() const { return layout.column_scales.in(near); }
  QAP_SHARED float* row_scales() const { return layout.row_scales.in(near); }
  QAP_SHARED int* sureness() const { return layout.sureness.in(near); }
  QAP_SHARED int* sums() const { return layout.sums.in(near); }
  QAP_SHARED Short* projected() const { return layout.projected.in(near); }
  QAP_SHARED Short* shares() const { return layout.shares.in(near); }
  QAP_SHARED ShortPair* means() const { return layout.means.in(near); }
  QAP_SHARED float* costs() const { return layout.costs.in(base); }
  QAP_SHARED float* changes() const { return layout.changes.in(base); }

  RunLayout layout;
  unsigned char* base;
  unsigned char* near;  // the base, or faster memory for the vectors and the factors
};

// Each phase must end, for the whole run, before the next begins.
enum class Phase : std::uint8_t {
  // These go through vectors, so one group of lanes does them.
  kReset,
  kBalance,
  kSteer,
  // These go through bands of rows, in any order.
  kScatter,
  kWeigh,
  kReweigh,
  kShare,
  // These are products, which go through tiles in any order.
  kAverage,
  kProject,
  kPull,
};

QAP_SHARED bool is_of_vectors(Phase phase) { return phase <= Phase::kSteer; }
QAP_SHARED bool is_a_product(Phase phase) { return phase >= Phase::kAverage; }

// All steps have the same phases, so that runs at different steps can share a GPU's launches.
constexpr int kPhases = 11;

QAP_SHARED Phase phase_at(int index) {
  switch (index) {
    case 0: return Phase::kReset;
    case 1: return Phase::kScatter;
    case 2: return Phase::kWeigh;
    case 4: return Phase::kReweigh;
    case 6: return Phase::kShare;
    case 7: return Phase::kAverage;
    case 8: return Phase::kProject;
    case 9: return Phase::kPull;
    case 10: return Phase::kSteer;
    default: return Phase::kBalance;
  }
}

QAP_SHARED bool is_skipped(Phase phase, bool is_low_rank, bool is_first_step) {
  if (phase == Phase::kReset || phase == Phase::kScatter) return !is_first_step;
  return phase == Phase::kProject && !is_low_rank;
}

}  // namespace qap::soft
