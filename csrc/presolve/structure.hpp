// Finds what is sparse in a problem, however it is written.
//
// Adding a constant to a matrix adds one to every cost, and so does nothing; nor does negating both
// matrices, or exchanging them. Diagonals are costs of placing, and play no part here.
#pragma once

#include "presolve/presolved.hpp"

namespace qap::presolve {

// A matrix as one value, and the entries that differ from it.
struct Background {
  Number value;
  double density;  // of those entries, among all pairs of locations
  int sign;        // of the sum of their differences
  bool is_mixed;   // some differences have the other sign
};

// To be minimised: `flows.sign * (flow - flows.value)` times `distance_sign * distance`.
struct Product {
  int term;  // of the caller's
  Matrix flow;
  Background flows;
  Matrix distance;
  std::optional<Background> links;  // set if the distances are a graph too
  int distance_sign;

  // Whether the two graphs' edges gain from meeting.
  bool is_matching() const { return links && links->sign * distance_sign < 0; }
  // Whether locations that are near each other have like distances to the rest.
  bool is_geometric() const;
};

// A term that is neither a product nor a crowding has nothing but its diagonals.
struct Structure {
  std::vector<Product> products;
  Indices crowdings;  // the terms with a clique on one side, if all the products are of graphs
  bool is_flipped = false;  // the flows are the caller's distances

  bool is_matching() const;
  // Whether some product is, and the others are matchings.
  bool is_geometric() const;
  double flow_density() const;
  bool has_mixed_flows() const;
};

Structure find_structure(const Given& given, const Pause& pause);

}  // namespace qap::presolve
