#include "sparse/level.hpp"

namespace qap::sparse {

void fill_vacancies(Places& places) {
  std::vector<bool> taken(places.size());
  for (const int place : places) {
    if (place >= 0) taken[place] = true;
  }
  int vacancy = 0;
  for (int& place : places) {
    if (place >= 0) continue;
    while (taken[vacancy]) ++vacancy;
    place = vacancy++;
  }
}

int Level::active() const {
  int count = 0;
  for (int i = 0; i < size; ++i) count += cares(i) ? 1 : 0;
  return count;
}

// Where a = b, the flow's -2ab is twice the crowding's b^2.
bool Level::may_be_a_copy(int entry, int here, int there) const {
  constexpr Cost kPrecision = 10'000;  // well within that of rounded floats
  return std::all_of(crowdings.begin(), crowdings.end(), [&](const Crowding& crowding) {
    if (!crowding.of_locations) return true;
    const Cost square = crowding.costs(here, there);
    return std::abs(flow_cost(entry, here, there) + 2 * square) <= square / kPrecision;
  });
}

Cost Level::cost(const Places& places) const {
  Cost sum = 0;
  for (int i = 0; i < size; ++i) {
    sum += placement_cost(i, places[i]);
    for (int e = flows.begin(i); e < flows.end(i); ++e) {
      const int partner = flows.columns[e];
      if (partner > i) sum += flow_cost(e, places[i], place_of(partner, places));
    }
  }
  for (const Crowding& crowding : crowdings)
    sum += crowding.cost(crowding.of_locations ? inverse(places) : places);
  return sum;
}

Cost Level::swap_cost(const Places& places, const Indices& holders, int i, int j) const {
  Cost change = 0;
  for (const Crowding& crowding : crowdings) {
    const Indices& partners = crowding.of_locations ? holders : places;
    const auto [a, b] = crowding.of_locations ? std::pair(places[i], places[j]) : std::pair(i, j);
    change +=
        crowding.change(partners, a, b, [&](int node) { return crowding.burden(partners, node); });
  }
  for (const auto& [mover, other] : {std::pair(i, j), std::pair(j, i)}) {
    const int from = places[mover];
    const int to = places[other];
    change += placement_cost(mover, to) - placement_cost(mover, from);
    for (int e = flows.begin(mover); e < flows.end(mover); ++e) {
      const int partner = flows.columns[e];
      if (partner == i) continue;  // the flow between the two counts once
      const int there = place_of(partner, places);
      change += flow_cost(e, to, partner == j ? from : there) - flow_cost(e, from, there);
    }
  }
  return change;
}

}  // namespace qap::sparse
