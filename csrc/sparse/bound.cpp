#include "sparse/bound.hpp"

#include <numeric>

namespace qap::sparse {
namespace {

// Each pair once, and only those of which one end can move.
void append_upper(const Rows& rows, const std::vector<Cost>& values, int movable,
                  std::vector<Cost>& list) {
  for (int row = 0; row < movable; ++row) {
    for (int e = rows.begin(row); e < rows.end(row); ++e) {
      if (rows.columns[e] > row) list.push_back(values[e]);
    }
  }
}

// The least sum of products of two lists, each with as many more zeros as it likes.
Cost least_pairing(std::vector<Cost> a, std::vector<Cost> b) {
  std::sort(a.begin(), a.end());
  std::sort(b.begin(), b.end());
  Cost sum = 0;
  for (std::size_t k = 0; k < lesser(a.size(), b.size()); ++k) {
    sum += lesser<Cost>(a[k], 0) * greater<Cost>(b[b.size() - 1 - k], 0);
    sum += lesser<Cost>(b[k], 0) * greater<Cost>(a[a.size() - 1 - k], 0);
  }
  return sum;
}

// Of the strands from `first` to `last`, which are those of one term.
Cost term_bound(const Level& level, const Strand* first, const Strand* last) {
  std::vector<Cost> weights;
  std::vector<Cost> lengths;
  for (const Strand* strand = first; strand <= last; ++strand) {
    append_upper(level.flows, strand->weights, level.size, weights);
    if (const Rows* links = strand->space->links())
      append_upper(*links, links->values, level.size, lengths);
  }
  const Space& space = *first->space;
  if (space.links() != nullptr) return least_pairing(std::move(weights), std::move(lengths));
  const Cost least = space.least();
  const Cost farthest = space.farthest();
  Cost sum = 0;
  for (const Cost weight : weights) sum += weight * (weight > 0 ? least : farthest);
  return sum;
}

Cost flow_bound(const Level& level) {
  const std::vector<Strand> plain{
      {level.is_plain() ? level.flows.values : std::vector<Cost>{}, level.space, 0}};
  const std::vector<Strand>& strands = level.is_plain() ? plain : level.strands;
  Cost sum = 0;
  for (std::size_t s = 0; s < strands.size(); s = strands[s].back + 1)
    sum += term_bound(level, &strands[s], &strands[strands[s].back]);
  for (const Crowding& crowding : level.crowdings) {
    std::vector<Cost> costs;
    append_upper(crowding.costs.rows(), crowding.costs.rows().values, level.size, costs);
    for (const Cost cost : costs) sum += lesser<Cost>(cost, 0);
  }
  return sum;
}

Cost placement_bound(const Level& level) {
  Cost sum = 0;
  for (auto [own, theirs] : level.loops) {
    std::sort(own.begin(), own.end());
    std::sort(theirs.begin(), theirs.end());
    sum += std::inner_product(own.begin(), own.end(), theirs.rbegin(), Cost{0});
  }
  const Rows& linear = level.linear.rows();
  for (int i = 0; i < linear.size(); ++i) {
    Cost least = linear.degree(i) < level.size ? 0 : kNoCost;
    linear.each(i, [&](int, Cost value) { least = lesser(least, value); });
    sum += least;
  }
  return sum;
}

}  // namespace

Cost bound_of(const Level& level) { return flow_bound(level) + placement_bound(level); }

}  // namespace qap::sparse
