// The random changes of a forest.
#pragma once

#include "slicing/forest.hpp"

namespace qap::slicing {

// Returns false if the draw changes nothing.
bool change_at_random(Forest& forest, Random random);

}  // namespace qap::slicing
