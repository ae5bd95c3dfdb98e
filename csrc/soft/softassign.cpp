#include "soft/softassign.hpp"

#include <algorithm>
#include <numeric>

#include "common/random.hpp"
#include "search/thread_pool.hpp"
#include "soft/centred.hpp"
#include "soft/rounding.hpp"
#include "soft/sinkhorn.hpp"

namespace qap::soft {
namespace {

constexpr float kMomentum = 0.65F;  // without it the costs oscillate
constexpr int kSinkhornSweeps = 3;
constexpr float kNoise = 0.1F;  // beside the first costs; it parts locations that are alike
constexpr int kBlock = 8 * cpu::ShortRows::kBlock;  // rows that stay in the cache

// More steps do better, but each takes O(n^3).
int steps_for(int n) { return clamped(60'000 / n, 24, 100); }

// The standard deviation of the binary logarithms of the odds.
float sharpness(float done) { return 2 + done * (2.7F + 1.8F * done); }

class Softassign {
 public:
  Softassign(const ProblemView& problem, int threads, const std::string& instruction_set,
             const Pace& pace)
      : problem_(problem),
        n_(problem.n),
        threads_(clamped(threads, 1, 1 + n_ / kBlock)),
        pace_(pace),
        pool_(threads_),
        dots_(cpu::dots_for(instruction_set)),
        kernel_(kernel_for(instruction_set)),
        centred_(problem),
        costs_(0, n_),
        changes_(0, n_),
        odds_(0, n_),
        width_(costs_.width()),
        squares_(n_),
        biases_(width_),
        shares_(0, n_),
        mean_distances_(0, problem.terms * n_) {}

  std::vector<Gene> run(Random random) {
    const auto begin = [&](int i) {
      centred_.take_in(i);
      centred_.write_linear_costs(i, costs_[i]);
      note_squares(i);
    };
    if (!allocate() || !each_row(begin) || !add_noise(random)) return {};
    if (!share_out(sharpness(0))) return {};
    const auto steps = static_cast<float>(steps_for(n_));
    for (float to_go = steps; to_go > 0;) {
      const auto left = static_cast<float>(pace_.steps_left(to_go));
      const float stride = greater(to_go / greater(std::floor(left), 1.0F), 1.0F);
      to_go = greater(to_go - stride, 0.0F);
      if (!update_costs() || !share_out(sharpness(1 - to_go / steps))) break;
    }
    return genes();
  }

 private:
  // Fresh memory is slow enough to keep Ctrl-C waiting.
  bool allocate() {
    const auto grow = [&](auto& rows, int length) {
      if (pace_.stopped(done_)) return false;
      rows = {n_, length};
      return true;
    };
    return grow(costs_, n_) && grow(changes_, n_) && grow(odds_, n_) && grow(shares_, n_) &&
           grow(mean_distances_, problem_.terms * n_);
  }

  // Returns false if it was stopped. `share` is that of a step.
  template <class Body>
  bool each_block(Body body, double share = 0) {
    for (int first = 0; first < n_; first += threads_ * kBlock) {
      if (pace_.stopped(done_)) return false;
      pool_.run(threads_, [&](int k, int /*worker*/) {
        const int begin = first + k * kBlock;
        if (begin < n_) body(begin, lesser(begin + kBlock, n_));
      });
      done_ += share * lesser(threads_ * kBlock, n_ - first) / n_;
    }
    return true;
  }

  template <class Body>
  bool each_row(Body body) {
    return each_block([&](int first, int last) {
      for (int i = first; i < last; ++i) body(i);
    });
  }

  void note_squares(int i) { squares_[i] = kernel_.dot(costs_[i], costs_[i], width_); }

  float spread() const {
    const double mean = std::accumulate(squares_.begin(), squares_.end(), 0.0) / n_ / n_;
    return static_cast<float>(std::sqrt(mean)) + 1e-12F;
  }

  bool add_noise(Random random) {
    const float size = kNoise * spread() / 512;
    return each_row([&](int i) {
      const Random of_row = random[i];
      for (int l = 0; l < n_; ++l)
        costs_[i][l] += size * static_cast<float>(of_row[l].below(1025) - 512);
      note_squares(i);
    });
  }

  // Makes the shares fall off with the costs, and sum to 1 in each row and column.
  bool share_out(float sharpness) {
    const float slope = -sharpness / spread();
    const bool finished = each_row([&](int i) {
      float* row = odds_[i];
      std::copy(biases_.begin(), biases_.end(), row);
      kernel_.add(slope, costs_[i], width_, row);
      std::fill(row + n_, row + width_, row[0]);
      kernel_.exponentiate(width_, row);
      for (int l = 0; l < n_ && problem_.fine != 0; ++l)
        row[l] *= problem_.forbids(i, l) ? 0x1p-20F : 1;
    });
    if (!finished) return false;
    Sinkhorn sinkhorn(kernel_, n_, width_, 1, 0x1p-30F, 0x1p30F);
    for (int sweep = 0; sweep < kSinkhornSweeps; ++sweep) {
      if (pace_.stopped(done_)) return false;
      for (int i = 0; i < n_; ++i) sinkhorn.scale_row(i, odds_[i], 0);
      sinkhorn.scale_columns();
    }
    for (int l = 0; l < n_; ++l) biases_[l] += log2_of(sinkhorn.column_scale(l));
    return each_row([&](int i) {
      sinkhorn.blend(i, odds_[i], 0, odds_[i]);
      shares_.set(i, odds_[i]);
    });
  }

  // Adds a[i] . b[l] to sums_of(i)[l], for a block of i.
  template <class SumsOf>
  void multiply(const ScaledRows& a, int first, int last, const ScaledRows& b,
                SumsOf sums_of) const {
    std::vector<std::int32_t> products(static_cast<std::size_t>(kBlock) * n_);
    dots_(a.rows, first, last, b.rows, products.data());
    for (int i = first; i < last; ++i) {
      const std::int32_t* row = row_of(products.data(), i - first, n_);
      float* __restrict sums = sums_of(i);
      const float scale = a.scales[i];
      for (int l = 0, n = n_; l < n; ++l)
        sums[l] += static_cast<float>(row[l]) * scale * b.scales[l];
    }
  }

  // A facility's cost at a location is its flows times that location's mean distances to the
  // others.
  bool update_costs() {
    const bool is_first = done_ == 0;  // it only leaves the noise behind
    const auto find_distances = [&](int first, int last) {
      cpu::FloatRows rows(kBlock, problem_.terms * n_);
      for (int t = 0; t < problem_.terms; ++t) {
        multiply(centred_.distances(t), first, last, shares_,
                 [&](int l) { return row_of(rows[l - first], t, n_); });
      }
      for (int l = first; l < last; ++l) mean_distances_.set(l, rows[l - first]);
    };
    const auto find_costs = [&](int first, int last) {
      cpu::FloatRows rows(kBlock, n_);
      for (int i = first; i < last; ++i) centred_.write_linear_costs(i, rows[i - first]);
      multiply(centred_.flows(), first, last, mean_distances_,
               [&](int i) { return rows[i - first]; });
      for (int i = first; i < last; ++i) {
        float* change = rows[i - first];
        kernel_.add(-1, costs_[i], width_, change);
        kernel_.add(kMomentum, changes_[i], width_, change);
        kernel_.add(1, change, width_, costs_[i]);
        if (!is_first) std::copy_n(change, width_, changes_[i]);
        note_squares(i);
      }
    };
    return each_block(find_distances, 0.5) && each_block(find_costs, 0.5);
  }

  std::vector<Gene> genes() const {
    std::vector<double> sureness(n_);
    for (int i = 0; i < n_; ++i) {
      const std::int16_t top = *std::max_element(shares_.rows[i], shares_.rows[i] + n_);
      sureness[i] = shares_.scales[i] * static_cast<float>(top);
    }
    const std::vector<int> locations = rounded(shares_.rows, sureness);
    return {locations.begin(), locations.end()};
  }

  ProblemView problem_;
  int n_;
  int threads_;
  const Pace& pace_;
  double done_ = 0;
  ThreadPool pool_;
  cpu::Dots dots_;
  const Kernel& kernel_;
  Centred centred_;
  cpu::FloatRows costs_;    // of each facility at each location
  cpu::FloatRows changes_;  // of the costs, in the last step
  cpu::FloatRows odds_;
  int width_;
  std::vector<float> squares_;  // of each row of the costs
  std::vector<float> biases_;   // of each location: the logarithm of its Sinkhorn factor
  ScaledRows shares_;
  ScaledRows mean_distances_;  // from each location to each facility, the terms side by side
};

}  // namespace

std::vector<Gene> softassign(const Problem& problem, std::uint64_t seed, int threads,
                             const std::string& instruction_set, const Pace& pace) {
  return problem.oriented(
      Softassign(problem.view(), threads, instruction_set, pace).run(Random(seed)[-2]));
}

}  // namespace qap::soft
