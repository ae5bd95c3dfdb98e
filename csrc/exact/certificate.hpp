// Turns any duals into valid ones, in whole numbers. Part of kernel.cpp.
//
// A dual is set to the most that its pairs leave, or to the limit if that is less. So none is
// above the limit, none is below -4 times it, and no sum here reaches 2^53.
#pragma once

#include "exact/lanes.hpp"

namespace qap::exact::QAP_TARGET {

class Certifier : Pairs<double> {
 public:
  Certifier(const Problem& problem, const Node& node, Workspace& space)
      : Pairs(problem, node, space, space.whole),
        limit_(static_cast<double>(dual_limit(problem.size))) {}

  void certify(Cost* taken, const StopFlag& stop) {
    lay_out(static_cast<double>(problem.scale));
    make_whole(node.duals.rows.data(), t.rows.data());
    make_whole(node.duals.columns.data(), t.columns.data());
    for (int i = 0; i < m; ++i) turn(i);
    // Each pair is made valid by the later of its facilities, whatever the earlier one took.
    for (int i = 0; i < m && !stop; ++i) {
      for (int j = 0; j < m; j += kStep) write(take_the_rest(i, j), i, j, taken);
      turn(i);
    }
  }

  void look_ahead(Cost* rises, const StopFlag& stop) {
    for (int cell = 0; cell < m * m; ++cell) {
      t.cells[cell] = lesser(static_cast<double>(rises[cell]), limit_);
    }
    for (int i = 0; i < m && !stop; ++i) {
      for (int j = 0; j < m; j += kStep) {
        const Vector rise = forced_rise(i, j);
        for (int k = 0; k < kStep && j + k < m; ++k) {
          if (node.is_open[i * m + j + k]) rises[i * m + j + k] += static_cast<Cost>(rise[k]);
        }
      }
    }
  }

 private:
  using Narrow [[gnu::vector_size(kBytes / 2)]] = float;

  void make_whole(const float* from, double* to) const {
    constexpr double kNoFractions = 0x1.8p52;
    for (int k = 0; k < m * m * width; k += kStep) {
      Narrow part;
      std::memcpy(&part, from + k, sizeof part);
      const Vector wide = __builtin_convertvector(part, Vector);
      at(to + k) =
          (at_most(at_least(wide, all(-limit_)), all(limit_)) + kNoFractions) - kNoFractions;
    }
  }

  void write(Vector sums, int i, int j, Cost* to) const {
    for (int k = 0; k < kStep && j + k < m; ++k) to[i * m + j + k] = static_cast<Cost>(sums[k]);
  }

  // Zero in the lane whose own location is l.
  Vector elsewhere(Vector value, int j, int l) const {
    Vector lane;
    for (int k = 0; k < kStep; ++k) lane[k] = k;
    return lane == static_cast<double>(l - j) ? Vector{} : value;
  }

  // For the cells (i, j...): calls by_facility(k, least) with the least that the duals and
  // extra(k, l) leave of their pairs with k. `left` gets the least that then remains, by location.
  template <class Extra, class ByFacility>
  void reduce(int i, int j, Vector* left, Extra extra, ByFacility by_facility) {
    Vector slacks[kMaxProvedSize];
    for (int l = 0; l < m; ++l) left[l] = all(std::numeric_limits<double>::infinity());
    for (int k = 0; k < m; ++k) {
      if (k == i) continue;
      Vector least = all(limit_);
      Vector* slack = slacks;
      each_excess(i, j, k, at(&t.rows[(i * m + k) * width + j]), [&](int l, Vector excess) {
        least = at_most(*slack++ = extra(k, l) - excess, least);
      });
      by_facility(k, least);
      const int* open = &space.open[k * m];
      for (int index = 0; index < slack - slacks; ++index) {
        left[open[index]] = at_most(slacks[index] - least, left[open[index]]);
      }
    }
  }

  Vector take_the_rest(int i, int j) {
    for (int k = 0; k < m; ++k) at(&t.rows[(i * m + k) * width + j]) = Vector{};
    Vector left[kMaxProvedSize];
    Vector sum{};
    reduce(
        i, j, left, [](int, int) { return 0.0; },
        [&](int k, Vector least) { sum += at(&t.rows[(i * m + k) * width + j]) = least; });
    for (int l = 0; l < m; ++l) {
      Vector& dual = at(&t.columns[(i * m + l) * width + j]);
      sum += dual = elsewhere(at_most(dual + left[l], all(limit_)), j, l);
    }
    return sum;
  }

  Vector forced_rise(int i, int j) {
    Vector left[kMaxProvedSize];
    Vector sum{};
    reduce(
        i, j, left, [&](int k, int l) { return t.cells[k * m + l]; },
        [&](int, Vector least) { sum += least; });
    for (int l = 0; l < m; ++l) sum += elsewhere(at_most(left[l], all(limit_)), j, l);
    return sum;
  }

  const double limit_;
};

}  // namespace qap::exact::QAP_TARGET
