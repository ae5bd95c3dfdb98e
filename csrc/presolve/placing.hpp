// A start for problems whose linear costs may matter more than their flows.
#pragma once

#include "presolve/presolved.hpp"

namespace qap::presolve {

// The genes with the least linear cost that obey the mask. Gives nothing unless most placings have
// a linear cost, or if finding them would take long.
std::optional<Indices> cheapest_placing(const Presolved& presolved, const Pause& pause);

}  // namespace qap::presolve
