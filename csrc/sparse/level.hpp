// A sparse problem at one level of detail: the caller's own, or one with things merged in pairs.
#pragma once

#include "sparse/crowding.hpp"
#include "sparse/space.hpp"

namespace qap::sparse {

// The locations of the facilities that may move: a permutation.
using Places = Indices;

// Gives the locations that are left to the facilities that are at -1.
void fill_vacancies(Places& places);

// Weights for all the entries of a level's flows, and the distances that they are measured in. A
// term is one strand. If its flows and distances both have a direction it is two: out, then in.
struct Strand {
  std::vector<Cost> weights;
  SpacePtr space;
  int back;  // the strand of the other direction, or its own number
};

// The diagonals of a term: a facility at a location costs the product of their entries.
struct Loops {
  std::vector<Cost> of_facility;
  std::vector<Cost> of_location;
};

// The first `size` facilities move among the first `size` locations. The others are anchors.
struct Level {
  int size = 0;
  Indices anchors;  // their locations

  Rows flows;      // a row for each facility that moves; a flow is in the rows of both its ends
  SpacePtr space;  // symmetric
  std::shared_ptr<const Rows> near;
  std::shared_ptr<const Points> points;  // if the locations have coordinates

  // If there are any, they give the costs. The flows' values and the space then only guide.
  std::vector<Strand> strands;
  std::vector<Crowding> crowdings;

  Entries linear;
  std::vector<Loops> loops;
  Entries allowed;  // a facility with an empty row may go anywhere
  Indices refuges;  // locations that stand for no partner, and so are no evidence for a pair

  bool is_plain() const { return strands.empty(); }
  // Calls visit(weights, space, back) for each strand, or for the one that a plain level amounts
  // to.
  template <class Visit>
  void each_strand(Visit visit) const {
    if (is_plain()) visit(flows.values, *space, 0);
    for (const Strand& strand : strands) visit(strand.weights, *strand.space, strand.back);
  }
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
           (!linear.empty() && linear.rows().degree(facility) > 0) || has_loops(facility) ||
           std::any_of(crowdings.begin(), crowdings.end(),
                       [&](const Crowding& one) { return one.concerns(facility); });
  }
  bool has_loops(int facility) const {
    return std::any_of(loops.begin(), loops.end(),
                       [&](const Loops& one) { return one.of_facility[facility] != 0; });
  }

  // How many care.
  int active() const;

  int place_of(int facility, const Places& places) const {
    return facility < size ? places[facility] : anchors[facility - size];
  }

  // Of an entry of `flows`, whose row's facility is at `here` and whose column's is at `there`.
  Cost flow_cost(int entry, int here, int there) const {
    Cost cost = 0;
    each_strand([&](const std::vector<Cost>& weights, const Space& lengths, int) {
      if (weights[entry] != 0) cost += weights[entry] * lengths.distance(here, there);
    });
    return cost;
  }
  // False only if the cost is a squared difference, and the link has another weight than the flow.
  bool may_be_a_copy(int entry, int here, int there) const;
  Cost loop_cost(int facility, int location) const {
    Cost cost = 0;
    for (const Loops& one : loops) cost += one.of_facility[facility] * one.of_location[location];
    return cost;
  }
  Cost placement_cost(int facility, int location) const {
    return linear(facility, location) + loop_cost(facility, location);
  }

  // It ignores the mask, and what the anchors cost among themselves.
  Cost cost(const Places& places) const;

  // What would be added to the cost if two facilities traded locations.
  Cost swap_cost(const Places& places, const Indices& holders, int i, int j) const;
};

}  // namespace qap::sparse
