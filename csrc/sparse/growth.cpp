#include "sparse/growth.hpp"

#include <queue>
#include <tuple>
#include <utility>

#include "sparse/backtracking.hpp"
#include "sparse/colours.hpp"
#include "sparse/pairing.hpp"
#include "sparse/repair.hpp"

namespace qap::sparse {
namespace {

// That a flow may take: any that attracts, or else the least distance.
Cost longest_link(const Level& level) {
  return level.space->links() != nullptr ? -1 : level.space->least();
}

// The graph that the flows must fit into, with nearer links as higher values.
Rows shortest_links(const Level& level) {
  const Rows* links = level.space->links();
  const Cost longest = longest_link(level);
  Rows rows;
  for (int a = 0; a < level.space->size(); ++a) {
    (links != nullptr ? *links : *level.near).each(a, [&](int b, Cost distance) {
      if (distance <= longest) rows.add(b, -distance);
    });
    rows.end_row();
  }
  if (links != nullptr) return rows;
  // The near lists leave out the anchors' locations, which list their own neighbours.
  Rows anchored{Indices(level.size + 1), {}, {}};
  for (int a = level.size; a < rows.size(); ++a) {
    rows.each(a, [&](int b, Cost value) { anchored.add(b, value); });
    anchored.end_row();
  }
  return combined(in_order(rows, rows.size()), transposed(anchored, rows.size()), 1);
}

// Facilities fit only locations of their own class, with at least as many links as they have flows.
struct Classes {
  std::vector<Cost> of_facility;
  std::vector<Cost> of_location;
  bool has_spare_links = false;
};

std::vector<Cost> sorted_degrees(const Rows& rows, int count) {
  std::vector<Cost> degrees(count);
  for (int i = 0; i < count; ++i) degrees[i] = rows.degree(i);
  std::sort(degrees.begin(), degrees.end());
  return degrees;
}

// Nothing if the flows cannot fit.
std::optional<Classes> classify(const Level& level, const Rows& links, Workers& workers) {
  const std::vector<Cost> needs = sorted_degrees(level.flows, level.size);
  const std::vector<Cost> offers = sorted_degrees(links, level.size);
  if (!std::equal(needs.begin(), needs.end(), offers.begin(), std::less_equal<>())) return {};
  Classes alike{std::vector<Cost>(level.size), std::vector<Cost>(level.size), true};
  if (needs != offers) return alike;

  // Every link is needed, so the two graphs must be the same. Weights help if both have them.
  Rows flows = level.flows;
  Rows places = links;
  places.keep_first(level.size);
  for (int attempt = 0; attempt < 2; ++attempt) {
    const Colours a = colours_of(flows, workers);
    const Colours b = colours_of(places, workers);
    Classes classes{{a.begin(), a.end()}, {b.begin(), b.end()}};
    Classes sorted = classes;
    std::sort(sorted.of_facility.begin(), sorted.of_facility.end());
    std::sort(sorted.of_location.begin(), sorted.of_location.end());
    if (sorted.of_facility == sorted.of_location) return classes;
    std::fill(flows.values.begin(), flows.values.end(), 1);
    std::fill(places.values.begin(), places.values.end(), 1);
  }
  return {};
}

class Growth {
 public:
  Growth(const Level& level, const Rows& links, const Classes& classes, std::int64_t budget,
         Random random, const Workers& workers)
      : level_(level),
        links_(links),
        classes_(classes),
        n_(level.size),
        budget_(budget),
        workers_(workers),
        random_(random),
        places_(n_, -1),
        holders_(n_, -1),
        versions_(n_),
        by_class_(identity(n_)),
        roots_(shuffled(n_, random[-1])) {
    sort_by(by_class_, classes.of_location);
    for (int i = 0; i < n_; ++i) {
      const bool is_anchored =
          level.flows.degree(i) > 0 && level.flows.columns[level.flows.end(i) - 1] >= n_;
      if (is_anchored) anchored_.push_back(i);
    }
  }

  std::int64_t work() const { return work_; }

  // One try. It takes time only for what it places, so that early failures are cheap.
  bool attempt() {
    for (const int i : placed_) holders_[std::exchange(places_[i], -1)] = -1;
    placed_.clear();
    queue_ = {};
    for (const int i : anchored_) offer(i);
    if (!spread()) return false;
    const int first = draw(n_);
    for (int k = 0; k < n_; ++k) {
      const int root = roots_[(first + k) % n_];
      ++work_;
      if (places_[root] >= 0 || level_.flows.degree(root) == 0) continue;
      const int location = any_location(root);
      if (location < 0) return false;
      place(root, location);
      if (!spread()) return false;
    }
    return true;
  }

  // With -1 for those that have no flows.
  const Places& places() const { return places_; }

 private:
  struct Choice {
    int location = -1;
    int ties = 0;
    int placed_partners = 0;
  };

  // A try may run over the budget, but not without end.
  bool must_give_up() const { return work_ > 4 * budget_ || workers_.stopped(); }

  int draw(int count) { return random_[++draws_].below(count); }

