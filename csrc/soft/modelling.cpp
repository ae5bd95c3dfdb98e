#include "soft/modelling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/random.hpp"
#include "soft/low_rank.hpp"

namespace qap::soft {
namespace {

// Of a row of either factor of a product, whose sums then fit 32 bits with room to spare.
constexpr double kNorm = 32000;
constexpr int kLeastForLowRank = 5 * kRank;  // below, swaps need no starts
constexpr double kLowRankShare = 0.9;     // of a side's squares; distances between points have 0.99
constexpr double kFocusedSquares = 3;     // of the spread, over those of the quadratic costs
constexpr double kLeastFocus = 1.0 / 32;  // or Sinkhorn's scales could not keep up

Short nearest_short(float value) {
  constexpr float kRounder = 0x1.8p23F;  // adding it leaves no bits for a fraction
  return static_cast<Short>(
      static_cast<int>((clamped(value, -32767.0F, 32767.0F) + kRounder) - kRounder));
}

double scale_to_norm(double squares) { return squares > 0 ? kNorm / std::sqrt(squares) : 1; }

// Sets a row of the right factor of a product, which must be zero before.
void set_row(ShortPair* matrix, Strips strips, int row, const float* values, int count,
             double scale) {
  const auto factor = static_cast<float>(scale);
  for (int j = 0; j < count; ++j) {
    const auto half = static_cast<std::uint16_t>(nearest_short(values[j] * factor));
    matrix[strips.at(row & ~1, j)] |= static_cast<ShortPair>(std::uint32_t{half} << row % 2 * 16);
  }
}

// All terms share one scale of 16 bits, so each gets flows and distances of equal size.
void balance(Centred& flows, Centred& distances) {
  std::vector<double> of_flows(flows.terms());
  std::vector<double> of_distances(flows.terms());
  for (int t = 0; t < flows.terms(); ++t) {
    if (flows.squares_of_term(t) == 0 || distances.squares_of_term(t) == 0) continue;
    of_flows[t] = std::sqrt(std::sqrt(distances.squares_of_term(t) / flows.squares_of_term(t)));
    of_distances[t] = 1 / of_flows[t];
  }
  flows.rescale(std::move(of_flows));
  distances.rescale(std::move(of_distances));
}

class Modeller {
 public:
  Modeller(const ProblemView& problem, const Centred& rows, const Centred& columns, Model& model)
      : problem_(problem), rows_(rows), columns_(columns), model_(model), n_(problem.n), row_(n_) {
    double squares = 0;
    for (int t = 0; t < problem.terms; ++t)
      squares += rows.squares_of_term(t) * columns.squares_of_term(t);
    quadratic_spread_ = std::sqrt(squares / n_) / n_;
    double most = 0;
    for (int l = 0; l < n_; ++l) most = greater(most, columns.squares_of_row(l));
    distance_scale_ = scale_to_norm(most);
  }

  bool fill(const StopFlag& stop) {
    const auto each_row = [&](auto write) {
      for (int i = 0; i < n_ && !stop; ++i) (this->*write)(i);
    };
    for (int k = 0; k < kDustOffsets + model_.shape.width; ++k) {
      model_.dust()[k] = static_cast<float>(Random(k).below(1025) - 512) / 512;
    }
    if (problem_.linear != nullptr) {
      column_means_.resize(n_);
      takers_.resize(n_);
      each_row(&Modeller::add_to_column_means);
    }
    each_row(&Modeller::write_linear_costs);
    // The unit keeps all costs near 1, whichever part is the larger.
    const double linear_spread = std::sqrt(linear_squares_ / greater(placements_, 1.0));
    unit_ = greater(greater(quadratic_spread_, linear_spread / 64), 1e-9);
    model_.placements = static_cast<float>(greater(placements_, 1.0));
    model_.linear_spread = static_cast<float>(linear_spread / unit_);
    model_.focus = static_cast<float>(focus());
    each_row(&Modeller::scale_linear_costs);
    each_row(&Modeller::write_matrices);
    return !stop;
  }

  void write_low_rank(const LowRank& copy) {
    constexpr double kBasisScale = 32767;  // which a product's narrowing takes out again
    for (int i = 0; i < n_; ++i) {
      for (int k = 0; k < kRank; ++k) row_[k] = copy.basis[k][i];
      set_row(model_.basis(), Strips(model_.shape.depth), i, row_.data(), kRank, kBasisScale);
    }
    for (int k = 0; k < kRank; ++k) {
      set_row(model_.loadings(), Strips(kRank), k, copy.loadings[k], n_,
              copy.unit * distance_scale_);
    }
  }

 private:
  // Where the caller's linear costs dwarf the rest, most placements are out of the question, and
  // the choice among the others turns on differences far below the spread.
  double focus() const {
    const double quadratic = quadratic_spread_ * quadratic_spread_ * placements_;
    const double others = greater(linear_squares_ - given_squares_, 0.0);
    const double share =
        (kFocusedSquares * quadratic + others + 1) / (quadratic + linear_squares_ + 1);
    return clamped(std::sqrt(share), kLeastFocus, 1.0);
  }

  bool forbids(int i, int l) const {
    return model_.is_transposed ? problem_.forbids(l, i) : problem_.forbids(i, l);
  }
  double placing(int i, int l) const {
    return static_cast<double>(model_.is_transposed ? problem_.placing(l, i)
                                                    : problem_.placing(i, l));
  }

