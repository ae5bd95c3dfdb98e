// The steps of a soft run: softassign, or graduated assignment, with momentum.
//
// Every facility has a share in every location. A step makes the shares fall off with the costs,
// scales them by Sinkhorn's method until each row and column sums to 1, and works out the costs
// that they give, by two matrix products. The fall gets sharper from step to step.
//
// The rules are written once, for a group of `Lanes` that goes along a row: a vector register
// (soft/kernel.cpp) or a warp (cuda/soft_lanes.cuh). All sums are of integers, and floats are used
// only entry by entry, so every back end gets the same bits.
#pragma once

#include <cmath>

#include "search/target.hpp"
#include "soft/run.hpp"

QAP_BEGIN_TARGET
namespace qap::soft::QAP_TARGET {

template <class Lanes>
class Step {
 public:
  using Floats = typename Lanes::Floats;
  using Ints = typename Lanes::Ints;

  // `part` is that of the columns' sums to which these lanes add.
  QAP_SHARED Step(const Model& model, const Run& run, const Course& course, int step, int part)
      : model_(model),
        run_(run),
        course_(course),
        step_(step),
        n_(model.shape.n),
        width_(model.shape.width),
        sums_(run.sums() + part * width_) {}

  QAP_SHARED void go_through_vectors(Phase phase) const {
    if (phase == Phase::kReset) reset();
    if (phase == Phase::kBalance) balance();
    if (phase == Phase::kSteer) steer();
  }

  QAP_SHARED void go_through_rows(Phase phase, int first, int last) const {
    if (phase == Phase::kScatter) return scatter(first, last);
    phase == Phase::kWeigh ? weigh(first, last) : rescale_rows(first, last);
    phase == Phase::kShare ? share(first, last) : add_up_columns(first, last);
  }

  // Calls multiply(product, finish) for each product of the phase. That must give `finish` the sums
  // of rows i and i + 1 from column j on, for even i.
  template <class Multiply>
  QAP_SHARED void go_through_products(Phase phase, Multiply multiply) const {
    if (phase == Phase::kAverage) average(multiply);
    if (phase == Phase::kProject) project(multiply);
    if (phase == Phase::kPull) pull(multiply);
  }

  // The surest rows choose first, each its best column among those still vacant. It can follow any
  // phase after the first kScatter, and ends the run.
  QAP_SHARED void round(Gene* genes) const {
    int* const order = sums_;
    int* const ceilings = run_.sureness();
    rank_rows(order);
    find_tops(0, n_);
    Lanes::across(n_, [&](int j) {
      const Ints top = Lanes::all(INT32_MAX);
      Lanes::store(ceilings + j, Lanes::if_less(Lanes::indices(j), n_, top, Lanes::all(-1)));
    });
    for (int k = 0; k < n_; ++k) {
      Lanes::sync();
      const int i = order[k];
      const int column = best_column(i, ceilings);
      Lanes::sync();
      Lanes::put(ceilings + column, -1);
      const bool is_transposed = model_.is_transposed;
      Lanes::put(genes + (is_transposed ? column : i),
                 static_cast<Gene>(is_transposed ? i : column));
    }
  }

 private:
  // Logarithms are binary and in this unit, in which they are nearly the bits of their float.
  static constexpr float kOctave = 0x1p23F;
  static constexpr int kBitsOfOne = 127 << 23;
  static constexpr float kWholeShare = 32767;  // as a Short
  static constexpr int kBitsOfAWholeShare = 0x46FFFE00;
  static constexpr float kWholeSum = 0x1p18F;  // so that kMaxSize of them fit an int
  static constexpr float kSquaredSpread = 0x1p11F;

  QAP_SHARED static Floats power(Floats logarithm, int bits_of_factor) {
    return Lanes::with_bits(Lanes::truncated(logarithm) + bits_of_factor);
  }
  QAP_SHARED static Floats floats_at(const Short* first) {
    return Lanes::as_floats(Lanes::load(first));
  }

  QAP_SHARED unsigned dust_key(int step) const {
    return static_cast<unsigned>(course_.random[step].bits()) | 1;
  }
  QAP_SHARED const float* dust_of(unsigned key, int row) const {
    const unsigned mixed = key * static_cast<unsigned>(row + 1);
    return model_.dust() + ((mixed ^ mixed >> 15) * 0x9E3779B1U >> 24) * (kDustOffsets / 256);
  }

