#include "blocks/neighbours.hpp"

#include <limits>

#include "problem/checks.hpp"

namespace qap::blocks {
namespace {

constexpr int kWitnesses = 12;  // a location's nearest, which are tried for one that lies between
constexpr double kSame = 1e-9;  // distances that differ by a smaller share

presolve::Array<double> least_either_way(const double* distance, int n) {
  if (is_symmetric(distance, n)) return {distance, static_cast<std::size_t>(n) * n};
  return presolve::made_by_rows<double>(
      n, n, [] {},
      [&](int i, double* row) {
        for (int j = 0; j < n; ++j)
          row[j] = lesser(row_of(distance, i, n)[j], row_of(distance, j, n)[i]);
      });
}

Pairs closest(const double* apart, int n, double slack) {
  double least = std::numeric_limits<double>::infinity();
  for (int i = 0; i + 1 < n; ++i) {
    least = lesser(least, *std::min_element(row_of(apart, i, n) + i + 1, row_of(apart, i + 1, n)));
  }
  Pairs pairs;
  for (int i = 0; i < n; ++i) {
    for (int j = i + 1; j < n; ++j) {
      if (row_of(apart, i, n)[j] > least + slack) continue;
      pairs.first.push_back(i);
      pairs.second.push_back(j);
    }
  }
  return pairs;
}

// The locations that none of location i's nearest lies on the way to, in order.
Indices unwitnessed(const double* apart, int n, int i, double slack, const Nearest& nearest) {
  std::vector<double> row(row_of(apart, i, n), row_of(apart, i + 1, n));
  row[i] = std::numeric_limits<double>::infinity();
  Indices open = sparse::identity(n);
  for (const int witness : nearest(row, lesser(kWitnesses, n - 1))) {
    const double* onwards = row_of(apart, witness, n);
    std::size_t kept = 0;
    for (const int j : open) {
      open[kept] = j;
      kept += j == witness || greater(row[witness], onwards[j]) + slack >= row[j] ? 1 : 0;
    }
    open.resize(kept);
  }
  return {open.begin(), open.end()};  // without the spare capacity
}

}  // namespace

Indices pieces(int count, const Pairs& pairs) {
  Indices roots = sparse::identity(count);
  const auto root_of = [&](int k) {
    while (roots[k] != k) k = roots[k] = roots[roots[k]];
    return k;
  };
  for (std::size_t k = 0; k < pairs.first.size(); ++k) {
    const int a = root_of(pairs.first[k]);
    const int b = root_of(pairs.second[k]);
    roots[greater(a, b)] = lesser(a, b);
  }
  for (int k = 0; k < count; ++k) roots[k] = root_of(k);
  return roots;
}

Pairs touching(const double* distance, int n, const Nearest& nearest) {
  const presolve::Array<double> apart = least_either_way(distance, n);
  const double slack = kSame * presolve::largest(presolve::Array<double>{distance, apart.size});
  Pairs pairs = closest(apart.data, n, slack);
  const Indices roots = pieces(n, pairs);
  if (std::count(roots.begin(), roots.end(), 0) == n) return pairs;
  std::vector<Indices> open(n);
  for (int i = 0; i < n; ++i) open[i] = unwitnessed(apart.data, n, i, slack, nearest);
  pairs = {};
  for (int i = 0; i < n; ++i) {
    for (const int j : open[i]) {
      if (j <= i || !std::binary_search(open[j].begin(), open[j].end(), i)) continue;
      pairs.first.push_back(i);
      pairs.second.push_back(j);
    }
  }
  return pairs;
}

}  // namespace qap::blocks
