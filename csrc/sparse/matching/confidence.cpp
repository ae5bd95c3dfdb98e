#include "sparse/matching/confidence.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>

#include "problem/checks.hpp"
#include "sparse/colours.hpp"
#include "sparse/thermostat.hpp"

namespace qap::sparse {
namespace {

constexpr int kRivals = 6;  // of a pair: the locations to which its facility goes most cheaply
constexpr std::int64_t kVisitingWork = 100'000'000;  // in flows looked at
constexpr std::int64_t kFewestVisitingSweeps = 160;
constexpr std::int64_t kMostVisitingSweeps = 4000;

// A proposal is a pair of locations, whoever holds them, so the way back is as likely.
class Visitor {
 public:
  Visitor(const Level& level, const Places& home)
      : level_(level),
        home_(home),
        places_(home),
        holders_(inverse(home)),
        is_refuge_(level.size),
        rivals_(level.size) {
    for (const int location : level.refuges) is_refuge_[location] = true;
    for (int i = 0; i < level.size; ++i) {
      if (level.cares(i) && !is_refuge_[home[i]]) homes_.push_back(home[i]);
    }
  }

  std::vector<double> shares(const std::vector<double>& heats, const StopFlag& stop) {
    const std::int64_t work =
        1 + level_.flows.entries() * static_cast<std::int64_t>(1 + level_.strands.size()) +
        8 * static_cast<std::int64_t>(homes_.size());
    const auto sweeps =
        static_cast<int>(clamped(kVisitingWork / work, kFewestVisitingSweeps, kMostVisitingSweeps));
    for (int sweep = 0; sweep < sweeps / 2; ++sweep) {
      for (const int a : homes_) {
        if (!stop) consider(a, stranger(a, Random(0)[sweep][a]));
      }
    }
    const int unsettled = sweeps / 4;
    std::vector<double> visits(level_.size);
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (const int a : homes_) {
        if (!stop) propose(a, heats, Random(1)[sweep][a]);
      }
      for (const int a : homes_) visits[a] += sweep >= unsettled && home_[holders_[a]] == a ? 1 : 0;
    }
    std::vector<double> shares(level_.size);
    for (int i = 0; i < level_.size; ++i) shares[i] = visits[home_[i]] / (sweeps - unsettled);
    return shares;
  }

 private:
  // Of exchanging the holders of two locations. The number of pairs must stay as it is.
  Cost change_of(int a, int b) const {
    const int i = holders_[a];
    const int j = holders_[b];
    const bool changes_the_count =
        is_refuge_[a] != is_refuge_[b] && level_.cares(i) != level_.cares(j);
    if (a == b || changes_the_count || !level_.allows(i, b) || !level_.allows(j, a)) return kNoCost;
    return level_.swap_cost(places_, holders_, i, j);
  }

  int beside(int location, Random random) const {
    const Rows& near = *level_.near;
    const int count = near.degree(location);
    return count == 0 ? location : near.columns[near.begin(location) + random.below(count)];
  }

  int rival_of(int location, Random random) const {
    const Ranked& rival = rivals_[location][random.below(kRivals)];
    return rival.cost == kNoCost ? location : rival.index;
  }

  // Mostly one that shares a neighbour, or a rival's rival. Else one that its facility lists, or
  // any.
  int stranger(int a, Random random) const {
    const int kind = random[0].below(8);
    if (kind < 4 && level_.space->links() != nullptr)
      return beside(beside(a, random[1]), random[2]);
    if (kind < 6) return rival_of(rival_of(a, random[1]), random[2]);
    const int i = holders_at_home_[a];
    const Entries& wishes = level_.is_confined(i) ? level_.allowed : level_.linear;
    if (const Rows& rows = wishes.rows(); kind == 6 && !wishes.empty() && rows.degree(i) > 0)
      return rows.columns[rows.begin(i) + random[1].below(rows.degree(i))];
    return random[1].below(level_.size);
  }

  void consider(int a, int b) {
    const Cost change = change_of(a, b);
    for (const auto& [own, other] : {std::pair(a, b), std::pair(b, a)}) {
      auto& rivals = rivals_[own];
      const auto is_it = [other = other](const Ranked& rival) { return rival.index == other; };
      if (change == kNoCost || std::any_of(rivals.begin(), rivals.end(), is_it)) continue;
      Ranked& worst = *std::max_element(rivals.begin(), rivals.end());
      worst = lesser(worst, Ranked{change, other});
    }
  }

  void propose(int a, const std::vector<double>& heats, Random random) {
    constexpr double kLnOf2 = 0.693;
    const int b = random[0].below(4) > 0 ? rival_of(a, random[1]) : stranger(a, random[2]);
    const Cost change = change_of(a, b);
    const double temperature =
        heats[a] < 0 || heats[b] < 0 ? greater(heats[a], heats[b]) : (heats[a] + heats[b]) / 2;
    if (change == kNoCost ||
        static_cast<double>(change) > kLnOf2 * temperature * luck(random[3].bits()))
      return;
    std::swap(holders_[a], holders_[b]);
    places_[holders_[a]] = a;
    places_[holders_[b]] = b;
  }

