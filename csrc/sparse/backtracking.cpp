#include "sparse/backtracking.hpp"

#include <cmath>
#include <utility>

namespace qap::sparse {
namespace {

// Figures of a node that its place must reach, each worked out when first asked for.
class Profiles {
 public:
  Profiles(const Rows& graph, int nodes, std::int64_t& work)
      : graph_(graph), work_(work), triangles_(nodes, -1), degrees_(nodes), marks_(nodes, -1) {}

  // Of the neighbours, the highest first. Anchors count as nothing.
  const Indices& degrees(int node) {
    Indices& list = degrees_[node];
    if (!list.empty()) return list;
    graph_.each(node,
                [&](int other, Cost) { list.push_back(moves(other) ? graph_.degree(other) : 0); });
    std::sort(list.rbegin(), list.rend());
    work_ += 30 * graph_.degree(node);
    return list;
  }

  std::int64_t triangles(int node) {
    std::int64_t& count = triangles_[node];
    if (count >= 0) return count;
    count = 0;
    graph_.each(node, [&](int other, Cost) {
      if (moves(other)) marks_[other] = node;
    });
    graph_.each(node, [&](int other, Cost) {
      if (!moves(other)) return;
      graph_.each(other,
                  [&](int third, Cost) { count += moves(third) && marks_[third] == node ? 1 : 0; });
      work_ += 2 * graph_.degree(other);
    });
    return count;
  }

 private:
  bool moves(int node) const { return node < static_cast<int>(marks_.size()); }

  const Rows& graph_;
  std::int64_t& work_;
  std::vector<std::int64_t> triangles_;
  std::vector<Indices> degrees_;
  Indices marks_;
};

// The steps from `root` to each of the first `nodes`, or `nodes` where that is more than `most`.
Indices steps_from(const Rows& graph, int nodes, int root, int most, std::int64_t& work) {
  Indices steps(nodes, nodes);
  Indices queue{root};
  steps[root] = 0;
  for (std::size_t next = 0; next < queue.size() && steps[queue[next]] < most; ++next) {
    graph.each(queue[next], [&](int node, Cost) {
      if (node >= nodes || steps[node] < nodes) return;
      steps[node] = steps[queue[next]] + 1;
      queue.push_back(node);
    });
    work += 10 + 3 * graph.degree(queue[next]);
  }
  work += nodes / 4;
  return steps;
}

// Every facility with a placed partner has a list of the locations that are left to it. The one
// with the shortest list goes next, and sooner if it has often been the dead end.
class Backtracking {
 public:
  Backtracking(const Level& level, const Rows& links, Cost longest, Random random,
               const Workers& workers)
      : level_(level),
        flows_(level.flows),
        links_(links),
        longest_(longest),
        n_(level.size),
        random_(random),
        workers_(workers),
        needs_(flows_, n_, work_),
        offers_(links, n_, work_),
        places_(n_, -1),
        holders_(n_, -1),
        unplaced_(n_),
        placed_(n_),
        vacant_(n_),
        taken_(n_),
        starts_(n_),
        blame_(n_, 1),
        lists_(n_) {
    const auto movable = [&](const Rows& graph, int node) {
      int count = 0;
      graph.each(node, [&](int other, Cost) { count += other < n_ ? 1 : 0; });
      return count;
    };
    for (int k = 0; k < n_; ++k) {
      unplaced_[k] = movable(flows_, k);
      vacant_[k] = movable(links, k);
      if (flows_.degree(k) > 0) pattern_.push_back(k);
    }
    work_ += 20 * n_ + links.entries();
  }

  std::int64_t work() const { return work_; }
  const Places& places() const { return places_; }

  bool run(std::int64_t budget) {
    for (const int i : pattern_) {
      for (int e = flows_.begin(i); e < flows_.end(i); ++e) {
        const int partner = flows_.columns[e];
        if (partner >= n_ && !narrow(i, e, level_.place_of(partner, places_))) return false;
      }
    }
    // Tries grow and shrink by the ruler sequence, since no one length suits all graphs. Every
    // other one takes the pattern to be cut out with all its links, which rules out far more.
    bool may_be_cut_out = true;
    for (std::int64_t tries = 2; work_ < budget && !workers_.stopped(); ++tries) {
      is_cut_out_ = may_be_cut_out && tries % 2 == 1;
      const std::int64_t length = tries / 2 & -(tries / 2);
      const Outcome outcome = search(static_cast<std::int64_t>(pattern_.size()) * length, budget);
      if (outcome == kFound || (outcome == kNone && !is_cut_out_)) return outcome == kFound;
      may_be_cut_out = may_be_cut_out && outcome != kNone;
      for (; !choices_.empty(); choices_.pop_back()) undo(choices_.back());
    }
    return false;
  }

