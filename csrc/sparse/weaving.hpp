// Turns the terms of a problem into the flows, spaces and strands of a level.
#pragma once

#include "sparse/problem.hpp"

namespace qap::sparse {

// The level must have its size. It may take the terms' distances for its own.
void weave(std::vector<Term>& terms, const std::function<void()>& pause, Level& level);

}  // namespace qap::sparse
