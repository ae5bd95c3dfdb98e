#include "sparse/matching/confidence.hpp"

#include <algorithm>
#include <array>

#include "problem/checks.hpp"
#include "sparse/matching/alike.hpp"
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
  Visitor(const Level& level, const Places& home, const std::vector<double>& heats)
      : level_(level),
        heats_(heats),
        home_(home),
        places_(home),
        holders_(inverse(home)),
        is_refuge_(level.size),
        rivals_(level.size) {
    for (const int location : level.refuges) is_refuge_[location] = true;
    for (const int location : home) {
      if (heats[location] >= 0) homes_.push_back(location);
    }
  }

  std::vector<double> shares(const StopFlag& stop) {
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
        if (!stop) propose(a, Random(1)[sweep][a]);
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

  void propose(int a, Random random) {
    constexpr double kLnOf2 = 0.693;
    const int b = random[0].below(4) > 0 ? rival_of(a, random[1]) : stranger(a, random[2]);
    const Cost change = change_of(a, b);
    const double temperature = heats_[b] < 0 ? heats_[a] : (heats_[a] + heats_[b]) / 2;
    if (change == kNoCost ||
        static_cast<double>(change) > kLnOf2 * temperature * luck(random[3].bits()))
      return;
    std::swap(holders_[a], holders_[b]);
    places_[holders_[a]] = a;
    places_[holders_[b]] = b;
  }

  const Level& level_;
  const std::vector<double>& heats_;  // of each location, or negative
  const Places& home_;
  Places places_;
  Indices holders_;
  Indices holders_at_home_ = holders_;
  std::vector<bool> is_refuge_;
  std::vector<std::array<Ranked, kRivals>> rivals_;  // of each location
  Indices homes_;                                    // of the facilities that have a partner
};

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
  const std::vector<double> shares = Visitor(problem.level(), places, heats).shares(stop);
  const Indices alike = counts_of_alike(problem.level(), places, stop);
  std::vector<double> found(n);
  for (int k = 0; k < n; ++k) {
    const int i = problem.is_flipped() ? given[k] : k;
    found[k] = lesser(shares[i], 1.0 / alike[i]);
  }
  return found;
}

}  // namespace qap::sparse