  QAP_SHARED float done_at(int step) const {
    return static_cast<float>(step) / static_cast<float>(course_.length);
  }

  QAP_SHARED void prepare_step(float spread, int step) const {
    const float done = done_at(step);
    const float sharpness =
        course_.temper.sharpness.at(done * (1 + course_.temper.delay * (done - 1)));
    // The biases have taken the scales in.
    Lanes::across(n_, [&](int j) { Lanes::store(run_.column_scales() + j, Lanes::all(1.0F)); });
    Lanes::put(&run_.spread(), spread);
    Lanes::put(&run_.slope(), -kOctave * sharpness / spread);
  }

  QAP_SHARED void reset() const {
    const float linear = model_.linear_spread * model_.focus;
    const float spread =
        sqrtf(linear * linear + course_.temper.first_noise * course_.temper.first_noise / 3);
    Lanes::across(n_, [&](int j) {
      Lanes::store(run_.biases() + j, Lanes::all(0.0F));
      clear_sums(j);
    });
    prepare_step(spread, 0);
  }

  QAP_SHARED void scatter(int first, int last) const {
    const unsigned key = dust_key(-1);
    for (int i = first; i < last; ++i) {
      const float* const dust = dust_of(key, i);
      Lanes::across(n_, [&](int j) {
        const int at = i * width_ + j;
        const Floats noise = Lanes::load(dust + j) * course_.temper.first_noise;
        Lanes::store(run_.costs() + at, Lanes::load(model_.linear() + at) + noise);
        Lanes::store(run_.changes() + at, Lanes::all(0.0F));
      });
    }
  }

  QAP_SHARED Floats log_odds(int i, float slope, int j) const {
    return Lanes::load(run_.costs() + i * width_ + j) * slope + Lanes::load(run_.biases() + j);
  }

  // Puts each row's highest logarithmic odds in its scale.
  QAP_SHARED void find_tops(int first, int last) const {
    const float slope = run_.slope();
    const auto tops_of = [&](int i) {
      Floats tops = Lanes::all(-0x1p120F);
      Lanes::across(n_, [&](int j) { tops = Lanes::max(tops, log_odds(i, slope, j)); });
      return tops;
    };
    Lanes::top_of_each(first, last, tops_of, [&](int i, float top) { run_.row_scales()[i] = top; });
  }

  // Writes the odds, and the scales that make their rows sum to 1.
  QAP_SHARED void weigh(int first, int last) const {
    find_tops(first, last);
    const float slope = run_.slope();
    const auto write_odds = [&](int i) {
      const float top = run_.row_scales()[i];
      Ints sum = Lanes::all(0);
      Lanes::across(n_, [&](int j) {
        const Floats below = Lanes::max(log_odds(i, slope, j) - top, Lanes::all(-16 * kOctave));
        const Ints odds = Lanes::truncated(power(below, kBitsOfAWholeShare));
        Lanes::store(run_.shares() + i * width_ + j, odds);
        sum = sum + odds;
      });
      return sum;
    };
    Lanes::sum_of_each(first, last, write_odds,
                       [&](int i, int sum) { run_.row_scales()[i] = 1 / static_cast<float>(sum); });
  }

  QAP_SHARED Floats scaled_odds(int i, int j) const {
    return floats_at(run_.shares() + i * width_ + j) * Lanes::load(run_.column_scales() + j);
  }

  // After the columns have been scaled.
  QAP_SHARED void rescale_rows(int first, int last) const {
    const auto add_up = [&](int i) {
      const float scale = run_.row_scales()[i] * kWholeSum;
      Ints sum = Lanes::all(0);
      Lanes::across(n_, [&](int j) { sum = sum + Lanes::truncated(scaled_odds(i, j) * scale); });
      return sum;
    };
    Lanes::sum_of_each(first, last, add_up, [&](int i, int sum) {
      run_.row_scales()[i] *= kWholeSum / static_cast<float>(sum + 1);
    });
  }

  QAP_SHARED void add_up_columns(int first, int last) const {
    Lanes::across(n_, [&](int j) {
      const Floats scales = Lanes::load(run_.column_scales() + j) * kWholeSum;
      Ints sum = Lanes::all(0);
      for (int i = first; i < last; ++i) {
        const Floats odds = floats_at(run_.shares() + i * width_ + j);
        sum = sum + Lanes::truncated(odds * run_.row_scales()[i] * scales);
      }
      Lanes::add_to(sums_ + j, sum);
    });
  }

