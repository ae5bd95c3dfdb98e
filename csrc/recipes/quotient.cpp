#include "recipes/quotient.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "simd/floats.hpp"

namespace qap::cpu {
namespace {

using Square = std::vector<double>;

// Narrow enough for 32-bit deltas, up to a hundred groups or so.
constexpr double kLargestEntry = 1000;
constexpr double kLargestLinear = 1e7;

// For each group, the sum of its members' rows.
template <class RowOf>
FloatRows sums_of_rows(const Parts& parts, int n, RowOf row_of_member) {
  FloatRows sums(static_cast<int>(parts.size()), n);
  for (std::size_t a = 0; a < parts.size(); ++a) {
    float* __restrict sum = sums[a];
    for (const Gene member : parts[a]) {
      const auto* row = row_of_member(member);
      for (int k = 0; k < n; ++k) sum[k] += static_cast<float>(row[k]);
    }
  }
  return sums;
}

double sum_over(const std::vector<Gene>& part, const float* row) {
  return std::accumulate(part.begin(), part.end(), 0.0,
                         [&](double sum, Gene member) { return sum + row[member]; });
}

double size_of(const std::vector<Gene>& part) { return static_cast<double>(part.size()); }

double largest(const Square& matrix) {
  double top = 1e-9;
  for (const double entry : matrix) top = greater(top, std::abs(entry));
  return top;
}

void append_rounded(const Square& matrix, double scale, std::vector<Cost>& whole) {
  for (const double entry : matrix) whole.push_back(static_cast<Cost>(entry * scale));
}

// As in Input, so each pair counts twice.
struct Sums {
  Sums(std::size_t k, int terms)
      : group_flows(terms, Square(k * k)), group_distances(group_flows), linear(k * k) {}

  template <class Entry>
  void add_term(const Matrices<Entry>& m, int term, const Gene* genes, const Parts& facilities,
                const Parts& locations) {
    const std::size_t k = facilities.size();
    // The two parts of a lone term add up to its asymmetric matrices again.
    Square& flow = group_flows[m.is_symmetric(term) ? term : 0];
    Square& distance = group_distances[m.is_symmetric(term) ? term : 0];
    FloatRows flows = sums_of_rows(facilities, m.n, [&](int i) { return m.flow(term, i); });
    FloatRows distances = sums_of_rows(locations, m.n, [&](int l) { return m.distance(term, l); });
    std::vector<double> flow_within(k);
    std::vector<double> distance_within(k);
    std::vector<float> by_location(m.n);
    for (std::size_t a = 0; a < k; ++a) {
      for (std::size_t b = 0; b < k; ++b) {
        const double pairs = size_of(locations[a]) * (size_of(locations[b]) - (a == b ? 1 : 0));
        (a == b ? flow_within[a] : flow[a * k + b]) += sum_over(facilities[b], flows[a]);
        (a == b ? distance_within[a] : distance[a * k + b]) +=
            sum_over(locations[b], distances[a]) / greater(pairs, 1.0);
      }
      for (const auto& part : facilities) {
        for (const Gene member : part) flows[a][member] = 0;
      }
      std::copy_n(distances[a], m.n, by_location.begin());
      for (int i = 0; i < m.n; ++i) distances[a][i] = by_location[genes[i]];
    }
    for (std::size_t a = 0; a < k; ++a) {
      for (std::size_t b = 0; b < k; ++b) {
        const double outside = dot(flows[a], distances[b], flows.width()) / size_of(locations[b]);
        linear[a * k + b] += 2 * outside + flow_within[a] * distance_within[b];
      }
    }
  }

  void add_placing(const ProblemView& problem, const Parts& facilities, const Parts& locations) {
    const std::size_t k = facilities.size();
    const FloatRows costs = sums_of_rows(
        locations, problem.n, [&](int l) { return row_of(problem.linear, l, problem.n); });
    for (std::size_t a = 0; a < k; ++a) {
      for (std::size_t b = 0; b < k; ++b) {
        linear[a * k + b] += 2 * sum_over(facilities[a], costs[b]) / size_of(locations[b]);
      }
    }
  }

  std::vector<Square> group_flows;
  std::vector<Square> group_distances;
  Square linear;
};

}  // namespace

Problem quotient(const ProblemView& problem, const Gene* genes, const Cut& cut) {
  const Parts& facilities = cut.facilities;
  const Parts& locations = cut.locations;
  const auto k = static_cast<int>(facilities.size());
  const int terms = problem.symmetric_terms;
  Sums sums(k, terms);
  with_matrices(problem, [&](const auto& m) {
    // Of several terms, the symmetric parts are estimate enough.
    for (int t = 0; t < (terms == 1 ? m.terms : terms); ++t)
      sums.add_term(m, t, genes, facilities, locations);
  });
  if (problem.linear != nullptr) sums.add_placing(problem, facilities, locations);
  const auto distance_scale = [&](int t) {
    return kLargestEntry / largest(sums.group_distances[t]);
  };
  double scale = kLargestLinear / largest(sums.linear);
  for (int t = 0; t < terms; ++t)
    scale = lesser(scale, kLargestEntry / largest(sums.group_flows[t]) * distance_scale(t));
  std::vector<Cost> flows;
  std::vector<Cost> distances;
  std::vector<Cost> linear;
  for (int t = 0; t < terms; ++t) {
    append_rounded(sums.group_flows[t], scale / distance_scale(t), flows);
    append_rounded(sums.group_distances[t], distance_scale(t), distances);
  }
  append_rounded(sums.linear, scale, linear);
  for (int pair = 0; pair < k * k; ++pair) {
    const double stranded = std::abs(size_of(facilities[pair / k]) - size_of(locations[pair % k]));
    linear[pair] += static_cast<Cost>(kLargestLinear * stranded);
  }
  return {{k, flows.data(), distances.data(), linear.data(), nullptr, terms}, false};
}

}  // namespace qap::cpu
