#include "cpu/sparse_sweeper.hpp"

#include <algorithm>

namespace qap::cpu {
namespace {

struct Link {
  int other;
  int flow;
};
using Links = std::vector<std::vector<Link>>;  // of each facility

template <class Entry>
class SparseSweeper final : public Sweeper {
 public:
  SparseSweeper(const Matrices<Entry>& matrices, std::shared_ptr<const Links> links)
      : Sweeper(matrices.n), m_(matrices), links_(std::move(links)), own_(m_.n), elsewhere_(m_.n) {}

  void build(int first, int last) override {
    for (int i = first; i < last; ++i) refresh(i);
  }

  void swap(Pair pair) override {
    std::swap(genes()[pair.i], genes()[pair.j]);
    for (const int moved : {pair.i, pair.j}) {
      refresh(moved);
      for (const Link& link : (*links_)[moved]) refresh(link.other);
    }
  }

  Move next_within(Pair from, Threshold threshold) override {
    const Gene* p = genes();
    const int n = m_.n;
    for (int i = from.i, first = from.j; i < n - 1; ++i, first = i + 1) {
      cost_everywhere(i);
      const Cost highest = threshold(i);
      const Cost bound = highest + own_[i];
      const int* elsewhere = elsewhere_.data();
      const int* own = own_.data();
      for (int j = first; j < n; ++j) {
        // Facility j can save no more than it now costs, which rules out nearly all swaps.
        const int partial = elsewhere[p[j]] - own[j];
        if (partial > bound || m_.interchangeable(i, j)) continue;
        const Cost delta = Cost{partial} - own[i] + cost_at(j, p[i]) +
                           2 * Cost{m_.flow(0, i)[j]} * m_.distance(0, p[i])[p[j]];
        if (delta <= highest) return {{i, j}, delta};
      }
    }
    return {};
  }

 private:
  int cost_at(int facility, int location) {
    const Gene* p = genes();
    const Entry* distances = m_.distance(0, location);
    int cost = 0;
    for (const Link& link : (*links_)[facility]) cost += link.flow * distances[p[link.other]];
    return cost;
  }

  void refresh(int facility) { own_[facility] = cost_at(facility, genes()[facility]); }

  void cost_everywhere(int facility) {
    const int n = m_.n;
    int* __restrict costs = elsewhere_.data();
    std::fill_n(costs, n, 0);
    for (const Link& link : (*links_)[facility]) {
      const Entry* __restrict distances = m_.distance(0, genes()[link.other]);
      const auto flow = static_cast<Entry>(link.flow);
      for (int l = 0; l < n; ++l) costs[l] += flow * distances[l];
    }
  }

  Matrices<Entry> m_;
  std::shared_ptr<const Links> links_;
  std::vector<int> own_;        // each facility's cost where it is
  std::vector<int> elsewhere_;  // one facility's cost at each location
};

template <class Entry>
SweeperMaker maker_for(const Matrices<Entry>& m) {
  const auto [nearest, farthest] = std::minmax_element(m.distance(0, 0), m.distance(0, m.n));
  auto links = std::make_shared<Links>(m.n);
  for (int i = 0; i < m.n; ++i) {
    Cost most = 0;
    for (int k = 0; k < m.n; ++k) {
      const Entry flow = m.flow(0, i)[k];
      if (flow < 0) return {};
      if (flow > 0) (*links)[i].push_back({k, flow});
      most += Cost{flow} * *farthest;
    }
    if (*nearest < 0 || most > INT32_MAX) return {};
  }
  return [m, links] { return std::make_unique<SparseSweeper<Entry>>(m, links); };
}

}  // namespace

SweeperMaker sparse_sweeper_maker(const Problem& problem) {
  const ProblemView view = problem.view();
  if (!view.sparse || view.terms != 1 || view.linear != nullptr || view.entry_bytes > 2) return {};
  return view.entry_bytes == 1 ? maker_for(Matrices<std::int8_t>(view))
                               : maker_for(Matrices<std::int16_t>(view));
}

}  // namespace qap::cpu
