// Builds a forest, at random or after a given plan.
#pragma once

#include "slicing/forest.hpp"

namespace qap::slicing {

// Its zones are those of a few drawn ones that the departments pack into best.
Forest founded(const Problem& problem, int tries, Random random);

// The boxes need not keep any rule, nor come from slicing.
Forest founded_on(const Problem& problem, const std::vector<Box>& boxes);

}  // namespace qap::slicing
