#include "exact/node.hpp"

#include <algorithm>
#include <numeric>

namespace qap::exact {
namespace {

// Where a child's position was in its parent, which also had `dropped`.
int before_dropping(int dropped, int position) { return position + (position >= dropped ? 1 : 0); }

template <class T>
std::vector<T> without(std::vector<T> items, int position) {
  items.erase(items.begin() + position);
  return items;
}

}  // namespace

Node::Node(const Problem& problem)
    : size(problem.size),
      facilities(size),
      places(size),
      linear(problem.linear),
      is_open(problem.allowed),
      bound(-entry_limit(size) * size * size),
      facility_maps(problem.facility_symmetries.all()),
      location_maps(problem.location_symmetries.all()) {
  std::iota(facilities.begin(), facilities.end(), 0);
  locations = facilities;
  survey(problem);
}

Node::Node(const Problem& problem, const Node& parent, int cell)
    : size(parent.size - 1),
      places(parent.places),
      placed_cost(parent.placed_cost + parent.linear[cell]),
      linear(size * size),
      is_open(size * size),
      bound(parent.bound) {
  const int i = cell / parent.size;
  const int j = cell % parent.size;
  const Gene facility = parent.facilities[i];
  const Gene location = places[facility] = parent.locations[j];
  facilities = without(parent.facilities, i);
  locations = without(parent.locations, j);
  for (int k = 0; k < size; ++k) {
    for (int l = 0; l < size; ++l) {
      const int old = before_dropping(i, k) * parent.size + before_dropping(j, l);
      linear[k * size + l] =
          parent.linear[old] + problem.pair_cost(facility, location, facilities[k], locations[l]);
      is_open[k * size + l] = parent.is_open[old];
    }
  }
  facility_maps = problem.facility_symmetries.fixing(parent.facility_maps, facility);
  location_maps = problem.location_symmetries.fixing(parent.location_maps, location);
  survey(problem);
  if (!is_thin() && !parent.is_thin()) inherit_duals(parent, i, j);
}

void Node::survey(const Problem& problem) {
  for (int i = 0; i < size; ++i) {
    const auto has_flow_with = [&, own = facilities[i]](int other) {
      return problem.flow[own * problem.size + other] != 0 ||
             problem.flow[other * problem.size + own] != 0;
    };
    if (std::any_of(facilities.begin(), facilities.end(), has_flow_with)) linked.push_back(i);
  }
  facility_orbits = problem.facility_symmetries.orbits(facility_maps, facilities);
  location_orbits = problem.location_symmetries.orbits(location_maps, locations);
}

void Node::inherit_duals(const Node& parent, int i, int j) {
  const Duals& old = parent.duals;
  duals.spread = old.spread;
  duals.facility_prices = without(old.facility_prices, i);
  duals.location_prices = without(old.location_prices, j);
  duals.rows.resize(row_at(size, 0));
  duals.columns.resize(row_at(size, 0));
  const auto copy_row = [&](const float* from, float* to) {
    std::copy(from + j + 1, from + parent.size, std::copy(from, from + j, to));
  };
  for (int own = 0; own < size; ++own) {
    const int was = before_dropping(i, own);
    for (int other = 0; other < size; ++other) {
      const int to = row_at(own, other);
      copy_row(&old.rows[parent.row_at(was, before_dropping(i, other))], &duals.rows[to]);
      copy_row(&old.columns[parent.row_at(was, before_dropping(j, other))], &duals.columns[to]);
    }
  }
}

void Node::close_orbits() {
  for (const bool is_spreading : {false, true}) {
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        std::uint8_t& own = is_open[i * size + j];
        std::uint8_t& first = is_open[orbit_of(i, j)];
        (is_spreading ? own : first) = own & first;
      }
    }
  }
}

}  // namespace qap::exact
