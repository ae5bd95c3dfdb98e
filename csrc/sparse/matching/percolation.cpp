#include "sparse/matching/percolation.hpp"

#include <utility>

namespace qap::sparse {
namespace {

constexpr float kHopeless = -1e9F;
constexpr float kSure = 16;     // in bits; such a choice need not wait for surer ones
constexpr float kSlack = 0.5F;  // in bits; a priority that falls by less keeps its turn
constexpr int kFewLeft = 3;     // partners, each of which gains much when another is placed
constexpr int kHubRatio = 16;   // of its links to those of another node

// In a dense graph every choice looks at most of the edges, and soft matching is far cheaper.
constexpr std::int64_t kMostWorkForANode = 20'000;
constexpr std::int64_t kMostWorkOfARun = 1'500'000'000;

}  // namespace

Percolation::Percolation(const Level& level, const Evidence& evidence, const Kernel& kernel,
                         const Judgement& judgement, const Places& places, const Indices& movers)
    : level_(level),
      evidence_(evidence),
      kernel_(kernel),
      judgement_(judgement),
      most_work_(lesser(kMostWorkForANode * (level.active() + 500), kMostWorkOfARun)),
      places_(places),
      holders_(level.space->size(), -1),
      placed_(level.size),
      taken_(level.space->size()),
      priorities_(level.size),
      tally_(level.size) {
  places_.insert(places_.end(), level.anchors.begin(), level.anchors.end());
  for (const int i : movers) places_[i] = -1;
  for (int i = 0; i < static_cast<int>(places_.size()); ++i) {
    if (places_[i] < 0) continue;
    holders_[places_[i]] = i;
    tell_neighbours(i, places_[i], 1);
  }
  for (const int i : movers) {
    // Anchors have no rows of flows to be counted from.
    for (const Direction& direction : evidence.directions)
      direction.flows.edges.each(i, [&](int j, float) { placed_[i] += j >= level.size ? 1 : 0; });
    if (placed_[i] > 0) beside_pins_.push_back(i);
  }
  work_ += 20 * level.size + level.flows.entries();
}

float Percolation::run(const Seed& seed, std::size_t count, const Workers& workers) {
  for (const int i : order_) {
    tell_neighbours(i, places_[i], -1);
    holders_[std::exchange(places_[i], -1)] = -1;
  }
  order_.clear();
  queue_ = {};
  for (const int i : beside_pins_) enqueue(i, -kHopeless);
  float total = 0;
  if (seed.facility >= 0) {
    total = bits_for(seed.facility, seed.location, 0);
    place(seed.facility, seed.location);
  }
  const std::int64_t end = work_ + most_work_;
  for (std::int64_t draw = 0; !queue_.empty() && order_.size() < count;) {
    if (work_ > end || workers.stopped()) break;
    const auto [priority, i] = queue_.top();
    queue_.pop();
    if (places_[i] >= 0 || priority != priorities_[i]) continue;
    const Choice choice = choose(i, seed.random[draw++]);
    if (choice.location < 0) continue;
    const float due = choice.odds + lead_of(i);
    if (choice.odds < kSure && !queue_.empty() &&
        due < lesser(priority - kSlack, queue_.top().first)) {
      enqueue(i, due);
      continue;
    }
    total += choice.bits;
    place(i, choice.location);
  }
  return total;
}

Places Percolation::places() const {
  Places places(places_.begin(), places_.begin() + level_.size);
  fill_vacancies(places);
  return places;
}

float Percolation::bits_for(int i, int location, float matched) const {
  if (!level_.allows(i, location)) return kHopeless;
  float bits = matched * judgement_.matched -
               (static_cast<float>(placed_[i]) - matched) * judgement_.lost_flow -
               (static_cast<float>(taken_[location]) - matched) * judgement_.lost_link;
  for (const Direction& direction : evidence_.directions) {
    const float gap =
        direction.flows.roots[i] * judgement_.root_scale - direction.links.roots[location];
    bits -= gap * gap * (gap > 0 ? judgement_.too_few : judgement_.too_many);
  }
  if (level_.has_placement_costs()) bits += evidence_.bits_for(level_.placement_cost(i, location));
  return bits;
}

// Sums up the edges that each vacant location would match. The partners with the fewest links name
// the locations, and a hub is asked only about those.
void Percolation::tally_matches(int i) {
  witnesses_.clear();
  for (std::size_t d = 0; d < evidence_.directions.size(); ++d) {
    const Graph& links = evidence_.links_back(d);
    evidence_.directions[d].flows.edges.each(i, [&](int j, float flow) {
      if (places_[j] >= 0) witnesses_.push_back({&links, places_[j], flow});
    });
  }
  const auto degree = [](const Witness& one) { return one.links->degree(one.location); };
  int fewest = level_.space->size();
  for (const Witness& witness : witnesses_) fewest = lesser(fewest, degree(witness));
  const auto is_a_hub = [&](const Witness& one) { return degree(one) > kHubRatio * (fewest + 1); };
  for (const Witness& witness : witnesses_) {
    if (is_a_hub(witness)) continue;
    witness.links->each(witness.location, [&](int location, float link) {
      if (holders_[location] < 0) tally_.add(location, judgement_.agreement(witness.flow, link));
    });
    work_ += 4 * degree(witness);
  }
  for (const Witness& witness : witnesses_) {
    if (!is_a_hub(witness)) continue;
    for (std::size_t k = 0; k < tally_.locations.size(); ++k) {
      const int entry = witness.links->find(witness.location, tally_.locations[k]);
      if (entry >= 0)
        tally_.sums[k] += judgement_.agreement(witness.flow, witness.links->values[entry]);
      work_ += 30;
    }
  }
}

Percolation::Choice Percolation::choose(int i, Random random) {
  tally_matches(i);
  const std::size_t count = tally_.locations.size();
  work_ += 80 + 2 * level_.flows.degree(i) + 12 * static_cast<std::int64_t>(count);
  std::size_t best = count;
  float most = kHopeless / 2;
  for (std::size_t k = 0; k < count; ++k) {
    const float bits = tally_.sums[k] = bits_for(i, tally_.locations[k], tally_.sums[k]);
    if (bits + judgement_.noise <= most) continue;
    const float lucky = bits + between(0, judgement_.noise, random[static_cast<std::int64_t>(k)]);
    if (lucky > most) best = k;
    most = greater(most, lucky);
  }
  Choice choice;
  if (best < count) {
    choice = {tally_.locations[best], tally_.sums[best]};
    // One more sum stands for all the locations that nothing speaks for.
    const int width = tally_.pad(kHopeless);
    tally_.sums[count] = -static_cast<float>(placed_[i]) * judgement_.lost_flow;
    kernel_.exponentiate(width, tally_.sums.data());
    float others = 1e-12F;
    for (std::size_t k = 0; k <= count; ++k) others += k == best ? 0 : tally_.sums[k];
    choice.odds = log2_of(tally_.sums[best] + 1e-12F) - log2_of(others);
  }
  tally_.clear();
  return choice;
}

void Percolation::enqueue(int i, float priority) {
  priorities_[i] = priority;
  queue_.emplace(priority, i);
  work_ += 60;
}

void Percolation::tell_neighbours(int i, int location, int change) {
  for (const Direction& direction : evidence_.directions) {
    direction.links.edges.each(location, [&](int beside, float) { taken_[beside] += change; });
    work_ += 2 * direction.links.edges.degree(location);
    if (i >= level_.size) continue;
    direction.flows.edges.each(i, [&](int j, float) {
      if (j < level_.size) placed_[j] += change;
    });
  }
}

void Percolation::place(int i, int location) {
  places_[i] = location;
  holders_[location] = i;
  order_.push_back(i);
  // One edge to a hub says little, and is slow to follow up.
  const auto links = static_cast<float>(level_.space->links()->degree(location));
  const float first = judgement_.matched + judgement_.lost_flow;
  const float doubt = 2 * log2_of(1 + links / kHubRatio);
  level_.flows.each(i, [&](int j, Cost) {
    if (places_[j] >= 0) return;
    enqueue(j, placed_[j] == 0 ? first - doubt + lead_of(j)
                               : priorities_[j] + first + judgement_.lost_link);
  });
  tell_neighbours(i, location, 1);
  level_.space->links()->each(location, [&](int beside, Cost) {
    const int holder = holders_[beside];
    if (holder < 0 || holder >= level_.size || holder == i) return;
    if (level_.flows.degree(holder) - placed_[holder] > kFewLeft) return;
    level_.flows.each(holder, [&](int j, Cost) {
      if (places_[j] < 0) enqueue(j, priorities_[j] + judgement_.matched);
    });
    work_ += 2 * level_.flows.degree(holder);
  });
}

}  // namespace qap::sparse
