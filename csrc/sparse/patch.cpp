#include "sparse/patch.hpp"

#include <numeric>
#include <utility>

namespace qap::sparse {
namespace {

constexpr int kBatch = 64;
constexpr int kLargestRoaming = 32;  // up to this size, many proposals go anywhere

}  // namespace

Patch::Patch(const Level& level, const Places& places, const Indices& holders,
             const Indices& movers)
    : level_(level),
      holders_(holders),
      size_(static_cast<int>(movers.size())),
      is_plain_(level.is_plain() && !level.has_preferences()),
      roaming_mask_(size_ <= kLargestRoaming ? 3 : 127),
      facilities_(movers),
      slot_of_(level.size + level.anchors.size(), -1) {
  std::vector<Cost> degrees;
  for (int i = 0; i < size_; ++i) {
    slot_of_[movers[i]] = i;
    degrees.push_back(level.flows.degree(movers[i]));
    if (level.cares(movers[i])) active_.push_back(i);
  }
  sort_by(active_, degrees);  // so that the processor foresees the loops' lengths
  level.each_strand([&](const std::vector<Cost>& weights, const Space& space, int back) {
    strands_.push_back({&space, &weights, back != static_cast<int>(strands_.size())});
  });
  copy_flows();
  for (const int facility : facilities_) {
    locations_.push_back(level.place_of(facility, places));
    for (Copy& strand : strands_) strand.keys.push_back(strand.space->key(locations_.back()));
  }
  at_ = tenants_ = identity(static_cast<int>(facilities_.size()));
  // Facilities that repel each other gain nothing from standing near their partners.
  if (std::accumulate(flows_.values.begin(), flows_.values.end(), Cost{0}) >= 0) copy_near();
  near_.starts.resize(facilities_.size() + 1);
  work_ = 25 * std::int64_t{flows_.entries()};
}

void Patch::copy_flows() {
  const Rows& flows = level_.flows;
  for (int i = 0; i < size_; ++i) {
    const int facility = facilities_[i];
    for (int e = flows.begin(facility); e < flows.end(facility); ++e) {
      int& slot = slot_of_[flows.columns[e]];
      if (slot < 0) {
        slot = static_cast<int>(facilities_.size());
        facilities_.push_back(flows.columns[e]);
      }
      flows_.add(slot, flows.values[e]);
      for (Copy& strand : strands_) strand.weights.push_back((*strand.source)[e]);
    }
    flows_.end_row();
  }
}

// Only the very nearest locations are worth proposing: on a lattice, the first shell.
void Patch::copy_near() {
  const Rows& near = *level_.near;
  const bool takes_all = level_.space->links() != nullptr || !level_.allowed.empty();
  for (const int location : locations_) {
    const Cost fourth = near.degree(location) == 0
                            ? 0
                            : near.values[lesser(near.begin(location) + 3, near.end(location) - 1)];
    const Cost reach = takes_all ? kNoCost : fourth + fourth / 2;
    near.each(location, [&](int other, Cost distance) {
      const int slot = slot_of_[holders_[other]];
      if (0 <= slot && slot < size_ && distance <= reach) near_.columns.push_back(slot);
    });
    near_.end_row();
  }
}

void Patch::write(Places& places) const {
  for (int i = 0; i < size_; ++i) places[facilities_[i]] = locations_[at_[i]];
}

// Mostly next to a partner; else somewhere that it wishes for, or anywhere.
[[gnu::always_inline]] inline int Patch::target(int i, std::uint64_t bits) const {
  if (!is_plain_ && kind_of(bits) < 3) {
    const int facility = facilities_[i];
    const Entries& wishes = level_.is_confined(facility) ? level_.allowed : level_.linear;
    if (const Rows& rows = wishes.rows(); !wishes.empty() && rows.degree(facility) > 0) {
      const int location =
          rows.columns[rows.begin(facility) + pick(bits, 0, rows.degree(facility))];
      const int slot = slot_of_[holders_[location]];
      if (0 <= slot && slot < size_) return slot;
    }
  }
  const int degree = flows_.degree(i);
  const int centre = at_[degree > 0 ? flows_.columns[flows_.begin(i) + pick(bits, 0, degree)] : i];
  const int count = near_.degree(centre);
  if (count == 0 || (bits & roaming_mask_) == 3) return pick(bits, 1, size_);
  const int slot = near_.columns[near_.begin(centre) + pick(bits, 1, count)];
  // If it is there already, it trades with the partner.
  return slot + ((centre - slot) & -(int{slot == at_[i]} & int{centre < size_}));
}

void Patch::weigh(Step* steps, int count) {
  for (const Copy& strand : strands_) {
    strand.space->weigh({flows_.starts.data(), flows_.columns.data(), strand.weights.data(),
                         strand.keys.data(), steps, count});
  }
  if (is_plain_) return;
  for (Step* step = steps; level_.has_placement_costs() && step != steps + count; ++step) {
    const int facility = facilities_[step->facility];
    step->change += level_.placement_cost(facility, locations_[at_[step->other]]) -
                    level_.placement_cost(facility, locations_[at_[step->facility]]);
  }
}

// Of the mask, that a step adds.
inline int Patch::violations(const Step& step) const {
  const int facility = facilities_[step.facility];
  return int{level_.allows(facility, locations_[at_[step.facility]])} -
         int{level_.allows(facility, locations_[at_[step.other]])};
}

Cost Patch::swap_cost(int i, int j) {
  Step steps[] = {{i, j, 0}, {j, i, 0}};
  weigh(steps, 2);
  Cost change = steps[0].change + steps[1].change;
  for (const Copy& strand : strands_) {
    for (int e = flows_.begin(i); strand.is_one_way && e < flows_.end(i); ++e) {
      if (flows_.columns[e] != j) continue;
      const int here = locations_[at_[i]];
      const int there = locations_[at_[j]];
      change += strand.weights[e] *
                (strand.space->distance(there, here) - strand.space->distance(here, there));
    }
  }
  return change;
}

// Sifts the proposals by the proposer's own half of the swap, which loses little: a good swap is
// good for one of the two, and that one will propose it. Then it sifts them by the whole swap, and
// makes those that still pass when their turn comes.
void Patch::try_batch(const int* batch, int count, double temperature, double penalty,
                      Random random) {
  Step steps[kBatch];
  double allowances[kBatch];
  for (int k = 0; k < count; ++k) {
    const std::uint64_t bits = random[batch[k]].bits();
    steps[k] = {batch[k], tenants_[target(batch[k], bits)], 0};
    allowances[k] = temperature * luck(bits);
  }
  const bool has_mask = !level_.allowed.empty();
  for (int half = 0; half < 2; ++half) {
    weigh(steps, count);
    int kept = 0;
    for (int k = 0; k < count; ++k) {
      const Step step = steps[k];
      const int added =
          !has_mask ? 0 : violations(step) + half * violations({step.other, step.facility, 0});
      const bool passes = static_cast<double>(step.change) + added * penalty <= allowances[k];
      // A hub is dear to weigh, and makes proposals of its own.
      const bool is_hub = flows_.degree(step.other) > 8 * flows_.degree(step.facility) + 64;
      steps[kept] = {step.other, step.facility, step.change};
      allowances[kept] = allowances[k];
      proposals_ += int{half == 0} & int{step.change != 0};
      kept += int{passes} & int{step.other != step.facility} & int{half == 1 || !is_hub};
    }
    count = kept;
  }

  for (int k = 0; k < count; ++k) {
    const int i = steps[k].facility;
    const int j = steps[k].other;
    const Cost change = swap_cost(i, j);
    const int added = has_mask ? violations({i, j, 0}) + violations({j, i, 0}) : 0;
    const double rise = static_cast<double>(change) + added * penalty;
    if (rise > allowances[k]) continue;
    for (Copy& strand : strands_) std::swap(strand.keys[i], strand.keys[j]);
    std::swap(at_[i], at_[j]);
    tenants_[at_[i]] = i;
    tenants_[at_[j]] = j;
    standing_.first += added;
    standing_.second += change;
    rises_ += rise > 0 ? 1 : 0;
  }
}

// Where few swaps are of any use, as between clusters, the wanted rate would melt the order that
// there is. What the flows cost above their least gives a scale that does not depend on the swaps.
double Patch::melting_point() const {
  constexpr double kShare = 0.4;
  if (!is_plain_ || level_.space->links() != nullptr || size_ <= kLargestRoaming)
    return Thermostat::kHottest;
  const Cost least = level_.space->least();
  double excess = 0;
  for (const int i : active_) {
    flows_.each(i, [&](int k, Cost flow) {
      excess += static_cast<double>(
          std::abs(flow) *
          (level_.space->distance(locations_[at_[i]], locations_[at_[k]]) - least));
    });
  }
  return excess <= 0 ? Thermostat::kHottest : kShare * excess / static_cast<double>(active_.size());
}

// That at which `rate` of the proposals would go uphill from here.
double Patch::find_temperature(double rate, Random random) {
  const auto actives = static_cast<int>(active_.size());
  const int samples = lesser(4 * actives, Thermostat::kProposalsPerStep);
  std::vector<double> needed;
  int proposals = 0;
  for (int k = 0; k < samples; ++k) {
    const std::uint64_t bits = random[k].bits();
    const int i = active_[random[k][0].below(actives)];
    const Cost change = swap_cost(i, tenants_[target(i, bits)]);
    proposals += change != 0 ? 1 : 0;
    if (change > 0) needed.push_back(static_cast<double>(change) / luck(bits));
  }
  return Thermostat::estimate(std::move(needed), proposals, rate);
}

double Patch::anneal(const Schedule& schedule, int first, int last, double temperature,
                     Random random, Workers& workers) {
  if (active_.empty() || size_ < 2) return temperature;
  if (temperature == 0) temperature = find_temperature(schedule.rate, random[-1]);
  const auto actives = static_cast<int>(active_.size());
  Thermostat thermostat(schedule, first, temperature, melting_point());
  Indices best;
  std::pair<int, Cost> best_standing;
  while (thermostat.sweep() < last && !workers.stopped()) {
    const double heat = thermostat.heat();
    const double penalty = mask_penalty(heat, schedule.is_strict ? 0 : thermostat.left());
    const Random draws = random[thermostat.sweep()];
    for (int k = 0; k < actives && !workers.stopped(); k += kBatch) {
      try_batch(active_.data() + k, lesser(kBatch, actives - k), heat, penalty, draws);
    }
    thermostat.end_sweep(std::exchange(proposals_, 0), std::exchange(rises_, 0));
    if (last - first == schedule.sweeps && (best.empty() || standing_ < best_standing)) {
      best = at_;
      best_standing = standing_;
    }
    work_ += 12 * actives +
             3 * std::int64_t{flows_.entries()} *
                 greater(static_cast<int>(strands_.size()), is_plain_ ? 1 : 2) +
             300;
  }
  if (!best.empty()) at_ = std::move(best);
  workers.spend(std::exchange(work_, 0));
  return thermostat.temperature();
}

}  // namespace qap::sparse