  QAP_SHARED void clear_sums(int j) const {
    for (int part = 0; part < run_.layout.parts; ++part) {
      Lanes::store(run_.sums() + part * width_ + j, Lanes::all(0));
    }
  }

  QAP_SHARED Floats take_sums(int j) const {
    Ints sum = Lanes::all(0);
    for (int part = 0; part < run_.layout.parts; ++part) {
      sum = sum + Lanes::load(run_.sums() + part * width_ + j);
    }
    clear_sums(j);
    return Lanes::as_floats(sum);
  }

  // Scales the columns to sum to 1. One that nobody wants gets there over several steps.
  QAP_SHARED void balance() const {
    Lanes::across(n_, [&](int j) {
      const Floats sums = Lanes::max(take_sums(j) + 1.0F, Lanes::all(kWholeSum / 64));
      const Floats factors = Lanes::all(kWholeSum) / sums;
      const Floats logarithms = Lanes::as_floats(Lanes::bits_of(factors) - kBitsOfOne);
      Lanes::store(run_.column_scales() + j, Lanes::load(run_.column_scales() + j) * factors);
      Lanes::store(run_.biases() + j, Lanes::load(run_.biases() + j) + logarithms);
    });
  }

  // Turns the odds into shares.
  QAP_SHARED void share(int first, int last) const {
    for (int i = first; i < last; ++i) {
      const float scale = run_.row_scales()[i] * kWholeShare;
      Lanes::across(n_, [&](int j) {
        const Ints shares = Lanes::truncated(scaled_odds(i, j) * scale + 0.5F);
        Lanes::store(run_.shares() + i * width_ + j, shares);
      });
    }
  }

  QAP_SHARED static Ints narrowed(Ints sums) { return (sums + (1 << 14)) >> 15; }

  QAP_SHARED Strips strips_of_mean_distances() const {
    return Strips(model_.shape.terms * model_.shape.depth);
  }

  // Averages the distances, or their basis, over each facility's shares.
  template <class Multiply>
  QAP_SHARED void average(Multiply multiply) const {
    const bool is_low_rank = model_.is_low_rank;
    const int depth = model_.shape.depth;
    const Strips strips = strips_of_mean_distances();
    for (int term = 0; term < (is_low_rank ? 1 : model_.shape.terms); ++term) {
      const ShortPair* const right = is_low_rank ? model_.basis() : model_.distances(term);
      const Product product{run_.shares(), width_, right,
                            Strips(depth), n_,     is_low_rank ? kRank : n_};
      ShortPair* const means = run_.means() + strips.at(term * depth, 0);
      multiply(product, [=](int i, int j, Ints upper, Ints lower) {
        Lanes::store(means + strips.at(i, j), Lanes::paired(narrowed(upper), narrowed(lower)));
      });
    }
  }

  QAP_SHARED Product flows_times_mean_distances(int terms, int columns) const {
    const Shape& shape = model_.shape;
    return {model_.flows(),
            shape.terms * shape.depth,
            run_.means(),
            strips_of_mean_distances(),
            (terms - 1) * shape.depth + n_,
            columns};
  }

  template <class Multiply>
  QAP_SHARED void project(Multiply multiply) const {
    Short* const projected = run_.projected();
    multiply(flows_times_mean_distances(1, kRank), [=](int i, int j, Ints upper, Ints lower) {
      Lanes::store(projected + i * kRank + j, narrowed(upper));
      Lanes::store(projected + (i + 1) * kRank + j, narrowed(lower));
    });
  }

