#include "recipes/regrouping.hpp"

#include <algorithm>
#include <numeric>

#include "cellular/operators.hpp"
#include "cellular/tuning.hpp"
#include "recipes/arrangement.hpp"
#include "recipes/cutting.hpp"
#include "recipes/quotient.hpp"

namespace qap::cpu {
namespace {

using Span = Groups::Span;
using Spans = std::vector<Span>;
using Facilities = std::vector<Gene>;

class Regrouper {
 public:
  Regrouper(const Problem& problem, const Windows& windows, const Regrouping& task,
            const StopFlag& stop, Gene* genes)
      : problem_(problem),
        windows_(windows),
        task_(task),
        stop_(stop),
        n_(problem.size()),
        side_(problem.groups().data()),
        now_(problem.view(), genes),
        mates_holders_(inverse({task.mate, task.mate + n_})) {}

  std::int64_t run() {
    if (task_.begins_at_the_top) on_trial([&] { rebuild({{0, n_}}); });
    while (ticks_ < task_.ticks && !stop_) {
      side_ = &problem_.groups()[below(problem_.groups().size())];
      if (below(tuning::kRoundsToATopRebuild) == 0) {
        on_trial([&] { rebuild({{0, n_}}); });
      } else {
        run_round(ticks_ + task_.ticks / tuning::kRegroupingRounds);
      }
    }
    return ticks_;
  }

 private:
  // A round keeps to one size of group, so that all sizes get about the same time.
  void run_round(std::int64_t end) {
    const Span member{below(n_), 1};
    const Spans around =
        spans_where([&](Span span) { return span.holds(member) && 4 * span.size <= n_; });
    if (around.empty()) return;
    const int size = any_of(around).size;
    const Spans level = spans_where([&](Span span) { return tuning::are_alike(span.size, size); });
    while (ticks_ < end && !stop_) on_trial([&] { change(any_of(level)); });
  }

  void change(Span group) {
    const int choice = below(tuning::kExchangeOdds + tuning::kRebuildOdds + tuning::kAdoptionOdds);
    const bool with_partners = below(2) == 0;
    Spans chosen{group};
    if (choice < tuning::kExchangeOdds) {
      if (!add_peer(group, chosen)) return;
      for (int k = 0; k < 2 && with_partners; ++k) add_partner(chosen[k], chosen);
      exchange_pairs(chosen);
    } else if (choice < tuning::kExchangeOdds + tuning::kRebuildOdds) {
      if (with_partners) add_partner(group, chosen);
      rebuild(chosen);
    } else {
      adopt(group);
    }
  }

  void exchange_pairs(const Spans& groups) {
    for (std::size_t k = 0; k + 1 < groups.size(); k += 2) {
      const Facilities a = members_of({groups[k]});
      const Facilities b = members_of({groups[k + 1]});
      for (std::size_t x = 0; x < lesser(a.size(), b.size()); ++x)
        now_.move(a[x], now_.genes()[b[x]]);
    }
    Parts parts;
    for (const Span group : groups) parts.push_back(members_of({group}));
    for (const Facilities& part : parts) arrange(part);
    if (search_among(members_of(groups))) return;
    for (const Facilities& part : parts) search_among(part);
  }

  // Without groups of both kinds, a shuffle loses which facilities belong together.
  void rebuild(const Spans& groups) {
    const Facilities members = members_of(groups);
    const auto count = static_cast<int>(members.size());
    if (problem_.groups().size() == 2 || count < tuning::kLeastCut ||
        (count <= tuning::kLargestWindow && below(2) == 0)) {
      const Shuffle shuffle(draw(), count);
      for (int k = 0; k < count; ++k) now_.move(members[k], now_.genes()[members[shuffle(k)]]);
    }
    arrange(members);
    search_among(members);
  }

  // Takes the group as the mate has it.
  void adopt(Span group) {
    const std::vector<Gene> before = now_.copy();
    for (int k = group.first; k < group.end(); ++k) {
      const int facility = side_->of_locations ? mates_holders_[side_->order[k]] : side_->order[k];
      now_.move(facility, task_.mate[facility]);
    }
    search_among(now_.moved_since(before));
  }

