// Finds the hubs of a pattern that has a few false edges, from an exact copy of a sample of it.
#pragma once

#include <optional>

#include "common/random.hpp"
#include "search/workers.hpp"
#include "sparse/level.hpp"

namespace qap::sparse {

struct Landmarks {
  Places places;
  Indices others;  // the facilities whose places mean nothing
};

// The sample has all the hubs and some of the rest, so it may well miss every false edge.
std::optional<Landmarks> find_landmarks(const Level& level, Random random, Workers& workers);

}  // namespace qap::sparse
