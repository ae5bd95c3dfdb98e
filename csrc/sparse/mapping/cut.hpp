// Splits a graph into groups of limited size, with little flow between them.
#pragma once

#include "common/random.hpp"
#include "problem/rows.hpp"
#include "search/workers.hpp"

namespace qap::sparse {

struct Cut {
  Rows flows;          // column size() + g stands for what is pinned in group g
  Indices capacities;  // together at least size()

  int size() const { return flows.size(); }
  int groups() const { return static_cast<int>(capacities.size()); }
  int group_of(int node, const Indices& sides) const {
    return node < size() ? sides[node] : node - size();
  }

  // The flow between groups, if node i is in sides[i].
  Cost cost(const Indices& sides) const;
};

// Multilevel annealing of single moves, with a penalty for groups that are too full.
Indices make_cut(const Cut& cut, int sweeps, Random random, Workers& workers);

// Cuts a few neighbouring groups anew, all over the graph, and keeps what is better. A side of -1
// is filled in first.
void improve_cut(const Cut& cut, int sweeps, Random random, Workers& workers, Indices& sides);

}  // namespace qap::sparse
