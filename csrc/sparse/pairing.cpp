#include "sparse/pairing.hpp"

namespace qap::sparse {
namespace {

// Seeks pairs with a high sum of `scores`, and as few as it can that have no score.
class Pairing {
 public:
  Pairing(const Rows& scores, const Indices& order)
      : scores_(scores), order_(order), size_(scores.size()), mate_(size_, -1) {}

  Indices run() {
    for (const int i : order_) take_best_free(i);
    augment();
    join_the_rest();
    for (int pass = 0; pass < 3; ++pass) trade_mates();

    Indices pair_of(size_, size_ / 2);
    for (int i = 0, pairs = 0; i < size_; ++i) {
      if (mate_[i] > i) pair_of[i] = pair_of[mate_[i]] = pairs++;
    }
    return pair_of;
  }

 private:
  template <class Visit>
  void each_candidate(int i, Visit visit) const {
    scores_.each(i, [&](int j, Cost score) {
      if (j < size_ && score > 0) visit(j, score);
    });
  }

  Cost score(int i, int j) const {
    if (scores_.degree(j) < scores_.degree(i)) std::swap(i, j);
    for (int e = scores_.begin(i); e < scores_.end(i); ++e) {
      if (scores_.columns[e] == j) return scores_.values[e];
    }
    return 0;
  }

  void join(int i, int j) {
    mate_[i] = j;
    mate_[j] = i;
  }

  void take_best_free(int i) {
    if (mate_[i] >= 0) return;
    Ranked best;
    each_candidate(i, [&](int j, Cost score) {
      if (mate_[j] < 0) best = lesser(best, Ranked{-score, j});
    });
    if (best.cost != kNoCost) join(i, best.index);
  }

  // Shifts pairs along a path between two single things. It does not go round odd cycles.
  void augment() {
    Indices came_from(size_);
    std::vector<bool> seen(size_);  // what a failed search saw stays seen, which bounds the time
    Indices queue;
    for (const int root : order_) {
      if (mate_[root] >= 0 || seen[root]) continue;
      queue.assign(1, root);
      seen[root] = true;
      int end = -1;
      for (std::size_t next = 0; next < queue.size() && end < 0; ++next) {
        each_candidate(queue[next], [&, i = queue[next]](int j, Cost) {
          if (end >= 0 || seen[j]) return;
          came_from[j] = i;
          if (mate_[j] < 0) {
            end = j;
          } else {
            seen[j] = seen[mate_[j]] = true;
            queue.push_back(mate_[j]);
          }
        });
      }
      if (end < 0) continue;
      for (const int i : queue) seen[i] = seen[mate_[i] < 0 ? i : mate_[i]] = false;
      while (end >= 0) {
        const int displaced = mate_[came_from[end]];
        join(came_from[end], end);
        end = displaced;
      }
    }
  }

  // Those that hang on the same thing come together.
  void join_the_rest() {
    Indices rest;
    std::vector<Cost> hub(size_, size_);
    for (int i = 0; i < size_; ++i) {
      if (mate_[i] >= 0) continue;
      rest.push_back(i);
      if (scores_.degree(i) > 0) hub[i] = lesser(scores_.columns[scores_.begin(i)], size_ - 1);
    }
    sort_by(rest, hub);
    for (std::size_t k = 1; k < rest.size(); k += 2) join(rest[k - 1], rest[k]);
  }

  void trade_mates() {
    constexpr int kMostCandidates = 24;
    std::vector<Cost> held(size_);
    for (int i = 0; i < size_; ++i) held[i] = mate_[i] < 0 ? 0 : score(i, mate_[i]);
    for (const int i : order_) {
      if (mate_[i] < 0 || scores_.degree(i) > kMostCandidates) continue;
      each_candidate(i, [&](int j, Cost offered) {
        const int a = mate_[i];
        const int b = mate_[j];
        if (b < 0 || a == j || offered <= held[i]) return;
        const Cost left = score(a, b);
        if (offered + left <= held[i] + held[j]) return;
        join(i, j);
        join(a, b);
        held[i] = held[j] = offered;
        held[a] = held[b] = left;
      });
    }
  }

  const Rows& scores_;
  const Indices& order_;
  int size_;
  Indices mate_;
};

}  // namespace

Indices pair_facilities(const Rows& flows, Random random) {
  return Pairing(flows, shuffled(flows.size(), random)).run();
}

Indices pair_locations(const Rows& near, const Indices& order) {
  constexpr double kTopScore = 1 << 20;
  Cost low = kNoCost;
  Cost high = -kNoCost;
  for (const Cost distance : near.values) {
    low = lesser(low, distance);
    high = greater(high, distance);
  }
  Indices ranks = inverse(order);
  Rows scores;
  for (const int a : order) {
    // Up to the second nearest, and those not much farther.
    const Cost second = near.values[near.begin(a) + lesser(1, near.degree(a) - 1)];
    near.each(a, [&](int b, Cost distance) {
      if (distance > second && distance - second > second / 4) return;
      const double share =
          static_cast<double>(distance - low) / static_cast<double>(high - low + 1);
      scores.add(ranks[b], 1 + static_cast<Cost>(kTopScore * (1 - share * share)));
    });
    scores.end_row();
  }
  const Indices pair_of_rank = Pairing(scores, identity(scores.size())).run();
  for (int& rank : ranks) rank = pair_of_rank[rank];
  return ranks;
}

Indices shuffled(int size, Random random) {
  Indices order = identity(size);
  for (int k = 1; k < size; ++k) std::swap(order[k], order[random[k].below(k + 1)]);
  return order;
}

}  // namespace qap::sparse