  bool suits(int i, int location) const {
    return location < n_ && holders_[location] < 0 &&
           classes_.of_facility[i] == classes_.of_location[location] &&
           links_.degree(location) >= level_.flows.degree(i) && level_.allows(i, location);
  }

  int any_location(int i) {
    const std::vector<Cost>& classes = classes_.of_location;
    const Cost own = classes_.of_facility[i];
    const auto first = std::partition_point(by_class_.begin(), by_class_.end(),
                                            [&](int a) { return classes[a] < own; });
    const auto last =
        std::partition_point(first, by_class_.end(), [&](int a) { return classes[a] == own; });
    const auto count = static_cast<int>(last - first);
    for (int k = 0, start = draw(count); k < count; ++k, work_ += 3) {
      if (const int location = first[(start + k) % count]; suits(i, location)) return location;
    }
    return -1;
  }

  // Among the locations that are linked to those of all its placed partners, the cheapest.
  Choice choose(int i) {
    const Rows& flows = level_.flows;
    entries_.clear();
    int narrowest = -1;
    for (int e = flows.begin(i); e < flows.end(i); ++e) {
      const int there = level_.place_of(flows.columns[e], places_);
      if (there < 0) continue;
      entries_.emplace_back(e, there);
      if (narrowest < 0 || links_.degree(there) < links_.degree(narrowest)) narrowest = there;
    }
    Choice choice{-1, 0, static_cast<int>(entries_.size())};
    const Cost longest = longest_link(level_);
    Cost least = kNoCost;
    links_.each(narrowest, [&](int location, Cost) {
      if (!suits(i, location)) return;
      Cost cost = level_.placement_cost(i, location);
      for (const auto& [e, there] : entries_) {
        work_ += 8;
        if (level_.space->distance(location, there) > longest ||
            !level_.may_be_a_copy(e, location, there))
          return;
        cost += level_.flow_cost(e, location, there);
      }
      if (cost < least) choice.ties = 0;
      least = lesser(least, cost);
      if (cost == least && draw(++choice.ties) == 0) choice.location = location;
    });
    work_ += 60 + 3 * (flows.degree(i) + links_.degree(narrowest));
    return choice;
  }

  void offer(int i) {
    if (i >= n_ || places_[i] >= 0 || must_give_up()) return;
    const Choice choice = choose(i);
    queue_.emplace(-choice.ties, choice.placed_partners, -++draws_, i, ++versions_[i]);
  }

  void place(int i, int location) {
    constexpr int kHubDegree = 32;
    places_[i] = location;
    holders_[location] = i;
    placed_.push_back(i);
    const auto offer_partners = [&](int facility) {
      level_.flows.each(facility, [&](int partner, Cost) { offer(partner); });
    };
    offer_partners(i);
    // The partners of its neighbours have lost a choice.
    if (links_.degree(location) > kHubDegree) return;
    links_.each(location, [&](int beside, Cost) {
      const int neighbour = beside < n_ ? holders_[beside] : -1;
      if (neighbour >= 0 && level_.flows.degree(neighbour) <= kHubDegree) offer_partners(neighbour);
    });
  }

  bool spread() {
    while (!queue_.empty()) {
      const auto [ties, partners, age, i, version] = queue_.top();
      queue_.pop();
      if (places_[i] >= 0 || version != versions_[i]) continue;
      const int location = choose(i).location;
      if (location < 0 || must_give_up()) return false;
      place(i, location);
    }
    return !must_give_up();
  }

  const Level& level_;
  const Rows& links_;
  const Classes& classes_;
  int n_;
  std::int64_t budget_;
  const Workers& workers_;
  Random random_;
  std::int64_t draws_ = 0;
  std::int64_t work_ = 0;
  Places places_;
  Indices holders_;
  Indices placed_;
  Indices versions_;  // an offer counts only if it is the facility's latest
  Indices by_class_;  // the locations
  Indices roots_;
  Indices anchored_;
  std::vector<std::pair<int, int>> entries_;
  // The fewest ties first, then the most placed partners, then the oldest.
  std::priority_queue<std::tuple<int, int, std::int64_t, int, int>> queue_;
};

}  // namespace

std::optional<Places> grow(const Level& level, const GrowthBudget& budget, Random random,
                           Workers& workers) {
  const Rows links = shortest_links(level);
  const std::optional<Classes> classes = classify(level, links, workers);
  if (!classes) return {};
  // Restarts suit flows that fill the locations.
  const std::int64_t work =
      classes->has_spare_links ? budget.restarts * level.active() / level.size : budget.restarts;
  Growth growth(level, links, *classes, work, random, workers);
  std::optional<Places> places;
  while (!places && growth.work() < work && !workers.stopped()) {
    if (growth.attempt()) places = growth.places();
  }
  workers.spend(growth.work());
  if (!places && classes->has_spare_links)
    places = backtrack(level, links, longest_link(level), budget.backtracking, random[-2], workers);
  if (!places) return {};
  fill_vacancies(*places);
  if (!level.allowed.empty()) repair(level.allowed.rows(), *places);
  return places;
}

}  // namespace qap::sparse
