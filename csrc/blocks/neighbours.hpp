// Which locations touch, and so which sets of them are in one piece.
#pragma once

#include "presolve/matrix.hpp"

namespace qap::blocks {

using sparse::Indices;

struct Pairs {
  Indices first;
  Indices second;
};

// For each of so many things, the lowest that the pairs join it to.
Indices pieces(int count, const Pairs& pairs);

// Gives the positions of the `count` least entries of a row.
using Nearest = std::function<Indices(const std::vector<double>& row, int count)>;

// The locations at the least distance, if they join all, as on a grid. Otherwise two touch unless
// one of their nearest is nearer to both than they are to each other. The pairs come in order.
Pairs touching(const double* distance, int n, const Nearest& nearest);

}  // namespace qap::blocks
