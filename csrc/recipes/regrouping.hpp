// Moves whole groups (problem/groups.hpp), which swaps cannot: every way there goes far uphill.
#pragma once

#include "recipes/window.hpp"

namespace qap::cpu {

struct Regrouping {
  const Gene* mate;        // whose groups may be taken over
  bool begins_at_the_top;  // by arranging all groups afresh
  std::int64_t ticks;      // to spend, about
  Random random;
};

// Never raises the cost of `genes`. Returns the ticks that it spent.
std::int64_t regroup(const Problem& problem, const Windows& windows, const Regrouping& task,
                     const StopFlag& stop, Gene* genes);

}  // namespace qap::cpu
