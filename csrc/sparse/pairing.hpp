// Puts things in pairs, to make a problem of half the size.
#pragma once

#include "common/random.hpp"
#include "problem/rows.hpp"

namespace qap::sparse {

// Both return each thing's pair, counted from 0. An odd one out is alone in the last.

// Joins heavy flows. Columns beyond the rows are ignored.
Indices pair_facilities(const Rows& flows, Random random);

// Joins near locations, of those in `order`. A lattice, row by row, is halved along an axis.
Indices pair_locations(const Rows& near, const Indices& order);

Indices shuffled(int size, Random random);

}  // namespace qap::sparse
