// Ascent on the duals with an entropy term, as in Sinkhorn's method. Part of kernel.cpp.
//
// Each pair of cells weighs 2^(excess / temperature). A step moves one facility's duals until, for
// each of its cells, the pairs with any other facility, or location, weigh as much as the cell.
#pragma once

#include "exact/lanes.hpp"

namespace qap::exact::QAP_TARGET {

class Smoother : Pairs<float> {
 public:
  Smoother(const Problem& problem, Node& node, Workspace& space, double temperature)
      : Pairs(problem, node, space, space.rough),
        duals_(node.duals),
        unit_(kOctave / temperature),
        inertia_(kCellInertia * static_cast<float>(m - 1)) {}

  void run(int passes, const StopFlag& stop) {
    load();
    for (int pass = 0; pass < passes; ++pass) {
      for (int i = 0; i < m && !stop.load(std::memory_order_relaxed); ++i) {
        weigh_pairs(i);
        balance<true>(i);
        balance<false>(i);
        turn(i);
      }
      balance_locations();
    }
    rescale(t.rows.data(), duals_.rows.data(), 1 / unit_);
    rescale(t.columns.data(), duals_.columns.data(), 1 / unit_);
  }

 private:
  using Bits = Lanes<std::int32_t>::Vector;

  // A float's bits are its logarithm, to within 6%, which is near enough.
  static constexpr float kOctave = 1 << 23;
  static constexpr float kOne = 127 * kOctave;
  static constexpr float kTiny = 0x1p-40F;
  static constexpr float kLowest = -30 * kOctave;

  static Vector weight_of_biased(Vector exponent) {
    exponent = at_most(at_least(exponent, all(kOne - 40 * kOctave)), all(kOne + 30 * kOctave));
    return reinterpret_cast<Vector>(__builtin_convertvector(exponent, Bits));
  }
  static Vector weight_of(Vector exponent) { return weight_of_biased(exponent + kOne); }
  static Vector exponent_of(Vector weight) {
    return __builtin_convertvector(reinterpret_cast<Bits>(weight), Vector) - kOne;
  }

  void rescale(const float* from, float* to, double factor) const {
    for (int k = 0; k < m * m * width; k += kStep) {
      Vector part;
      std::memcpy(&part, from + k, sizeof part);
      part *= static_cast<float>(factor);
      std::memcpy(to + k, &part, sizeof part);
    }
  }

  // `cells` gets the prices of each cell less its cost and all that it takes.
  void load() {
    lay_out(unit_ * static_cast<double>(problem.scale));
    rescale(duals_.rows.data(), t.rows.data(), unit_);
    rescale(duals_.columns.data(), t.columns.data(), unit_);
    for (int i = 0; i < m; ++i) {
      float* cells = &t.cells[i * width];
      for (int j = 0; j < width; ++j) is_open_[i][j] = cells[j] = 0;
      for (int j = 0; j < m; ++j) {
        const auto cost = static_cast<double>(node.linear[i * m + j] * problem.scale);
        const double prices = duals_.facility_prices[i] + duals_.location_prices[j];
        cells[j] = static_cast<float>((prices - cost) * unit_);
        is_open_[i][j] = node.is_open[i * m + j];
      }
      for (int k = 0; k < m; ++k) {
        const int row = (i * m + k) * width;
        for (int j = 0; j < width; j += kStep) {
          at(cells + j) -= at(&t.rows[row + j]) + at(&t.columns[row + j]);
        }
      }
      turn(i);
    }
  }

  // `sums` gets the weights by the other facility.
  void weigh_pairs(int i) {
    for (int k = 0; k < m; ++k) {
      if (k == i) continue;
      for (int j = 0; j < width; j += kStep) {
        Vector sum = all(kTiny);
        float* const weights = &t.pairs[k * m * width + j];
        const int stride = width;
        each_excess(i, j, k, at(&t.rows[(i * m + k) * width + j]) + kOne,
                    [&](int l, Vector excess) {
                      sum += at(weights + l * stride) = weight_of_biased(excess);
                    });
        at(&t.sums[k * width + j]) = sum;
      }
    }
  }

