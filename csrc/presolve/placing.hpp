// A start for problems whose linear costs may matter more than their flows.
#pragma once

#include "presolve/presolved.hpp"

namespace qap::presolve {

// The genes with the least linear cost that obey the mask. Where finding them would take long, the
// last are chosen greedily. Gives nothing unless most placings have a linear cost, or if the mask
// leaves one of those last no location.
std::optional<Indices> cheapest_placing(const Presolved& presolved, const Pause& pause);

}  // namespace qap::presolve
