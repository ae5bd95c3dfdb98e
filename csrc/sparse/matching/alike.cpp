#include "sparse/matching/alike.hpp"

#include <algorithm>
#include <unordered_map>

#include "sparse/colours.hpp"

namespace qap::sparse {
namespace {

Cost mixed(Cost hash, Cost value) {
  return static_cast<Cost>(Random(static_cast<std::uint64_t>(hash))[value].bits() >> 8);
}

// What sets each facility, and each location, apart without any edge.
std::pair<std::vector<Cost>, std::vector<Cost>> own_marks(const Level& level) {
  std::vector<Cost> of_facility(level.size);
  std::vector<Cost> of_location(level.size);
  for (const Entries* table : {&level.linear, &level.allowed}) {
    for (int i = 0; i < table->rows().size(); ++i) {
      table->rows().each(i, [&](int location, Cost value) {
        of_facility[i] = mixed(mixed(of_facility[i], location), value);
        of_location[location] = mixed(mixed(of_location[location], i), value);
      });
    }
  }
  for (int k = 0; k < level.size; ++k) {
    for (const auto& [own, theirs] : level.loops) {
      of_facility[k] = mixed(of_facility[k], own[k]);
      of_location[k] = mixed(of_location[k], theirs[k]);
    }
  }
  return {of_facility, of_location};
}

// For each node, how many the edges cannot tell from it. `mark(node, entry)` names the kind of an
// edge, or gives 0 to leave it out.
template <class Mark>
Indices counts_of_alike(const Rows& pattern, const std::vector<Cost>& own, Mark mark,
                        const StopFlag& stop) {
  Rows graph;
  for (int node = 0; node < static_cast<int>(own.size()); ++node) {
    for (int e = pattern.begin(node); e < pattern.end(node); ++e) {
      if (const Cost kind = mark(node, e); kind != 0) graph.add(pattern.columns[e], kind);
    }
    graph.add(node, own[node]);
    graph.end_row();
  }
  Workers workers(nullptr, stop);
  const Colours colours = colours_of(graph, workers);
  std::unordered_map<Colours::value_type, int> sizes;
  for (const auto colour : colours) ++sizes[colour];
  Indices counts;
  for (const auto colour : colours) counts.push_back(sizes[colour]);
  return counts;
}

}  // namespace

Indices counts_of_alike(const Level& level, const Places& places, const StopFlag& stop) {
  const auto [of_facility, of_location] = own_marks(level);
  const auto flow_mark = [&](int, int e) {
    Cost mark = 1;
    level.each_strand([&](const std::vector<Cost>& weights, const Space&, int) {
      mark = mixed(mark, weights[e]);
    });
    return mark;
  };
  const auto link_mark = [&](int a, int b) {
    Cost mark = 1;
    level.each_strand([&](const std::vector<Cost>&, const Space& space, int) {
      mark = mixed(mark, space.distance(a, b));
    });
    return mark;
  };
  const auto common_mark = [&](int i, int e) -> Cost {
    const int there = level.place_of(level.flows.columns[e], places);
    return level.flow_cost(e, places[i], there) == 0
               ? 0
               : mixed(flow_mark(i, e), link_mark(places[i], there));
  };
  Indices counts = counts_of_alike(level.flows, of_facility, flow_mark, stop);
  const Rows* links = level.space->links();
  if (links == nullptr) return counts;
  const Indices in_common = counts_of_alike(level.flows, of_facility, common_mark, stop);
  const Indices of_links = counts_of_alike(
      *links, of_location, [&](int a, int e) { return link_mark(a, links->columns[e]); }, stop);
  for (int i = 0; i < level.size; ++i)
    counts[i] = std::max({counts[i], in_common[i], of_links[places[i]]});
  return counts;
}

}  // namespace qap::sparse
