#include "sparse/matching/candidates.hpp"

#include <array>
#include <utility>

#include "sparse/matching/tally.hpp"

namespace qap::sparse {
namespace {

constexpr int kCandidates = 4;
constexpr int kChunk = 2048;                // nodes in a task
constexpr int kLargestHub = 512;            // a node with more links says too little about each
constexpr float kLeastShare = 0.01F;        // of its best candidate's chance, for another to vouch
constexpr std::size_t kEnoughSupport = 48;  // locations, after which no more candidates vouch
constexpr float kAllSure = 0.99F;
constexpr int kMostSteps = 400;

struct Candidate {
  int location = 0;
  float chance = 0;
};
using Shortlist = std::array<Candidate, kCandidates>;  // the likeliest first

class Spreading {
 public:
  Spreading(const Level& level, const Evidence& evidence, const Spread& spread,
            const Kernel& kernel, Workers& workers)
      : level_(level),
        evidence_(evidence),
        spread_(spread),
        kernel_(kernel),
        workers_(workers),
        nodes_(level.space->size()),
        lists_(nodes_),
        support_(evidence.directions.size(), std::vector<Graph>((nodes_ + kChunk - 1) / kChunk)) {
    for (int i = level.size; i < nodes_; ++i) lists_[i][0] = {level.anchors[i - level.size], 1};
  }

  float run() {
    float most = 0;
    for (int step = 0, calm = 0; step < kMostSteps && calm < 3; ++step) {
      each_chunk(nodes_, [&](int j, Tally& tally) { return vouch(j, tally); });
      std::vector<Shortlist> next = lists_;
      each_chunk(level_.size, [&](int i, Tally& tally) { return shortlist(i, tally, next[i]); });
      if (workers_.stopped()) break;
      lists_ = std::move(next);
      const float sure = share_out();
      calm = sure > 1.002F * most ? 0 : calm + 1;
      most = greater(most, sure);
      if (sure > kAllSure * static_cast<float>(level_.size)) break;
    }
    return most / static_cast<float>(level_.size);
  }

  // The likeliest pairs first. Those left over take the locations left over.
  Places round() const {
    std::vector<Cost> doubts;
    Indices order;
    for (int k = 0; k < level_.size * kCandidates; ++k) {
      const float chance = lists_[k / kCandidates][k % kCandidates].chance;
      doubts.push_back(static_cast<Cost>(-1e9F * chance));
      if (chance > kLeastShare) order.push_back(k);
    }
    sort_by(order, doubts);
    Places places(level_.size, -1);
    std::vector<bool> taken(level_.size);
    for (const int k : order) {
      const int location = lists_[k / kCandidates][k % kCandidates].location;
      if (places[k / kCandidates] >= 0 || taken[location]) continue;
      places[k / kCandidates] = location;
      taken[location] = true;
    }
    fill_vacancies(places);
    return places;
  }

 private:
  // `task` returns how many sums it made.
  void each_chunk(int nodes, const std::function<std::size_t(int, Tally&)>& task) {
    workers_.each((nodes + kChunk - 1) / kChunk, [&](int chunk) {
      Tally tally(level_.size);
      std::size_t sums = 0;
      for (int i = chunk * kChunk; i < lesser(nodes, (chunk + 1) * kChunk); ++i) {
        if (!workers_.stopped()) sums += 4 + task(i, tally);
      }
      workers_.spend(12 * static_cast<std::int64_t>(sums));
    });
  }

  // Lists the bits that j gives to each location that a partner of its might take.
  std::size_t vouch(int j, Tally& tally) {
    std::size_t sums = 0;
    for (std::size_t d = 0; d < support_.size(); ++d) {
      Graph& support = support_[d][j / kChunk];
      if (j % kChunk == 0) {
        support.starts.resize(1);
        support.columns.clear();
        support.values.clear();
      }
      const Graph& links = evidence_.links_back(d);
      for (const Candidate& candidate : lists_[j]) {
        if (candidate.chance <= kLeastShare * lists_[j][0].chance) break;
        if (tally.locations.size() > kEnoughSupport) break;
        if (links.degree(candidate.location) > kLargestHub) continue;
        links.each(candidate.location, [&](int a, float weight) {
          if (a < level_.size) tally.add(a, weight * candidate.chance);
        });
      }
      const std::vector<float>& roots = evidence_.directions[d].links.roots;
      const float odds = spread_.odds * static_cast<float>(nodes_);
      for (std::size_t k = 0; k < tally.locations.size(); ++k) {
        const int a = tally.locations[k];
        support.add(a, log2_of(1 + odds * tally.sums[k] / greater(roots[a] * roots[a], 1.0F)));
      }
      support.end_row();
      sums += tally.locations.size();
      tally.clear();
    }
    return sums;
  }

