#include "presolve/slope.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <optional>

#include "presolve/auction.hpp"
#include "presolve/pulls.hpp"
#include "sparse/level.hpp"

namespace qap::presolve {
namespace {

constexpr double kLenience = 3;

double median_of(std::vector<double> values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// The quartiles of each of the first rows, on the scale of a typical row. Outliers hardly move
// them.
std::vector<std::array<double, 3>> profiles_of(const double* matrix, int n, int real, int sign,
                                               const Pause& pause) {
  std::vector<std::array<double, 3>> profiles(real);
  std::vector<double> row(real);
  std::vector<double> middles;
  std::vector<double> widths;
  for (int i = 0; i < real; ++i) {
    if (i % 64 == 0) pause();
    for (int j = 0; j < real; ++j) row[j] = sign * row_of(matrix, i, n)[j];
    for (int k = 0; k < 3; ++k) {
      const auto quartile = row.begin() + (k + 1) * real / 4;
      std::nth_element(row.begin(), quartile, row.end());
      profiles[i][k] = *quartile;
    }
    middles.push_back(profiles[i][1]);
    widths.push_back(profiles[i][2] - profiles[i][0]);
  }
  const double middle = median_of(middles);
  const double width = median_of(widths);
  for (std::array<double, 3>& profile : profiles) {
    for (double& quartile : profile) quartile = width > 0 ? (quartile - middle) / width : 0;
  }
  return profiles;
}

}  // namespace

// If it is centred, the rows that only fill spare locations count as the mean.
Slope::Side::Side(const double* matrix, int n, int real, double lead, bool is_centred,
                  const Pause& pause)
    : sums(n) {
  const double sign = lead > 0 ? 1 : -1;
  double mean = 0;
  double nearest = 0;
  for (int i = 0; i < n; ++i) {
    if (i % 64 == 0) pause();
    const double* row = row_of(matrix, i, n);
    double top = -HUGE_VAL;
    for (int j = 0; j < real && i < real; ++j) {
      if (j == i) continue;
      mean += is_centred ? row[j] / real / (real - 1) : 0;
      top = greater(top, sign * row[j]);
      has_pairs = has_pairs || row[j] != 0;
    }
    // Two samples of unlike size differ in their nearest, but not in a diagonal that fits the
    // trend.
    if (!is_centred) top = greater(top, sign * row[i]);
    nearest += i < real ? sign * top / real : 0;
    diagonal.push_back(row[i]);
  }
  if (!has_pairs) return;
  entries = made_by_rows<double>(n, n, pause, [&](int i, double* row) {
    std::fill_n(row, n, 0.0);
    for (int j = 0; j < real && i < real; ++j) {
      row[j] = (j == i ? nearest : row_of(matrix, i, n)[j]) - mean;
      squares += row[j] * row[j];
      sums[i].first += row[j];
      sums[j].second += row[j];
    }
    for (int j = 0; j < i && is_symmetric; ++j)
      is_symmetric = row_of(matrix, i, n)[j] == row_of(matrix, j, n)[i];
  });
}

Slope::Slope(const Presolved& presolved, const std::vector<Both<double>>& leads, const Pause& pause)
    : n_(presolved.size()),
      facilities_(sparse::identity(static_cast<int>(presolved.facilities().size()))),
      locations_(sparse::identity(n_ - presolved.given().refuges)),
      prices_(locations_.size()),
      pause_(pause) {
  const Squares<double> left = in_floats(presolved, pause);
  linear_ = left.linear;
  // A lone product would draw the facilities to the heaviest locations, wherever they belong.
  const bool is_centred = leads.size() == 1;
  for (int t = 0; t < static_cast<int>(leads.size()); ++t) {
    const auto side = [&](const Array<double>& all, const Indices& real, double lead) {
      return Side(row_of(all.data, t * n_, n_), n_, static_cast<int>(real.size()), lead, is_centred,
                  pause);
    };
    terms_.push_back({side(left.flow, facilities_, leads[t].flow),
                      side(left.distance, locations_, leads[t].distance)});
  }
}

bool Slope::is_usable() const {
  return terms_[0].flow.has_pairs && terms_[0].distance.has_pairs &&
         std::all_of(terms_.begin(), terms_.end(), [&](const Both<Side>& term) {
           return std::isfinite(term.flow.squares * term.distance.squares);
         });
}

double Slope::placing(int i, int l) const {
  double cost = linear_.size == 0 ? 0 : row_of(linear_.data, i, n_)[l];
  for (const auto& [flow, distance] : terms_) cost += flow.diagonal[i] * distance.diagonal[l];
  return cost;
}

// The auction leaves the refuges out. A facility that prefers its own pays no more than that
// anywhere, and goes there afterwards.
template <class Write, class Refuge>
Indices Slope::cheapest(Write write, Refuge refuge) {
  const auto count = static_cast<int>(facilities_.size());
  const auto real = static_cast<int>(locations_.size());
  const Array<double> costs = made_by_rows<double>(real, real, pause_, [&](int i, double* row) {
    i < count ? write(i, row) : void(std::fill_n(row, real, 0.0));
  });
  if (real == n_) return auction(costs.data, prices_, pause_);
  const Array<double> capped = made_by_rows<double>(real, real, pause_, [&](int i, double* row) {
    const double most = i < count ? refuge(i) : 0;
    for (int l = 0; l < real; ++l) row[l] = lesser(row_of(costs.data, i, real)[l], most);
  });
  std::fill(prices_.begin(), prices_.end(), 0);  // the last ones may be of another scale
  Indices genes = auction(capped.data, prices_, pause_);
  genes.resize(count);
  for (int i = 0; i < count; ++i) {
    if (row_of(costs.data, i, real)[genes[i]] > refuge(i)) genes[i] = real + i;
  }
  genes.resize(n_, -1);
  sparse::fill_vacancies(genes);
  return genes;
}

// With no spare locations it goes by the gradient at the mean of all assignments. With some, that
// would favour the central ones.
Indices Slope::first_guess() {
  const auto count = static_cast<int>(facilities_.size());
  const auto real = static_cast<int>(locations_.size());
  const auto refuge = [](int) { return 1.0; };
  if (terms_.size() == 1 || count == n_) {
    const auto write = [&](int i, double* row) {
      for (int l = 0; l < n_; ++l) row[l] = placing(i, l);
      for (const auto& [flow, distance] : terms_) {
        const auto [out, in] = flow.sums[i];
        for (int l = 0; l < n_; ++l)
          row[l] += (out * distance.sums[l].first + in * distance.sums[l].second) / n_;
      }
    };
    return cheapest(write, refuge);
  }
  const auto own = profiles_of(terms_[0].flow.entries.data, n_, count, -1, pause_);
  const auto theirs = profiles_of(terms_[0].distance.entries.data, n_, real, 1, pause_);
  const auto write = [&](int i, double* row) {
    for (int l = 0; l < real; ++l) {
      row[l] = std::isfinite(placing(i, l)) ? 0 : HUGE_VAL;
      for (int k = 0; k < 3; ++k) row[l] += (own[i][k] - theirs[l][k]) * (own[i][k] - theirs[l][k]);
    }
  };
  Indices genes = cheapest(write, refuge);
  std::fill(prices_.begin(), prices_.end(), 0);
  return genes;
}

Indices Slope::step_from(const Indices& genes, bool is_lenient) {
  const auto real = static_cast<int>(locations_.size());
  const Indices places(genes.begin(),
                       genes.begin() + static_cast<std::ptrdiff_t>(facilities_.size()));
  using RealPulls = Pulls<double, double>;
  std::deque<std::pair<RealPulls, int>> all;  // each with the number of ways that it counts
  for (const auto& [flow, distance] : terms_) {
    if (!flow.has_pairs || !distance.has_pairs) continue;
    const int ways = flow.is_symmetric && distance.is_symmetric ? 1 : 2;
    all.emplace_back(RealPulls({flow.entries.data, n_, facilities_, facilities_},
                               {distance.entries.data, n_, locations_, places}, ways, pause_),
                     ways);
  }
  std::vector<double> least;
  const auto write = [&](int i, double* row) {
    for (int l = 0; l < real; ++l) row[l] = placing(i, l);
    for (auto& [pulls, ways] : all) {
      const double* pull = pulls.row(i);
      for (int l = 0; l < real; ++l) row[l] += pull[l] * 2 / ways;
    }
    least.push_back(*std::min_element(row, row + real));
  };
  std::optional<double> typical;
  return cheapest(write, [&](int i) {
    if (!typical) typical = median_of(least);
    const double price = placing(i, real + i);
    return is_lenient && std::isfinite(*typical) ? greater(price, kLenience * *typical) : price;
  });
}

Slope::Verdict Slope::judged(const Indices& genes) const {
  Verdict verdict{0, 0, 0};
  Indices matched;
  for (const int i : facilities_) {
    verdict.cost += placing(i, genes[i]);
    if (genes[i] < static_cast<int>(locations_.size())) matched.push_back(i);
  }
  for (const Both<Side>& term : terms_) {
    if (!term.flow.has_pairs || !term.distance.has_pairs) continue;
    double products = 0;
    Both<double> sums{0, 0};
    Both<double> squares{0, 0};
    for (const int i : matched) {
      const double* flows = row_of(term.flow.entries.data, i, n_);
      const double* distances = row_of(term.distance.entries.data, genes[i], n_);
      for (const int j : matched) {
        const double flow = j == i ? 0 : flows[j];
        const double distance = j == i ? 0 : distances[genes[j]];
        products += flow * distance;
        sums = {sums.flow + flow, sums.distance + distance};
        squares = {squares.flow + flow * flow, squares.distance + distance * distance};
      }
    }
    verdict.cost += products;
    if (&term != &terms_.front()) continue;
    const auto count = static_cast<double>(matched.size());
    verdict.share = count / static_cast<double>(facilities_.size());
    const double pairs = greater(count * (count - 1), 1.0);
    const double spreads = (squares.flow - sums.flow * sums.flow / pairs) *
                           (squares.distance - sums.distance * sums.distance / pairs);
    verdict.correlation =
        spreads > 0 ? (sums.flow * sums.distance / pairs - products) / std::sqrt(spreads) : 0;
  }
  return verdict;
}

}  // namespace qap::presolve
