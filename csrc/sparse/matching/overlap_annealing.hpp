// Anneals the overlap of two graphs, with moves that each make at least one edge land on a link.
#pragma once

#include "common/random.hpp"
#include "search/workers.hpp"
#include "sparse/matching/overlap.hpp"

namespace qap::sparse {

struct Cooling {
  int first_stage;  // of Overlap::temperatures
  int sweeps;
  Cost enough = kNoCost;  // it stops when the cost has fallen by this much
};

// About what a sweep over these facilities takes.
std::int64_t work_of_a_sweep(const Level& level, const Overlap& overlap, const Indices& movers);

// The movers go to one another's locations, and to those that no one cares for. It keeps the best
// that it meets after a sweep, which may break the mask.
void anneal_overlap(const Level& level, const Overlap& overlap, const Indices& movers,
                    const Cooling& cooling, Random random, Workers& workers, Places& places);

}  // namespace qap::sparse
