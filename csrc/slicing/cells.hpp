// Turns rectangles into exact counts of cells.
#pragma once

#include "slicing/problem.hpp"

namespace qap::slicing {

// The department in each cell, or -1. Each keeps its pins, and is in one piece wherever cells can
// be handed along to it. The areas must be whole numbers. `pins` has the department pinned to each
// cell.
Indices in_cells(const Problem& problem, const std::vector<Box>& boxes, const Indices& pins);

}  // namespace qap::slicing
