// Makes an assignment obey the pins and the mask, by moving few facilities.
#pragma once

#include "presolve/presolved.hpp"

namespace qap::presolve {

// A facility that must move takes an empty location, or else its place in `feasible`. That may oust
// another, but none is ousted from such a place, so the chain ends.
Indices repaired(const Given& given, Indices places, const Indices& feasible);

}  // namespace qap::presolve