  // From the top down: places the groups among the members, and then those within each.
  void arrange(const Facilities& members) {  // NOLINT(misc-no-recursion)
    const auto count = static_cast<int>(members.size());
    if (count < tuning::kLeastCut || stop_) return;
    const Cut parts = cut(problem_.groups(), members, now_.genes(), now_.holders(), draw());
    const auto k = static_cast<int>(parts.facilities.size());
    if (k == 0) return;
    std::vector<Gene> sites(k);
    randomize(OneThread{}, k, draw(), sites.data());
    const int steps = k * below(tuning::kMostStepsPerGroup);  // short searches end apart
    ticks_ +=
        windows_.solve(quotient(problem_.view(), now_.genes(), parts), steps, draw(), stop_, sites);
    ticks_ += 100 * k * k + n_ * (10 + count + k * (3 + k / 4));
    Parts moved;
    for (int a = 0; a < k; ++a) {
      const Facilities& part = parts.facilities[a];
      const std::vector<Gene>& site = parts.locations[sites[a]];
      const auto is_there = [&](Gene i) {
        return std::find(site.begin(), site.end(), now_.genes()[i]) != site.end();
      };
      if (std::all_of(part.begin(), part.end(), is_there)) continue;
      for (std::size_t x = 0; x < lesser(part.size(), site.size()); ++x)
        now_.move(part[x], site[x]);
      moved.push_back(part);
    }
    for (const Facilities& part : moved) arrange(part);
    if (count <= tuning::kLargestWindow) return;  // the caller searches them together
    for (const Facilities& part : moved) search_among(part);
  }

  // Returns false if they are too many.
  bool search_among(const Facilities& members) {
    const auto count = static_cast<int>(members.size());
    if (count > tuning::kLargestWindow) return false;
    if (count < 2 || stop_) return true;
    ticks_ += windows_.improve(members, tuning::window_steps(count), draw(), stop_, now_.genes());
    now_.note_holders();
    return true;
  }

  // Adds a like group, most often from nearby, and rather one of the same size.
  bool add_peer(Span group, Spans& chosen) {
    Spans around =
        spans_where([&](Span span) { return span.holds(group) && span.size >= 2 * group.size; });
    around.push_back({0, n_});
    const Span near = any_of(around);
    const Spans peers =
        spans_where([&](Span span) { return near.holds(span) && may_join(span, chosen); });
    if (peers.empty()) return false;
    const Span peer = any_of(peers);
    chosen.push_back(peer.size == group.size ? peer : any_of(peers));
    return true;
  }

  // Adds the like group with which `group` shares the most cost.
  void add_partner(Span group, Spans& chosen) {
    const Spans free = spans_where([&](Span span) { return may_join(span, chosen); });
    if (free.empty()) return;
    const std::vector<Cost> shared = now_.costs_shared_with(members_of({group}));
    std::vector<Cost> sums{0};
    for (const Gene i : members_of({{0, n_}})) sums.push_back(sums.back() + shared[i]);
    const auto pull = [&](Span span) {
      return std::abs(sums[span.end()] - sums[span.first]) / span.size;
    };
    chosen.push_back(*std::max_element(free.begin(), free.end(),
                                       [&](Span a, Span b) { return pull(a) < pull(b); }));
    ticks_ += std::int64_t{2} * (group.size + 3) * n_;
  }

  static bool may_join(Span span, const Spans& chosen) {
    return tuning::are_alike(span.size, chosen[0].size) &&
           std::none_of(chosen.begin(), chosen.end(),
                        [&](Span other) { return other.meets(span); });
  }

  template <class Change>
  void on_trial(Change make_change) {
    const std::vector<Gene> before = now_.copy();
    make_change();
    ticks_ += std::int64_t{4} * n_ * (1 + now_.keep_the_better(before));
  }

  template <class Test>
  Spans spans_where(Test test) {
    ticks_ += 200 + 4 * static_cast<std::int64_t>(side_->spans.size());
    Spans found;
    std::copy_if(side_->spans.begin(), side_->spans.end(), std::back_inserter(found), test);
    return found;
  }

  Facilities members_of(const Spans& groups) const {
    Facilities members;
    for (const Span group : groups) {
      for (int k = group.first; k < group.end(); ++k) {
        members.push_back(side_->of_locations ? now_.holders()[side_->order[k]] : side_->order[k]);
      }
    }
    return members;
  }

  Random draw() { return task_.random[draws_++]; }
  int below(std::size_t limit) { return draw().below(static_cast<int>(limit)); }
  Span any_of(const Spans& spans) { return spans[below(spans.size())]; }

  const Problem& problem_;
  const Windows& windows_;
  const Regrouping& task_;
  const StopFlag& stop_;
  int n_;
  const Groups* side_;  // that the spans in use belong to
  Arrangement now_;
  std::vector<Gene> mates_holders_;
  std::int64_t draws_ = 0;
  std::int64_t ticks_ = 0;
};

}  // namespace

std::int64_t regroup(const Problem& problem, const Windows& windows, const Regrouping& task,
                     const StopFlag& stop, Gene* genes) {
  return Regrouper(problem, windows, task, stop, genes).run();
}

}  // namespace qap::cpu
