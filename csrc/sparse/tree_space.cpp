#include "sparse/space.hpp"

namespace qap::sparse {
namespace {

class TreeSpace final : public Space {
 public:
  TreeSpace(int size, Tiers tiers) : Space(size), tiers_(std::move(tiers)) {}

  Cost least() const override { return *std::min_element(costs().begin(), costs().end()); }
  Cost farthest() const override { return *std::max_element(costs().begin(), costs().end()); }
  const Tiers* tiers() const override { return &tiers_; }

  Cost distance(int from, int to) const override {
    for (std::size_t tier = 0; tier < costs().size(); ++tier) {
      if (tiers_.groups[tier][from] != tiers_.groups[tier][to]) return costs()[tier];
    }
    return 0;
  }

  void weigh(const Steps& steps) const override {
    steps.weigh([this](int from) { return [this, from](int to) { return distance(from, to); }; });
  }

  // With the groups in a row, a location's nearest stand on either side of it.
  Rows nearest(int among) const override {
    Indices order = identity(size());
    std::vector<Cost> keys(size());
    for (auto groups = tiers_.groups.rbegin(); groups != tiers_.groups.rend(); ++groups) {
      for (int k = 0; k < size(); ++k) keys[order[k]] = Cost{(*groups)[order[k]]} * size() + k;
      sort_by(order, keys);
    }
    Indices row;
    Indices rank(size());
    for (const int location : order) {
      rank[location] = static_cast<int>(row.size());
      if (location < among) row.push_back(location);
    }
    Rows near;
    for (int from = 0; from < size(); ++from) {
      int left = rank[from] - 1;
      int right = rank[from] + (from < among ? 1 : 0);
      for (std::size_t count = 0; count < kNear && (left >= 0 || right < among); ++count) {
        const Cost to_left = left >= 0 ? distance(from, row[left]) : kNoCost;
        const Cost to_right = right < among ? distance(from, row[right]) : kNoCost;
        const bool go_left = to_left < to_right || (to_left == to_right && count % 2 == 0);
        near.add(go_left ? row[left--] : row[right++], lesser(to_left, to_right));
      }
      near.end_row();
    }
    return near;
  }

  // A pair stands where its first member does.
  CoarseSpace coarsened(const Rows& pairs, bool) const override {
    Tiers coarse{std::vector<Indices>(costs().size()), costs()};
    for (std::size_t tier = 0; tier < costs().size(); ++tier) {
      for (int pair = 0; pair < pairs.size(); ++pair) {
        coarse.groups[tier].push_back(tiers_.groups[tier][pairs.columns[pairs.begin(pair)]]);
      }
    }
    return {tree_space(std::move(coarse)), 1};
  }

 private:
  const std::vector<Cost>& costs() const { return tiers_.costs; }

  Tiers tiers_;
};

}  // namespace

SpacePtr tree_space(Tiers tiers) {
  const auto size = static_cast<int>(tiers.groups.front().size());
  return std::make_shared<TreeSpace>(size, std::move(tiers));
}

}  // namespace qap::sparse
