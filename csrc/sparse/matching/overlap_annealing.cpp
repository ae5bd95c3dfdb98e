#include "sparse/matching/overlap_annealing.hpp"

#include <cmath>
#include <utility>

#include "sparse/thermostat.hpp"

namespace qap::sparse {
namespace {

// Each facility's gain is kept, so most proposals fail on a bound, or on the proposer's own half.
// That loses little: a good swap is good for one of the two, and that one will propose it.
template <bool kIsEven>
class OverlapAnnealing {
 public:
  OverlapAnnealing(const Level& level, const Overlap& overlap, const Indices& movers,
                   const Places& places)
      : level_(level),
        overlap_(overlap),
        flows_(level.flows),
        has_preferences_(level.has_preferences()),
        places_(places),
        holders_(inverse(places)),
        is_free_(level.size),
        gains_(level.size + level.anchors.size()),
        edge_gains_(flows_.entries() + 1) {
    for (const Crowding& crowding : level.crowdings) {
      std::vector<Cost>& burdens = burdens_.emplace_back(crowding.costs.rows().size());
      for (int node = 0; node < level.size; ++node)
        burdens[node] = crowding.burden(partners_in(crowding), node);
    }
    places_.insert(places_.end(), level.anchors.begin(), level.anchors.end());
    std::vector<Cost> degrees(level.size);
    for (int i = 0; i < level.size; ++i) {
      degrees[i] = flows_.degree(i);
      is_free_[i] = overlap.proposals[i] == 0 ? 1 : 0;
    }
    hits_.resize(*std::max_element(degrees.begin(), degrees.end()) + 1);
    for (const int i : movers) {
      if (std::exchange(is_free_[i], 1) == 0) movers_.push_back(i);
    }
    sort_by(movers_, degrees);  // so that the processor foresees the loops' lengths
    for (const int i : movers_) take_stock(i);
    for (const int i : movers_) standing_.first += level.allows(i, places[i]) ? 0 : 1;
  }

  void run(const Cooling& cooling, Random random, const Workers& workers, Places& places) {
    const int warm_sweeps = greater(cooling.sweeps - 2 - cooling.sweeps / 64, 1);
    const int stages = Overlap::kStages - cooling.first_stage;
    Indices best;
    Standing best_standing;
    for (int sweep = 0; sweep < cooling.sweeps && !workers.stopped(); ++sweep) {
      const double left = 1 - (sweep + 0.5) / warm_sweeps;
      const auto stage = cooling.first_stage + std::int64_t{stages} * sweep / warm_sweeps;
      heat_ = left > 0 ? overlap_.temperatures[stage] : 0;
      penalty_ = mask_penalty(heat_, left);
      const Random draws = random[sweep];
      for (const int i : movers_) {
        if (workers.stopped()) break;
        for (int k = 0; k < overlap_.proposals[i]; ++k)
          propose(i, draws[std::int64_t{k} * level_.size + i].bits());
      }
      if (!best.empty() && best_standing < standing_) continue;
      best_standing = standing_;
      best.clear();
      for (const int i : movers_) best.push_back(places_[i]);
      if (standing_.first == 0 && -standing_.second >= static_cast<double>(cooling.enough)) break;
    }
    for (std::size_t k = 0; k < best.size(); ++k) trade(movers_[k], holders_[best[k]]);
    std::copy_n(places_.begin(), level_.size, places.begin());
  }

 private:
  using Standing = std::pair<int, double>;  // the breaches of the mask, and the rise in cost

  const Indices& partners_in(const Crowding& crowding) const {
    return crowding.of_locations ? holders_ : places_;
  }
  int node_in(const Crowding& crowding, int facility) const {
    return crowding.of_locations ? places_[facility] : facility;
  }

  double change_in_crowding(int i, int j) const {
    Cost change = 0;
    for (std::size_t k = 0; k < burdens_.size(); ++k) {
      const Crowding& crowding = level_.crowdings[k];
      change += crowding.change(partners_in(crowding), node_in(crowding, i), node_in(crowding, j),
                                [&](int node) { return burdens_[k][node]; });
    }
    return static_cast<double>(change);
  }

  void trade(int i, int j) {
    for (std::size_t k = 0; k < burdens_.size(); ++k) {
      const Crowding& crowding = level_.crowdings[k];
      const auto is_in = [&](int facility) {
        return crowding.is_in(partners_in(crowding), node_in(crowding, facility));
      };
      if (is_in(i) == is_in(j)) continue;
      for (const int facility : {i, j}) {
        const Cost sign = is_in(facility) ? -1 : 1;
        crowding.costs.rows().each(node_in(crowding, facility), [&](int other, Cost cost) {
          burdens_[k][other] += sign * cost;
        });
      }
    }
    std::swap(places_[i], places_[j]);
    holders_[places_[i]] = i;
    holders_[places_[j]] = j;
  }

  double gain_of_edge(int entry, int here) const {
    const int there = places_[flows_.columns[entry]];
    const int may_be_linked = LinkFilter::has(overlap_.filter.row(here), there);
    if constexpr (kIsEven) return may_be_linked * overlap_.even_gain;
    return may_be_linked == 0 ? 0 : -static_cast<double>(level_.flow_cost(entry, here, there));
  }