  // The exponents at which facility i's cells agree with `sums`, which become exponents too.
  // Returns what to take from them so that their weights add up to one.
  template <bool kByFacility>
  float agree(int i, float* exponents) {
    for (int own = 0; own < m; ++own) t.sums[kByFacility ? i * width + own : own * width + own] = 1;
    for (int j = 0; j < width; j += kStep) {
      Vector total = at(&t.cells[i * width + j]);
      for (int k = 0; k < m; ++k) {
        Vector& sum = at(&t.sums[k * width + j]);
        total += sum = exponent_of(sum);
      }
      at(exponents + j) = total / (inertia_ + static_cast<float>(m - 1));
    }
    const int* open = &space.open[i * m];
    const int count = space.open_count[i];
    float top = exponents[open[0]];
    for (int k = 1; k < count; ++k) top = greater(top, exponents[open[k]]);
    alignas(kBytes) float weights[kMaxProvedSize];
    for (int j = 0; j < width; j += kStep) at(weights + j) = weight_of(at(exponents + j) - top);
    float sum = 0;
    for (int k = 0; k < count; ++k) sum += weights[open[k]];
    return top + exponent_of(all(sum))[0];
  }

  // By facility, it leaves in `sums` the new weights by the other location.
  template <bool kByFacility>
  void balance(int i) {
    alignas(kBytes) float exponents[kMaxProvedSize];
    const float surplus = agree<kByFacility>(i, exponents);
    const float cut = kOvershoot * surplus * (inertia_ + static_cast<float>(m - 1));
    duals_.facility_prices[i] -= cut / unit_;
    float* const duals = &(kByFacility ? t.rows : t.columns)[i * m * width];
    const int stride = width;
    for (int j = 0; j < stride; j += kStep) {
      const Vector goal = at_least(at(exponents + j) - surplus, all(kLowest));
      const Vector pace = at(&is_open_[i][j]) * kOvershoot;
      Vector taken = all(cut);
      Vector by_location[kMaxProvedSize];
      for (int l = 0; kByFacility && l < m; ++l) by_location[l] = all(kTiny);
      Vector lane;
      for (int k = 0; k < kStep; ++k) lane[k] = static_cast<float>(j + k);
      for (int k = 0; k < m; ++k) {
        if (kByFacility && k == i) continue;
        Vector step = (goal - at(&t.sums[k * stride + j])) * pace;
        if (!kByFacility) step = lane == static_cast<float>(k) ? Vector{} : step;
        at(duals + k * stride + j) += step;
        taken += step;
        if (!kByFacility) continue;
        const Vector factor = weight_of(step);
        float* const weights = &t.pairs[k * m * stride + j];
        const int* open = &space.open[k * m];
        for (const int* const end = open + space.open_count[k]; open != end; ++open) {
          by_location[*open] += factor * at(weights + *open * stride);
        }
      }
      at(&t.cells[i * stride + j]) -= taken;
      for (int l = 0; kByFacility && l < m; ++l) at(&t.sums[l * stride + j]) = by_location[l];
    }
  }

  void balance_locations() {
    for (int j = 0; j < width; j += kStep) {
      Vector sum = all(0x1p-20F);
      for (int i = 0; i < m; ++i) {
        sum += weight_of(at(&t.cells[i * width + j]) / inertia_) * at(&is_open_[i][j]);
      }
      const Vector cut = exponent_of(sum) * (inertia_ * kOvershoot);
      for (int i = 0; i < m; ++i) at(&t.cells[i * width + j]) -= cut;
      for (int k = 0; k < kStep && j + k < m; ++k) duals_.location_prices[j + k] -= cut[k] / unit_;
    }
  }

  Duals& duals_;
  const double unit_;
  const float inertia_;
  alignas(kBytes) float is_open_[kMaxProvedSize][kMaxProvedSize];
};

}  // namespace qap::exact::QAP_TARGET
