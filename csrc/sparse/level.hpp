// A sparse problem at one level of detail: the caller's own, or one with things merged in pairs.
#pragma once

#include "sparse/space.hpp"

namespace qap::sparse {

// The locations of the facilities that may move: a permutation.
using Places = Indices;

// Gives the locations that are left to the facilities that are at -1.
void fill_vacancies(Places& places);

// The first `size` facilities move among the first `size` locations. The others are anchors.
struct Level {
  int size = 0;
  Indices anchors;  // their locations

  Rows flows;      // a row for each facility that moves; a flow is in the rows of both its ends
  SpacePtr space;  // symmetric
  std::shared_ptr<const Rows> near;
  std::shared_ptr<const Points> points;  // if the locations have coordinates

  // Where flows and distances both have a direction, `flows` has the outgoing weights, to be
  // measured in `outward`, and these are the incoming ones. `space` is then the sum of the two.
  std::vector<Cost> incoming;
  SpacePtr outward;
  SpacePtr inward;

  Entries linear;
  std::vector<Cost> loops;  // the two diagonals; both are empty if either is zero
  std::vector<Cost> location_loops;
  Entries allowed;  // a facility with an empty row may go anywhere

  bool is_directed() const { return inward != nullptr; }
  bool has_placement_costs() const { return !linear.empty() || !loops.empty(); }
  bool has_preferences() const { return has_placement_costs() || !allowed.empty(); }
  bool is_confined(int facility) const {
    return !allowed.empty() && allowed.rows().degree(facility) > 0;
  }
  bool allows(int facility, int location) const {
    return !is_confined(facility) || allowed(facility, location) != 0;
  }

  // Whether it matters where the facility is. Those that fill spare locations do not care.
  bool cares(int facility) const {
    return flows.degree(facility) > 0 || is_confined(facility) ||
           (!linear.empty() && linear.rows().degree(facility) > 0) ||
           (!loops.empty() && loops[facility] != 0);
  }

  // How many care.
  int active() const;

  int place_of(int facility, const Places& places) const {
    return facility < size ? places[facility] : anchors[facility - size];
  }

  Cost weight(int entry) const {
    return flows.values[entry] + (is_directed() ? incoming[entry] : 0);
  }

  // Of an entry of `flows`, whose row's facility is at `here` and whose column's is at `there`.
  Cost flow_cost(int entry, int here, int there) const {
    if (!is_directed()) return flows.values[entry] * space->distance(here, there);
    return flows.values[entry] * outward->distance(here, there) +
           incoming[entry] * inward->distance(here, there);
  }

  Cost placement_cost(int facility, int location) const {
    return linear(facility, location) +
           (loops.empty() ? 0 : loops[facility] * location_loops[location]);
  }

  // It ignores the mask, and what the anchors cost among themselves.
  Cost cost(const Places& places) const;

  // What would be added to the cost if two facilities traded locations.
  Cost swap_cost(const Places& places, int i, int j) const;

  // The flows, with both directions added up.
  Rows undirected_flows() const;
};

}  // namespace qap::sparse