  // Of the edges of i where it is now, or perhaps less if that is under `needed`.
  double gain_of(int i, double needed) {
    const int here = places_[i];
    const std::uint64_t* row = overlap_.filter.row(here);
    int count = 0;
    for (int e = flows_.begin(i), end = flows_.end(i); e < end; ++e) {
      if constexpr (!kIsEven) hits_[count] = e;
      count += LinkFilter::has(row, places_[flows_.columns[e]]);
    }
    if constexpr (kIsEven) return count * overlap_.even_gain;
    const double most = overlap_.of_facility[i].most * overlap_.of_location[here].most *
                        static_cast<double>(greater<std::size_t>(level_.strands.size(), 1));
    double gain = 0;
    while (count > 0 && gain + count * most >= needed) gain += gain_of_edge(hits_[--count], here);
    return count > 0 ? -HUGE_VAL : gain;
  }

  void take_stock(int i) {
    for (int e = flows_.begin(i), end = flows_.end(i); e < end; ++e) {
      const double gain = gain_of_edge(e, places_[i]);
      const double change = gain - edge_gains_[e];
      edge_gains_[e] = edge_gains_[overlap_.twins[e]] = gain;
      gains_[i] += change;
      gains_[flows_.columns[e]] += change;
    }
  }

  // Mostly next to a partner; else somewhere that it wishes for, or anywhere.
  int target(int i, std::uint64_t bits) const {
    const Rows& wishes = overlap_.wishes;
    if (has_preferences_ && kind_of(bits) >= 12 && wishes.degree(i) > 0)
      return wishes.columns[wishes.begin(i) + pick(bits, 0, wishes.degree(i))];
    if (kind_of(bits) > 0 && flows_.degree(i) > 0) {
      const int centre = places_[flows_.columns[flows_.begin(i) + pick(bits, 0, flows_.degree(i))]];
      const Rows& near = *level_.near;
      if (near.degree(centre) > 0)
        return near.columns[near.begin(centre) + pick(bits, 1, near.degree(centre))];
    }
    return pick(bits, 1, level_.size);
  }

  // What a move does apart from the edges.
  Standing preference(int i, int from, int to) const {
    if (!has_preferences_) return {};
    return {int{level_.allows(i, from)} - int{level_.allows(i, to)},
            static_cast<double>(level_.placement_cost(i, to) - level_.placement_cost(i, from))};
  }

  // Both ends have counted the change in an edge between them. It has none unless it has turned.
  double counted_twice(int i, int j) const {
    for (int e = flows_.begin(j); !kIsEven && !level_.is_plain() && e < flows_.end(j); ++e) {
      if (flows_.columns[e] == i) return gain_of_edge(e, places_[j]) - edge_gains_[e];
    }
    return 0;
  }

  void propose(int i, std::uint64_t bits) {
    const int from = places_[i];
    const int to = target(i, bits);
    const int j = holders_[to];
    if (j == i || is_free_[j] == 0) return;
    Standing own = preference(i, from, to);
    if (!burdens_.empty()) own.second += change_in_crowding(i, j);
    const double own_need = gains_[i] + own.second + own.first * penalty_ - heat_ * luck(bits);
    const double own_most = overlap_.most_gain(i, to);
    if (own_most < own_need) return;
    const Standing other = preference(j, to, from);
    const double need = own_need + gains_[j] + other.second + other.first * penalty_;
    const double first_need = greater(own_need, need - overlap_.most_gain(j, from));
    if (own_most < first_need) return;

    std::swap(places_[i], places_[j]);
    double gain = gain_of(i, first_need);
    bool passes = gain >= first_need;
    if (passes) {
      gain -= counted_twice(i, j);
      gain += gain_of(j, need - gain);
      passes = gain >= need;
    }
    std::swap(places_[i], places_[j]);
    if (!passes) return;
    standing_.first += own.first + other.first;
    standing_.second += gains_[i] + gains_[j] - gain + own.second + other.second;
    trade(i, j);
    take_stock(i);
    take_stock(j);
  }

  const Level& level_;
  const Overlap& overlap_;
  const Rows& flows_;
  bool has_preferences_;
  Indices movers_;
  Places places_;  // and then the anchors'
  Indices holders_;
  std::vector<std::uint8_t> is_free_;
  std::vector<double> gains_;  // right only for those that are free
  std::vector<double> edge_gains_;
  std::vector<std::vector<Cost>> burdens_;  // of each node, in each crowding
  Indices hits_;
  Standing standing_;
  double heat_ = 0;
  double penalty_ = 0;
};

}  // namespace

std::int64_t work_of_a_sweep(const Level& level, const Overlap& overlap, const Indices& movers) {
  const int per_edge = overlap.even_gain != 0 ? 2 : 5;
  std::int64_t work = 100;
  for (const int i : movers)
    work += std::int64_t{overlap.proposals[i]} * (40 + per_edge * level.flows.degree(i));
  // The more locations, the more looks miss the cache.
  return work + work * lesser(level.size, 100'000) / 16384;
}

void anneal_overlap(const Level& level, const Overlap& overlap, const Indices& movers,
                    const Cooling& cooling, Random random, Workers& workers, Places& places) {
  if (workers.stopped()) return;
  if (overlap.even_gain != 0) {
    OverlapAnnealing<true>(level, overlap, movers, places).run(cooling, random, workers, places);
  } else {
    OverlapAnnealing<false>(level, overlap, movers, places).run(cooling, random, workers, places);
  }
  workers.spend(cooling.sweeps * work_of_a_sweep(level, overlap, movers) + 20 * level.size +
                level.flows.entries());
}

}  // namespace qap::sparse
