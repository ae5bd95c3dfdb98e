// Irons out twists that are too wide for swaps to undo, where locations have coordinates.
#pragma once

#include "search/workers.hpp"
#include "sparse/level.hpp"

namespace qap::sparse {

// Draws each facility towards its partners `steps` times, off the locations, and then sorts them
// back on to those that they had. It sees only the flows, and leaves the details rough.
void smooth(const Level& level, int steps, Workers& workers, Places& places);

}  // namespace qap::sparse
