// A term with a clique on one side, such as the squares of one graph among its matched nodes.
//
// In full its clique would have a flow for every pair. But only a swap between a member and an
// outsider changes its cost.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "problem/rows.hpp"

namespace qap::sparse {

// Its nodes are the locations or the facilities. `partners` gives what each movable one is paired
// with: the holders or the places. An anchor is paired with its own number.
struct Crowding {
  bool is_in(const Indices& partners, int node) const {
    return counts[node < static_cast<int>(partners.size()) ? partners[node] : node] != 0;
  }
  bool concerns(int facility) const {
    return of_locations ? counts[facility] != 0 : costs.rows().degree(facility) > 0;
  }

  // What a node costs with those that are in, if it is in too.
  Cost burden(const Indices& partners, int node) const {
    Cost sum = 0;
    costs.rows().each(node,
                      [&](int other, Cost cost) { sum += is_in(partners, other) ? cost : 0; });
    return sum;
  }

  // Without what the anchors cost among themselves.
  Cost cost(const Indices& partners) const {
    Cost sum = 0;
    for (int node = 0; node < static_cast<int>(partners.size()); ++node) {
      if (!is_in(partners, node)) continue;
      costs.rows().each(node, [&](int other, Cost cost) {
        sum += other > node && is_in(partners, other) ? cost : 0;
      });
    }
    return sum;
  }

  // If two nodes traded partners. `burden_of(node)` is as `burden`.
  template <class Burden>
  Cost change(const Indices& partners, int a, int b, Burden burden_of) const {
    if (is_in(partners, a) == is_in(partners, b)) return 0;
    if (is_in(partners, b)) std::swap(a, b);
    return burden_of(b) - costs(a, b) - burden_of(a);
  }

  Entries costs;                     // symmetric; a pair costs its entry while both are in
  std::vector<std::uint8_t> counts;  // whether a node with that partner is in
  bool of_locations;
};

}  // namespace qap::sparse
