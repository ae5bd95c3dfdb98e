// Several searches that hold the islands of one run between them, in order.
#pragma once

#include "search/search.hpp"

namespace qap {

// Runs each on a thread of its own. If one fails, it sets `stop`, and its error is rethrown.
void run_together(const std::vector<Search*>& searches, const Goal& goal, StopFlag& stop);

// Each island's best individual replaces the next island's worst, if it is better and new.
std::vector<IslandState> migrated(const std::vector<IslandState>& states);

// Does that to the searches' islands.
void exchange_best(const std::vector<Search*>& searches);

}  // namespace qap
