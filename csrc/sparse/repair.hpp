// Makes an assignment obey a mask.
#pragma once

#include "sparse/level.hpp"

namespace qap::sparse {

// Moves few facilities. `allowed` lists each one's locations, and is empty for one that may go
// anywhere. Returns nothing, or else facilities that have fewer locations than members.
Indices repair(const Rows& allowed, Places& places);

}  // namespace qap::sparse