  // Moves the costs towards those that the shares give, and adds up their squares.
  template <class Multiply>
  QAP_SHARED void pull(Multiply multiply) const {
    const float spread = run_.spread();
    const float done = done_at(step_);
    const float attraction = course_.temper.attraction.at(done) * spread / kWholeShare;
    const float noise = course_.temper.noise.at(done) * spread;
    const float momentum =
        step_ < 2 ? 0 : course_.temper.momentum;  // the first steps only leave the noise
    const float relaxation = course_.temper.relaxation.at(done);
    const float square_unit = kSquaredSpread * model_.focus * model_.focus / (spread * spread);
    const unsigned key = dust_key(step_);
    const auto pull_row = [&](int i, int j, Ints sums) {
      const int at = i * width_ + j;
      const Floats linear = Lanes::load(model_.linear() + at);
      const Floats aim =
          Lanes::as_floats(sums) * model_.flow_units()[i] + linear +
          (Lanes::load(dust_of(key, i) + j) * noise - floats_at(run_.shares() + at) * attraction);
      // The rest is too small to change kForbidden, so such a cost stays as it is.
      const Floats before = Lanes::load(run_.costs() + at);
      const Floats change =
          Lanes::load(run_.changes() + at) * momentum + (aim - before) * relaxation;
      const Floats cost = before + change;
      Lanes::store(run_.changes() + at, change);
      Lanes::store(run_.costs() + at, cost);
      const Floats allowed = Lanes::if_less(linear, kForbidden, cost, Lanes::all(0.0F));
      return Lanes::truncated(Lanes::min(allowed * allowed * square_unit, Lanes::all(kWholeSum)));
    };
    const Product of_low_rank{run_.projected(), kRank, model_.loadings(), Strips(kRank), kRank, n_};
    multiply(model_.is_low_rank ? of_low_rank : flows_times_mean_distances(model_.shape.terms, n_),
             [&](int i, int j, Ints upper, Ints lower) {
               const Ints squares = pull_row(i, j, upper);
               Lanes::add_to(sums_ + j, i + 1 < n_ ? squares + pull_row(i + 1, j, lower) : squares);
             });
  }

  // Finds the spread of the new costs.
  QAP_SHARED void steer() const {
    const auto n = static_cast<float>(n_);
    Ints squares = Lanes::all(0);
    Lanes::across(n_, [&](int j) { squares = squares + Lanes::truncated(take_sums(j) * (1 / n)); });
    const float mean_square = static_cast<float>(Lanes::sum(squares) + 1) * n / model_.placements;
    prepare_step(clamped(run_.spread() * sqrtf(mean_square / kSquaredSpread), 0x1p-12F, 0x1p12F),
                 step_ + 1);
  }

  // A key has a number in its high bits and an index in its low ones, which settles ties.
  QAP_SHARED static Ints keys(Ints numbers, int j) {
    return numbers * kMaxSize + (Lanes::all(kMaxSize - 1) - Lanes::indices(j));
  }
  QAP_SHARED static int index_of(int key) { return kMaxSize - 1 - key % kMaxSize; }

  // A row is as sure as its greatest share.
  QAP_SHARED void rank_rows(int* order) const {
    int* const ranked = run_.sureness();
    weigh(0, n_);
    Lanes::across(n_, [&](int j) {
      const Floats scales =
          Lanes::if_less(Lanes::as_floats(Lanes::indices(j)), static_cast<float>(n_),
                         Lanes::load(run_.row_scales() + j), Lanes::all(0.0F));
      Lanes::store(ranked + j, keys(Lanes::truncated(scales * (kWholeShare * kWholeSum)), j));
    });
    Lanes::sync();
    for (int i = 0; i < n_; ++i) {
      const int key = ranked[i];
      Ints surer = Lanes::all(0);
      Lanes::across(
          n_, [&](int j) { surer = surer - ((Lanes::all(key) - Lanes::load(ranked + j)) >> 31); });
      Lanes::put(order + Lanes::sum(surer), i);
    }
    Lanes::sync();
  }

  // `ceilings` is negative where a column is taken.
  QAP_SHARED int best_column(int i, const int* ceilings) const {
    const float slope = run_.slope();
    const float top = run_.row_scales()[i];
    Ints best = Lanes::all(-1);
    Lanes::across(n_, [&](int j) {
      const Floats level = (log_odds(i, slope, j) - top) * (kWholeSum / 128 / kOctave) + kWholeSum;
      const Ints key = keys(Lanes::truncated(Lanes::max(level, Lanes::all(0.0F))), j);
      best = Lanes::max(best, Lanes::min(key, Lanes::load(ceilings + j)));
    });
    return index_of(Lanes::greatest(best));
  }

  // Copies, which a compiler can keep in registers.
  const Model model_;
  const Run run_;
  const Course course_;
  const int step_;
  const int n_;
  const int width_;
  int* const sums_;
};

}  // namespace qap::soft::QAP_TARGET
QAP_END_TARGET