  const Level& level_;
  const Places& home_;
  Places places_;
  Indices holders_;
  Indices holders_at_home_ = holders_;
  std::vector<bool> is_refuge_;
  std::vector<std::array<Ranked, kRivals>> rivals_;  // of each location
  Indices homes_;                                    // of the facilities that have a partner
};

Cost mixed(Cost hash, Cost value) {
  return static_cast<Cost>(Random(static_cast<std::uint64_t>(hash))[value].bits() >> 8);
}

// What sets each facility, and each location, apart without any edge.
std::pair<std::vector<Cost>, std::vector<Cost>> own_marks(const Level& level) {
  std::vector<Cost> of_facility(level.size);
  std::vector<Cost> of_location(level.size);
  for (const Entries* table : {&level.linear, &level.allowed}) {
    for (int i = 0; i < table->rows().size(); ++i) {
      table->rows().each(i, [&](int location, Cost value) {
        of_facility[i] = mixed(mixed(of_facility[i], location), value);
        of_location[location] = mixed(mixed(of_location[location], i), value);
      });
    }
  }
  for (int k = 0; k < level.size; ++k) {
    for (const auto& [own, theirs] : level.loops) {
      of_facility[k] = mixed(of_facility[k], own[k]);
      of_location[k] = mixed(of_location[k], theirs[k]);
    }
  }
  return {of_facility, of_location};
}

// For each node, how many the edges cannot tell from it. `mark(node, entry)` names the kind of an
// edge, or gives 0 to leave it out.
template <class Mark>
Indices counts_of_alike(const Rows& pattern, const std::vector<Cost>& own, Mark mark,
                        const StopFlag& stop) {
  Rows graph;
  for (int node = 0; node < static_cast<int>(own.size()); ++node) {
    for (int e = pattern.begin(node); e < pattern.end(node); ++e) {
      if (const Cost kind = mark(node, e); kind != 0) graph.add(pattern.columns[e], kind);
    }
    graph.add(node, own[node]);
    graph.end_row();
  }
  Workers workers(nullptr, stop);
  const Colours colours = colours_of(graph, workers);
  std::unordered_map<Colours::value_type, int> sizes;
  for (const auto colour : colours) ++sizes[colour];
  Indices counts;
  for (const auto colour : colours) counts.push_back(sizes[colour]);
  return counts;
}

// The most of the three graphs: the flows, the links, and the edges that they have in common.
Indices counts_of_alike(const Level& level, const Places& places, const StopFlag& stop) {
  const auto [of_facility, of_location] = own_marks(level);
  const auto flow_mark = [&](int, int e) {
    Cost mark = 1;
    level.each_strand([&](const std::vector<Cost>& weights, const Space&, int) {
      mark = mixed(mark, weights[e]);
    });
    return mark;
  };
  const auto link_mark = [&](int a, int b) {
    Cost mark = 1;
    level.each_strand([&](const std::vector<Cost>&, const Space& space, int) {
      mark = mixed(mark, space.distance(a, b));
    });
    return mark;
  };
  const auto common_mark = [&](int i, int e) -> Cost {
    const int there = level.place_of(level.flows.columns[e], places);
    return level.flow_cost(e, places[i], there) == 0
               ? 0
               : mixed(flow_mark(i, e), link_mark(places[i], there));
  };
  Indices counts = counts_of_alike(level.flows, of_facility, flow_mark, stop);
  const Rows* links = level.space->links();
  if (links == nullptr) return counts;
  const Indices in_common = counts_of_alike(level.flows, of_facility, common_mark, stop);
  const Indices of_links = counts_of_alike(
      *links, of_location, [&](int a, int e) { return link_mark(a, links->columns[e]); }, stop);
  for (int i = 0; i < level.size; ++i)
    counts[i] = std::max({counts[i], in_common[i], of_links[places[i]]});
  return counts;
}

}  // namespace

std::vector<double> confidence(const Problem& problem, const Permutation& start,
                               const std::vector<double>& temperatures, const StopFlag& stop) {
  const int n = problem.size();
  require(static_cast<int>(start.size()) == n && is_permutation(start.data(), n),
          "not a permutation of the problem's size");
  const Places given(start.begin(), start.end());
  const Places places = problem.is_flipped() ? inverse(given) : given;
  require(temperatures.size() == start.size(), "each facility needs a temperature");
  std::vector<double> heats(n);  // by location
  for (int k = 0; k < n; ++k) heats[problem.is_flipped() ? k : given[k]] = temperatures[k];
  const std::vector<double> shares = Visitor(problem.level(), places).shares(heats, stop);
  const Indices alike = counts_of_alike(problem.level(), places, stop);
  std::vector<double> found(n);
  for (int k = 0; k < n; ++k) {
    const int i = problem.is_flipped() ? given[k] : k;
    found[k] = lesser(shares[i], 1.0 / alike[i]);
  }
  return found;
}

}  // namespace qap::sparse
