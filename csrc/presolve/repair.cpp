#include "presolve/repair.hpp"

namespace qap::presolve {
namespace {

// The first location from `first` on, and before `last`, that the mask allows and that `suits`.
template <class Suits>
std::optional<int> first_allowed(const Given& given, int facility, int first, int last,
                                 Suits suits) {
  if (!given.allowed || given.allowed->starts.size == 0) {
    const bool* row = given.allowed
                          ? row_of(given.allowed->in_full.data, facility, given.location_count())
                          : nullptr;
    for (int l = first; l < last; ++l) {
      if ((row == nullptr || row[l]) && suits(l)) return l;
    }
    return std::nullopt;
  }
  const Mask& mask = *given.allowed;
  for (int e = mask.starts[facility]; e < mask.starts[facility + 1]; ++e) {
    if (const int l = mask.locations[e]; first <= l && l < last && suits(l)) return l;
  }
  return std::nullopt;
}

}  // namespace

Indices repaired(const Given& given, Indices places, const Indices& feasible) {
  const int n = given.location_count();
  Indices holders(n, -1);
  for (std::size_t k = 0; k < given.pins.size(); ++k) {
    places[given.pinned[k]] = given.pins[k];
    holders[given.pins[k]] = given.pinned[k];
  }
  const auto is_empty = [&](int l) { return holders[l] < 0; };
  Indices waiting;
  for (int i = 0; i < given.facility_count(); ++i) {
    if (first_allowed(given, i, places[i], places[i] + 1, is_empty)) holders[places[i]] = i;
    if (holders[places[i]] != i) waiting.push_back(i);
  }
  if (!given.allowed) std::reverse(waiting.begin(), waiting.end());
  for (int first_empty = 0; !waiting.empty();) {
    const int i = waiting.back();
    waiting.pop_back();
    while (!is_empty(first_empty)) ++first_empty;
    const int l = first_allowed(given, i, first_empty, n, is_empty).value_or(feasible[i]);
    if (!is_empty(l)) waiting.push_back(holders[l]);
    places[i] = l;
    holders[l] = i;
  }
  return places;
}

}  // namespace qap::presolve
