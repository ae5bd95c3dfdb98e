#include "recipes/cutting.hpp"

#include <algorithm>

#include "cellular/tuning.hpp"

namespace qap::cpu {
namespace {

// Some members of one side, in its order.
class Lineup {
 public:
  Lineup(const Groups& groups, const std::vector<Gene>& members, const Gene* genes) {
    std::vector<bool> is_in(groups.order.size());
    for (const Gene i : members) is_in[groups.of_locations ? genes[i] : i] = true;
    float rift = 0;
    for (std::size_t k = 0; k < is_in.size(); ++k) {
      if (is_in[groups.order[k]]) {
        if (!order_.empty()) rifts_.emplace_back(-rift, order_.size());
        order_.push_back(groups.order[k]);
        rift = 0;
      }
      rift = greater(rift, groups.rifts[k]);
    }
    std::sort(rifts_.begin(), rifts_.end());
  }

  // From 0 to 1: how much shallower the next rift is than those that make so many parts.
  double clarity(int parts) const {
    const double cut = rifts_[parts - 2].first;
    return cut == 0 ? 0 : 1 - rifts_[parts - 1].first / cut;
  }

  Parts split(int parts) const {
    std::vector<std::size_t> ends{order_.size()};
    for (int k = 0; k < parts - 1; ++k) ends.push_back(rifts_[k].second);
    std::sort(ends.begin(), ends.end());
    Parts result;
    const Gene* first = order_.data();
    for (const std::size_t end : ends) {
      result.emplace_back(first, order_.data() + end);
      first = order_.data() + end;
    }
    return result;
  }

 private:
  std::vector<Gene> order_;
  std::vector<std::pair<float, std::size_t>> rifts_;  // negated depth, and the members before it
};

Parts mapped(Parts parts, const Gene* map) {
  for (auto& part : parts) {
    for (Gene& member : part) member = map[member];
  }
  return parts;
}

}  // namespace

Cut cut(const std::vector<Groups>& sides, const std::vector<Gene>& members, const Gene* genes,
        const std::vector<Gene>& holders, Random random) {
  std::vector<Lineup> lines;
  lines.reserve(sides.size());
  for (const Groups& side : sides) lines.emplace_back(side, members, genes);
  int chosen = 0;
  double total = 0;
  for (int parts = 2; parts <= lesser(tuning::kMostParts, static_cast<int>(members.size()) / 2);
       ++parts) {
    const double odds = lines.front().clarity(parts) * lines.back().clarity(parts) * (parts - 1);
    total += odds;
    if (odds > 0 && random[parts].happens(to_chance(odds / total))) chosen = parts;
  }
  Cut result;
  for (std::size_t s = 0; s < sides.size() && chosen != 0; ++s) {
    (sides[s].of_locations ? result.locations : result.facilities) = lines[s].split(chosen);
  }
  if (result.facilities.empty()) result.facilities = mapped(result.locations, holders.data());
  if (result.locations.empty()) result.locations = mapped(result.facilities, genes);
  return result;
}

}  // namespace qap::cpu