  double row_mean(int i) const {
    double sum = 0;
    int options = 0;
    for (int l = 0; l < n_; ++l) {
      sum += forbids(i, l) ? 0 : placing(i, l);
      options += forbids(i, l) ? 0 : 1;
    }
    return sum / greater(options, 1);
  }

  void add_to_column_means(int i) {
    const double mean = row_means_.emplace_back(row_mean(i));
    for (int l = 0; l < n_; ++l) {
      if (!forbids(i, l))
        column_means_[l] += (placing(i, l) - mean - column_means_[l]) / ++takers_[l];
    }
  }

  // Rows and columns sum to about zero, so that the spread counts only what tells placements apart.
  void write_linear_costs(int i) {
    float* const costs = row_of(model_.linear(), i, model_.shape.width);
    std::fill_n(costs, model_.shape.width, 0.0F);
    for (int t = 0; t < problem_.terms; ++t) {
      const float weight = rows_.weight(t, i);
      for (int l = 0; l < n_; ++l) costs[l] += weight * columns_.weight(t, l);
    }
    int options = n_;
    for (int l = 0; l < n_ && problem_.linear != nullptr; ++l) {
      const auto own = static_cast<float>(placing(i, l) - row_means_[i] - column_means_[l]);
      costs[l] = forbids(i, l) ? 0 : costs[l] + own;
      options -= forbids(i, l) ? 1 : 0;
      given_squares_ += forbids(i, l) ? 0 : static_cast<double>(own) * own;
    }
    for (int l = 0; l < n_; ++l) row_[l] = costs[l] * 0x1p-16F;  // or the squares could overflow
    linear_squares_ +=
        std::inner_product(row_.begin(), row_.begin() + n_, row_.begin(), 0.0) * 0x1p32;
    placements_ += options;
  }

  void scale_linear_costs(int i) {
    float* const costs = row_of(model_.linear(), i, model_.shape.width);
    const auto scale = static_cast<float>(1 / unit_);
    for (int l = 0; l < n_; ++l) costs[l] *= scale;
    for (int l = 0; l < n_ && problem_.fine != 0; ++l)
      costs[l] = forbids(i, l) ? kForbidden : costs[l];
    std::fill(costs + n_, costs + model_.shape.width, kForbidden);
  }

  void write_matrices(int i) {
    const Shape shape = model_.shape;
    const double flow_scale = scale_to_norm(rows_.squares_of_row(i));
    const bool is_blank = rows_.squares_of_row(i) == 0 || quadratic_spread_ == 0;
    model_.flow_units()[i] =
        is_blank ? 0 : static_cast<float>(1 / (flow_scale * distance_scale_ * unit_));
    for (int t = 0; t < shape.terms; ++t) {
      rows_.write_row(t, i, row_.data());
      Short* const flows = row_of(model_.flows(), i * shape.terms + t, shape.depth);
      const auto factor = static_cast<float>(flow_scale);
      for (int k = 0; k < n_; ++k) flows[k] = nearest_short(row_[k] * factor);
      // The product needs the transpose, which for an antisymmetric term is the negative.
      columns_.write_row(t, i, row_.data());
      set_row(model_.distances(t), Strips(shape.depth), i, row_.data(), n_,
              problem_.is_symmetric(t) ? distance_scale_ : -distance_scale_);
    }
  }

  const ProblemView& problem_;
  const Centred& rows_;
  const Centred& columns_;
  Model& model_;
  int n_;
  std::vector<float> row_;
  double quadratic_spread_ = 0;  // of the costs that a permutation gives all placements
  double distance_scale_ = 1;
  double unit_ = 1;  // of the model's costs
  double placements_ = 0;
  double linear_squares_ = 0;
  double given_squares_ = 0;       // of the part of those that is the caller's
  std::vector<double> row_means_;  // of the allowed linear costs
  std::vector<double> column_means_;
  std::vector<int> takers_;
};

}  // namespace

std::optional<OwnedModel> make_model(const ProblemView& problem, const StopFlag& stop) {
  Centred flows(problem, problem.flows);
  if (stop) return std::nullopt;
  Centred distances(problem, problem.distances);
  const bool is_a_sum = problem.symmetric_terms > 1;
  if (is_a_sum) balance(flows, distances);
  const auto copy_of = [&](const Centred& side) {
    return problem.n < kLeastForLowRank || is_a_sum ? LowRank(0) : low_rank_copy(side, stop);
  };
  const LowRank of_flows = copy_of(flows);
  const LowRank of_distances = copy_of(distances);

  const Shape shape(problem.n, problem.terms);
  const ModelLayout layout(shape);
  OwnedModel owned{cpu::raw_lines(layout.end), {shape, layout}};
  Model& model = owned.model;
  model.base = model.factors = reinterpret_cast<unsigned char*>(owned.memory.get());
  std::fill_n(model.base, layout.linear.bytes, 0);
  model.is_low_rank = greater(of_flows.share, of_distances.share) >= kLowRankShare;
  const bool is_transposed = model.is_transposed = of_flows.share > of_distances.share;
  Modeller modeller(problem, is_transposed ? distances : flows, is_transposed ? flows : distances,
                    model);
  if (!modeller.fill(stop)) return std::nullopt;
  if (model.is_low_rank) modeller.write_low_rank(is_transposed ? of_flows : of_distances);
  return owned;
}

}  // namespace qap::soft
