#include "sparse/matching/landmarks.hpp"

#include "sparse/growth.hpp"
#include "sparse/matching/evidence.hpp"

namespace qap::sparse {
namespace {

constexpr GrowthBudget kSampleBudget{0, 25'000'000};

Level with_flows_among(const Level& level, const std::vector<bool>& is_kept) {
  Level part;
  part.size = level.size;
  part.anchors = level.anchors;
  part.space = level.space;
  part.near = level.near;
  for (const Strand& strand : level.strands)
    part.strands.push_back({{}, strand.space, strand.back});
  part.allowed = level.allowed;
  part.crowdings = level.crowdings;
  for (int i = 0; i < level.size; ++i) {
    for (int e = level.flows.begin(i); is_kept[i] && e < level.flows.end(i); ++e) {
      const int j = level.flows.columns[e];
      if (j < level.size && !is_kept[j]) continue;
      part.flows.add(j, level.flows.values[e]);
      for (std::size_t s = 0; s < part.strands.size(); ++s)
        part.strands[s].weights.push_back(level.strands[s].weights[e]);
    }
    part.flows.end_row();
  }
  return part;
}

}  // namespace

std::optional<Landmarks> find_landmarks(const Level& level, Random random, Workers& workers) {
  std::vector<Cost> keys(level.size);
  for (int i = 0; i < level.size; ++i) keys[i] = -level.flows.degree(i);
  Indices order = identity(level.size);
  sort_by(order, keys);
  const auto hubs =
      static_cast<int>(static_cast<float>(level.active()) * between(0.02F, 0.08F, random[0])) + 1;
  const float share = between(0.1F, 0.5F, random[1]);
  std::vector<bool> is_kept(level.size);
  for (int k = 0; k < level.size; ++k)
    is_kept[order[k]] = k < hubs || between(0, 1, random[2][k]) < share;
  const Level part = with_flows_among(level, is_kept);
  workers.spend(50 * level.size + 5 * level.space->links()->entries());
  if (part.flows.entries() == 0) return {};
  std::optional<Places> places = grow(part, kSampleBudget, random[3], workers);
  if (!places) return {};
  return Landmarks{std::move(*places), {order.begin() + hubs, order.end()}};
}

}  // namespace qap::sparse
