// Makes an order keep the rules exactly, which slides under a penalty may fail to do.
#pragma once

#include <optional>

#include "line/stretch.hpp"
#include "search/workers.hpp"

namespace qap::line {

// From the left, it fills the room before each block that has spans with blocks that have none,
// as nearly in their order as their lengths allow. It never goes back, so it may miss a way.
std::optional<Indices> repacked(const Stretch& stretch, const Indices& order, Workers& workers);

}  // namespace qap::line
