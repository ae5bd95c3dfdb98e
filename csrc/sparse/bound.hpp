// A cost that nothing can beat: every flow at the least distance, or every edge matched.
#pragma once

#include "sparse/level.hpp"

namespace qap::sparse {

Cost bound_of(const Level& level);

}  // namespace qap::sparse