  // The partners' lists lie all over memory, and waiting for them would take most of the time.
  [[gnu::always_inline]] void prefetch(std::size_t d, int i) const {
    if (i >= level_.size) return;
    const Graph& flows = evidence_.directions[d].flows.edges;
    for (int k = flows.begin(i); k < flows.end(i); ++k) {
      const int j = flows.columns[k];
      const Graph& support = support_[d][j / kChunk];
      const int first = support.begin(j % kChunk);
      for (int e = first; e < lesser(support.end(j % kChunk) + 15, first + 48); e += 16) {
        __builtin_prefetch(support.columns.data() + lesser(e, support.entries()));
        __builtin_prefetch(support.values.data() + lesser(e, support.entries()));
      }
    }
  }

  std::size_t shortlist(int i, Tally& tally, Shortlist& list) const {
    for (std::size_t d = 0; d < support_.size(); ++d) {
      prefetch(d, i + 1);
      evidence_.directions[d].flows.edges.each(i, [&](int j, float weight) {
        support_[d][j / kChunk].each(j % kChunk,
                                     [&](int a, float bits) { tally.add(a, weight * bits); });
      });
    }
    const std::size_t count = tally.locations.size();
    for (const Direction& direction : evidence_.directions) {
      const float root =
          direction.flows.roots[i] * direction.links.mean_root / direction.flows.mean_root;
      for (std::size_t k = 0; k < count; ++k) {
        const float gap = root - direction.links.roots[tally.locations[k]];
        tally.sums[k] -= spread_.degrees * gap * gap;
      }
    }
    for (std::size_t k = 0; k < count && (level_.has_placement_costs() || level_.is_confined(i));
         ++k) {
      const int a = tally.locations[k];
      tally.sums[k] +=
          level_.allows(i, a) ? evidence_.bits_for(level_.placement_cost(i, a)) : -1e9F;
    }
    // One more sum stands for all the locations that nothing speaks for.
    const int width = tally.pad(-1e9F);
    tally.sums[count] = log2_of(static_cast<float>(nodes_));
    kernel_.exponentiate(width, tally.sums.data());
    list = {};
    float total = tally.sums[count];
    for (std::size_t k = 0; k < count; ++k) {
      Candidate candidate{tally.locations[k], tally.sums[k]};
      total += candidate.chance;
      if (candidate.chance <= list.back().chance) continue;
      for (Candidate& held : list) {
        if (candidate.chance > held.chance) std::swap(candidate, held);
      }
    }
    for (Candidate& held : list) held.chance /= total;
    tally.clear();
    return count;
  }

  // No location is given away more than once. Returns the sum of the best chances.
  float share_out() {
    std::vector<float> claims(level_.size);
    for (int i = 0; i < level_.size; ++i) {
      for (const Candidate& candidate : lists_[i]) claims[candidate.location] += candidate.chance;
    }
    double sure = 0;
    for (int i = 0; i < level_.size; ++i) {
      for (Candidate& candidate : lists_[i])
        candidate.chance /= greater(claims[candidate.location], 1.0F);
      sure += lists_[i][0].chance;
    }
    return static_cast<float>(sure);
  }

  const Level& level_;
  const Evidence& evidence_;
  Spread spread_;
  const Kernel& kernel_;
  Workers& workers_;
  int nodes_;  // the anchors too
  std::vector<Shortlist> lists_;
  std::vector<std::vector<Graph>> support_;  // by direction and chunk
};

}  // namespace

float match_from_pins(const Level& level, const Evidence& evidence, const Spread& spread,
                      const Kernel& kernel, Workers& workers, Places& places) {
  Spreading spreading(level, evidence, spread, kernel, workers);
  const float sure = spreading.run();
  places = spreading.round();
  return sure;
}

}  // namespace qap::sparse