 private:
  enum Outcome : std::uint8_t { kFound, kNone, kGaveUp };

  // A range of `store_`.
  struct List {
    int first = 0;
    int last = -1;
    bool exists() const { return last >= 0; }
  };

  struct Choice {
    int facility;
    Indices locations;  // that are yet to be tried, the most promising last
    std::size_t trail;
    std::size_t store;
  };

  Outcome search(std::int64_t dead_ends, std::int64_t budget) {
    while (choices_.size() < pattern_.size()) {
      choices_.push_back(next_choice());
      while (!take_next_location(choices_.back())) {
        choices_.pop_back();
        if (choices_.empty()) return kNone;
        if (--dead_ends < 0) return kGaveUp;
      }
      if (work_ > budget || workers_.stopped()) return kGaveUp;
    }
    return kFound;
  }

  Choice next_choice() {
    const int i = next_facility();
    std::vector<std::pair<std::int64_t, int>> ranked;
    const auto rank = [&](int location) {
      if (!is_open(i, location)) return;
      // Room for its partners is a help, and a leaf should leave the room to others.
      std::int64_t room = unplaced_[i] > 0 ? vacant_[location] : 4096 / (1 + vacant_[location]);
      if (choices_.empty()) room = room * 1024 / (1 + 8 * starts_[location]);
      ranked.emplace_back((1 + room) * (16 + random_[++draws_].below(48)), location);
    };
    for (int k = lists_[i].first; k < lists_[i].last; ++k) rank(store_[k]);
    for (int location = 0; location < n_ && !lists_[i].exists(); ++location) {
      if (suits(i, location)) rank(location);
    }
    std::sort(ranked.begin(), ranked.end());
    Choice choice{i, Indices(ranked.size()), trail_.size(), store_.size()};
    for (std::size_t k = 0; k < ranked.size(); ++k) choice.locations[k] = ranked[k].second;
    work_ += 100 + 30 * static_cast<std::int64_t>(ranked.size());
    blame_[i] += ranked.empty() ? 1 : 0;
    return choice;
  }

  // Among equals, the one whose list is the newest, so that a ring is laid from one end.
  int next_facility() {
    int best = -1;
    double least = HUGE_VAL;
    for (auto change = trail_.rbegin(); change != trail_.rend(); ++change) {
      const int i = change->first;
      if (change->second.exists() || places_[i] >= 0) continue;
      const double choices = lists_[i].last - lists_[i].first - 0.99;
      const double score = choices / (blame_[i] * (0.1 + unplaced_[i]));
      if (score < least) best = i;
      least = lesser(least, score);
    }
    work_ += 2 * static_cast<std::int64_t>(trail_.size());
    if (best >= 0) return best;
    for (const int i : pattern_) {
      const double score = -1.0 * flows_.degree(i) * blame_[i] * (16 + random_[++draws_].below(16));
      if (places_[i] >= 0 || score >= least) continue;
      best = i;
      least = score;
    }
    work_ += 5 * static_cast<std::int64_t>(pattern_.size());
    return best;
  }

  // As things stand.
  bool is_open(int i, int location) const {
    return holders_[location] < 0 && vacant_[location] >= unplaced_[i] &&
           (!is_cut_out_ || taken_[location] == placed_[i]);
  }

  bool suits(int i, int location) {
    work_ += 6;
    if (links_.degree(location) < flows_.degree(i) || !level_.allows(i, location)) return false;
    if (!radii_.empty() && steps_[location] > radii_[i]) return false;
    const Indices& needed = needs_.degrees(i);
    work_ += flows_.degree(i);
    return std::equal(needed.begin(), needed.end(), offers_.degrees(location).begin(),
                      std::less_equal<>()) &&
           (needs_.triangles(i) == 0 || needs_.triangles(i) <= offers_.triangles(location));
  }

  bool carries(int entry, int here, int there) const {
    if (!level_.may_be_a_copy(entry, here, there)) return false;
    if (level_.is_plain() || longest_ >= 0) return level_.space->distance(here, there) <= longest_;
    return std::all_of(level_.strands.begin(), level_.strands.end(), [&](const Strand& strand) {
      return strand.weights[entry] == 0 || strand.space->distance(here, there) < 0;
    });
  }

