#include "blocks/pulls.hpp"

#include <cmath>
#include <numeric>

#include "problem/checks.hpp"

namespace qap::blocks {
namespace {

constexpr double kLeastPull = 0.2;  // of the mean, so that a facility with no flows holds together
constexpr double kNarrow = 8000;    // flows up to this leave the engine its 16-bit entries
constexpr double kMostLost = 0.01;  // of the flows, by rounding them to those

double range_of(const double* entries, std::size_t count) {
  const auto [low, high] = std::minmax_element(entries, entries + count);
  return *high - *low;
}

// How hard each facility is pulled apart.
std::vector<double> strains(const Site& site, const Traffic& traffic) {
  const int count = site.facilities();
  const int n = site.locations();
  std::vector<double> found(count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) {
      const double flow = std::abs(row_of(traffic.flow, i, count)[j]);
      found[i] += flow;
      found[j] += flow;
    }
  }
  if (traffic.linear != nullptr) {
    const double extent = range_of(site.distance, std::size_t{1} * n * n);
    for (int i = 0; i < count; ++i) {
      found[i] += range_of(row_of(traffic.linear, i, n), n) / (extent != 0 ? extent : 1);
    }
  }
  const double least = kLeastPull * (std::accumulate(found.begin(), found.end(), 0.0) / count);
  for (double& strain : found) strain = greater(strain, least != 0 ? least : 1);
  return found;
}

// The flow between a cell of one facility and a cell of another, or of the same.
class Shares {
 public:
  Shares(const Site& site, const Traffic& traffic, const std::vector<double>& strengths)
      : sizes_(site.sizes),
        flow_(traffic.flow),
        count_(site.facilities()),
        pulls_(strains(site, traffic)) {
    for (int i = 0; i < count_; ++i) {
      pulls_[i] = sizes_[i] > 1 ? strengths[i] * pulls_[i] / 2 : 0;
      require(std::isfinite((*this)(i, i)),
              "costs could overflow floating point; scale the matrices down");
    }
  }

  double operator()(int i, int j) const {
    return (row_of(flow_, i, count_)[j] + (i == j ? pulls_[i] : 0)) / (sizes_[i] * sizes_[j]);
  }

  // What to multiply them by before rounding, or 0 if that would lose too much.
  double narrowing(const presolve::Pause& pause) const {
    double top = 0;
    for (int i = 0; i < count_; ++i) {
      for (int j = 0; j < count_; ++j) top = greater(top, std::abs((*this)(i, j)));
    }
    if (top == 0) return 0;
    const double scale = kNarrow / top;
    if (!std::isfinite(scale)) return 0;
    double lost = 0;
    double total = 0;
    for (int i = 0; i < count_; ++i) {
      pause();
      if (sizes_[i] > 1 && std::rint((*this)(i, i) * scale) == 0) return 0;
      for (int j = 0; j < count_; ++j) {
        const double share = (*this)(i, j);
        if (j != i)
          lost += std::abs(std::rint(share * scale) / scale - share) * sizes_[i] * sizes_[j];
        total += std::abs(row_of(flow_, i, count_)[j]);
      }
    }
    return lost <= kMostLost * total ? scale : 0;
  }

 private:
  const Indices& sizes_;
  const double* flow_;
  int count_;
  std::vector<double> pulls_;
};

}  // namespace

CellProblem pulled(const Site& site, const Traffic& traffic, const std::vector<double>& strengths,
                   bool may_round, const presolve::Pause& pause) {
  const Shares shares(site, traffic, strengths);
  const double narrowing = may_round ? shares.narrowing(pause) : 0;
  CellProblem cells{{}, {}, narrowing != 0 ? narrowing : 1};
  const Indices owners = cell_owners(site);
  const auto count = static_cast<int>(owners.size());
  const int n = site.locations();

  cells.flow = presolve::made_by_rows<double>(count, count, pause, [&](int cell, double* row) {
    for (int j = 0; j < site.facilities(); ++j) {
      const double share = shares(owners[cell], j);
      row = std::fill_n(row, site.sizes[j], narrowing != 0 ? std::rint(share * narrowing) : share);
    }
  });
  if (traffic.linear == nullptr) return cells;
  const bool rounds = narrowing != 0 && traffic.has_whole_distances;
  cells.linear = presolve::made_by_rows<double>(count, n, pause, [&](int cell, double* row) {
    const int i = owners[cell];
    for (int l = 0; l < n; ++l) {
      const double share = row_of(traffic.linear, i, n)[l] / site.sizes[i] * cells.scale;
      row[l] = rounds ? std::rint(share) : share;
    }
  });
  return cells;
}

}  // namespace qap::blocks
