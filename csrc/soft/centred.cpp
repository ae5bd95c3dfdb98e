#include "soft/centred.hpp"

#include <numeric>

namespace qap::soft {
namespace {

// Term 0 is M'[i][j] + a[i] + a[j] off the diagonal, and term 1 is M'[i][j] + a[i] - a[j].
int weight_of_means(int term, int n) { return term == 0 ? n - 2 : n; }

// The a that leaves each row of M' a sum of zero. Raises `top` to the largest entry.
template <class Entry>
Means means_of(const Entry* matrix, int n, int term, float& top) {
  std::vector<double> sums(n);
  for (int i = 0; i < n; ++i) {
    const Entry* row = row_of(matrix, i, n);
    using Sum = std::conditional_t<sizeof(Entry) < 8, Cost, double>;
    sums[i] = static_cast<double>(std::accumulate(row, row + n, Sum{0}));
    Entry most = 0;
    for (int k = 0; k < n; ++k)
      most = greater(most, static_cast<Entry>(row[k] < 0 ? -row[k] : row[k]));
    top = greater(top, static_cast<float>(most));
  }
  const double all = std::accumulate(sums.begin(), sums.end(), 0.0) / (2 * (n - 1));
  std::vector<float> means(n);
  for (int i = 0; i < n; ++i)
    means[i] = static_cast<float>((sums[i] - all) / weight_of_means(term, n));
  return {means, static_cast<float>(all / n)};
}

template <class Entry>
void write_centred(const Entry* row, int i, int term, const Means& all, float unit, float* out) {
  const std::vector<float>& means = all.of_rows;
  const float sign = term == 0 ? 1 : -1;
  const float own = means[i];
  for (std::size_t k = 0; k < means.size(); ++k) {
    out[k] = (static_cast<float>(row[k]) - own - sign * means[k]) * unit;
  }
  out[i] = 0;
}

void subtract_mean(std::vector<double>& values) {
  const double mean =
      std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  for (double& value : values) value -= mean;
}

}  // namespace

Centred::Centred(const ProblemView& problem)
    : problem_(problem),
      facility_placings_(problem.n),
      location_placings_(problem.n),
      flows_(problem.n, problem.terms * problem.n) {
  const int n = problem.n;
  float top_flow = 1;
  float top_distance = 1;
  with_matrices(problem, [&](const auto& m) {
    for (int t = 0; t < m.terms; ++t) {
      flow_means_.push_back(means_of(m.flow(t, 0), n, t, top_flow));
      distance_means_.push_back(means_of(m.distance(t, 0), n, t, top_distance));
      distances_.emplace_back(n, n);
    }
  });
  flow_unit_ = 1 / top_flow;
  distance_unit_ = 1 / top_distance;
  if (problem.linear == nullptr) return;
  std::vector<int> options(n);
  for (int l = 0; l < n; ++l) {
    int takers = 0;
    for (int i = 0; i < n; ++i) {
      if (problem.forbids(i, l)) continue;
      facility_placings_[i] += static_cast<double>(problem.placing(i, l));
      location_placings_[l] += static_cast<double>(problem.placing(i, l));
      ++options[i];
      ++takers;
    }
    location_placings_[l] /= greater(takers, 1);
  }
  for (int i = 0; i < n; ++i) facility_placings_[i] /= greater(options[i], 1);
  subtract_mean(location_placings_);
}

void Centred::take_in(int row) {
  const int n = problem_.n;
  cpu::FloatRows flows(1, problem_.terms * n);
  cpu::FloatRows distances(1, n);
  with_matrices(problem_, [&](const auto& m) {
    for (int t = 0; t < m.terms; ++t) {
      write_centred(m.flow(t, row), row, t, flow_means_[t], flow_unit_, row_of(flows[0], t, n));
      write_centred(m.distance(t, row), row, t, distance_means_[t], distance_unit_, distances[0]);
      distances_[t].set(row, distances[0]);
    }
  });
  flows_.set(row, flows[0]);
}

void Centred::write_linear_costs(int facility, float* row) const {
  const int n = problem_.n;
  std::fill_n(row, n, 0.0F);
  for (int l = 0; l < n && problem_.linear != nullptr; ++l) {
    if (problem_.forbids(facility, l)) continue;
    const double cost = static_cast<double>(problem_.placing(facility, l)) -
                        facility_placings_[facility] - location_placings_[l];
    row[l] = static_cast<float>(cost * flow_unit_ * distance_unit_);
  }
  for (int t = 0; t < problem_.terms; ++t) {
    const Means& b = distance_means_[t];
    const float a = (flow_means_[t].of_rows[facility] - flow_means_[t].of_all) * flow_unit_ *
                    distance_unit_ * static_cast<float>(weight_of_means(t, n));
    for (int l = 0; l < n; ++l) row[l] += a * (b.of_rows[l] - b.of_all);
  }
}

}  // namespace qap::soft