  // Keeps those of its locations that can carry a flow of its own to `there`.
  bool narrow(int i, int entry, int there) {
    const List old = lists_[i];
    const auto first = static_cast<int>(store_.size());
    const auto keep = [&](int location) {
      work_ += 10;
      if (is_open(i, location) && carries(entry, location, there)) store_.push_back(location);
    };
    for (int k = old.first; k < old.last; ++k) keep(store_[k]);
    if (!old.exists()) {
      links_.each(there, [&](int location, Cost) {
        if (location < n_ && suits(i, location)) keep(location);
      });
    }
    trail_.emplace_back(i, old);
    lists_[i] = {first, static_cast<int>(store_.size())};
    blame_[i] += lists_[i].last == first ? 1 : 0;
    return lists_[i].last > first;
  }

  // Returns whether all those placed beside it still have room for their partners.
  bool count(int i, int location, int change) {
    flows_.each(i, [&](int partner, Cost) {
      if (partner >= n_) return;
      unplaced_[partner] += change;
      placed_[partner] -= change;
    });
    bool has_room = true;
    links_.each(location, [&](int beside, Cost) {
      if (beside >= n_) return;
      vacant_[beside] += change;
      taken_[beside] -= change;
      const int holder = holders_[beside];
      has_room = has_room && (holder < 0 || vacant_[beside] >= unplaced_[holder]);
    });
    work_ += 30 + 3 * (flows_.degree(i) + links_.degree(location));
    return has_room;
  }

  // No facility can be farther from the first than it is by flows. Only a ring needs telling.
  void measure_from(int root, int location) {
    radii_ = steps_from(flows_, n_, root, n_, work_);
    int most = 0;
    for (const int i : pattern_) most = greater(most, radii_[i] < n_ ? radii_[i] : 0);
    steps_ = steps_from(links_, n_, location, most, work_);
  }

  bool place(int i, int location) {
    places_[i] = location;
    holders_[location] = i;
    if (choices_.size() == 1) ++starts_[location];
    if (!count(i, location, -1)) {
      ++blame_[i];
      return false;
    }
    if (choices_.size() == 1 && needs_.triangles(i) == 0) measure_from(i, location);
    for (int e = flows_.begin(i); e < flows_.end(i); ++e) {
      const int partner = flows_.columns[e];
      if (partner >= n_ || places_[partner] >= 0) continue;
      if (!narrow(partner, flows_.find(partner, i), location)) return false;
    }
    return true;
  }

  void undo(const Choice& choice) {
    const int location = std::exchange(places_[choice.facility], -1);
    if (location < 0) return;
    holders_[location] = -1;
    count(choice.facility, location, 1);
    for (; trail_.size() > choice.trail; trail_.pop_back())
      lists_[trail_.back().first] = trail_.back().second;
    store_.resize(choice.store);
    if (&choice == &choices_.front()) radii_.clear();
  }

  bool take_next_location(Choice& choice) {
    for (undo(choice); !choice.locations.empty(); undo(choice)) {
      const int location = choice.locations.back();
      choice.locations.pop_back();
      if (place(choice.facility, location)) return true;
    }
    return false;
  }

  const Level& level_;
  const Rows& flows_;
  const Rows& links_;
  Cost longest_;
  int n_;
  Random random_;
  const Workers& workers_;
  std::int64_t draws_ = 0;
  std::int64_t work_ = 0;
  Profiles needs_;
  Profiles offers_;
  Indices pattern_;  // the facilities that have flows
  Places places_;
  Indices holders_;
  Indices unplaced_;  // these two count each facility's partners
  Indices placed_;
  Indices vacant_;  // and these each location's neighbours
  Indices taken_;
  Indices starts_;           // how often a try has begun at each location
  bool is_cut_out_ = false;  // the try allows no link between facilities that have no flow
  std::vector<double> blame_;
  Indices radii_;  // see measure_from
  Indices steps_;
  std::vector<List> lists_;
  Indices store_;
  std::vector<std::pair<int, List>> trail_;  // the lists that were replaced
  std::vector<Choice> choices_;
};

}  // namespace

std::optional<Places> backtrack(const Level& level, const Rows& links, Cost longest,
                                std::int64_t work, Random random, Workers& workers) {
  Backtracking search(level, links, longest, random, workers);
  const bool has_found = search.run(work);
  workers.spend(search.work());
  return has_found ? std::optional(search.places()) : std::nullopt;
}

}  // namespace qap::sparse
