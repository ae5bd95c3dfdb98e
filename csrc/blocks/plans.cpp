#include "blocks/plans.hpp"

#include <cmath>
#include <tuple>

namespace qap::blocks {
namespace {

// All locations: those that the facility is pinned to, and then by their distance from `held`.
Indices by_nearness(const Site& site, int facility, const Indices& held) {
  const int n = site.locations();
  std::vector<std::tuple<bool, double, int>> ranks(n);
  for (int l = 0; l < n; ++l) ranks[l] = {site.pins[l] != facility, 0, l};
  for (const int own : held) {
    for (int l = 0; l < n; ++l) std::get<double>(ranks[l]) += row_of(site.distance, own, n)[l];
  }
  std::sort(ranks.begin(), ranks.end());
  Indices order(n);
  for (int k = 0; k < n; ++k) order[k] = std::get<int>(ranks[k]);
  return order;
}

}  // namespace

Indices cell_owners(const Site& site) {
  Indices owners;
  for (int i = 0; i < site.facilities(); ++i) owners.insert(owners.end(), site.sizes[i], i);
  return owners;
}

std::vector<Indices> holdings(const Site& site, const Plan& plan) {
  std::vector<Indices> held(site.facilities());
  for (int l = 0; l < site.locations(); ++l) {
    if (plan[l] != kEmpty) held[plan[l]].push_back(l);
  }
  return held;
}

Indices centres(const Site& site, const Plan& plan) {
  const int n = site.locations();
  const double top =
      presolve::largest(presolve::Array<double>{site.distance, std::size_t{1} * n * n});
  const double scale = top != 0 ? top : 1;
  Indices found;
  for (const Indices& cells : holdings(site, plan)) {
    // The squares part the ties of a grid, and rounding keeps the noise of floats from doing so.
    std::tuple<double, double, int> best{INFINITY, INFINITY, kEmpty};
    for (const int a : cells) {
      double sum = 0;
      double squares = 0;
      for (const int b : cells) {
        const double both_ways =
            row_of(site.distance, a, n)[b] / scale + row_of(site.distance, b, n)[a] / scale;
        sum += both_ways;
        squares += both_ways * both_ways;
      }
      best = std::min(best, {std::rint(sum * 1e9), std::rint(squares * 1e9), a});
    }
    found.push_back(std::get<int>(best));
  }
  return found;
}

Indices cells_of(const Site& site, Plan plan) {
  for (int l = 0; l < site.locations(); ++l) {
    if (site.pins[l] != kEmpty) plan[l] = site.pins[l];
  }
  const std::vector<Indices> held = holdings(site, plan);
  // Shedding comes first, since it makes the room that the others take.
  for (const bool sheds : {true, false}) {
    for (int i = 0; i < site.facilities(); ++i) {
      const int lack = site.sizes[i] - static_cast<int>(held[i].size());
      if (sheds ? lack >= 0 : lack <= 0) continue;
      int room = sheds ? site.sizes[i] : lack;
      for (const int l : by_nearness(site, i, held[i])) {
        if (plan[l] == (sheds ? i : kEmpty)) plan[l] = room-- > 0 ? i : kEmpty;
      }
    }
  }
  Indices cells;
  for (const Indices& own : holdings(site, plan)) {
    for (const bool is_pinned : {true, false}) {
      std::copy_if(own.begin(), own.end(), std::back_inserter(cells),
                   [&](int l) { return (site.pins[l] != kEmpty) == is_pinned; });
    }
  }
  return cells;
}

}  // namespace qap::blocks
