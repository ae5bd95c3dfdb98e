// How the search makes a plan, from nothing or from two others.
#pragma once

#include <functional>
#include <optional>

#include "common/random.hpp"
#include "line/problem.hpp"
#include "search/workers.hpp"

namespace qap::line {

// A plan that keeps nothing of `lawful` but the items that are pinned at its ends.
Indices founded(const Problem& problem, const Indices& lawful, bool is_spectral, int effort,
                Random random, Workers& workers);

// Orders stretches of the parent anew, in several ways, and keeps each part that is no worse.
Indices reworked(const Problem& problem, const Indices& parent, const Indices& mate, int effort,
                 Random random, Workers& workers);

// A plan that obeys the rules and is near these wishes, if a short search finds one. Fitting items
// between pins is bin packing, so there may be one that it misses. The problem has no costs yet.
std::optional<Indices> lawful_near(const Problem& rules, const Indices& wishes,
                                   const std::function<void()>& pause);

}  // namespace qap::line
