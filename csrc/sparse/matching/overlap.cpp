#include "sparse/matching/overlap.hpp"

#include <cmath>

#include "common/random.hpp"

namespace qap::sparse {
namespace {

constexpr std::size_t kWishes = 16;  // of a facility's linear costs, the least
constexpr double kFirstHeat = 2;     // in gains of a heavy edge; hubs settle there
constexpr double kLastHeat = 0.08;   // in gains of a light one

void add_reaches(const Rows& rows, const std::vector<Cost>& values, std::vector<Reach>& known) {
  known.resize(rows.size());
  for (int node = 0; node < rows.size(); ++node) {
    for (int e = rows.begin(node); e < rows.end(node); ++e) {
      const auto size = static_cast<double>(std::abs(values[e]));
      known[node] = {known[node].sum + size, greater(known[node].most, size)};
    }
  }
}

struct Sizes {
  double light = 1;  // the lower quartile
  double heavy = 1;  // the root of the mean square
  bool is_even = true;
};

Sizes sizes_of(const std::vector<Cost>& values) {
  std::vector<double> sizes;
  double squares = 0;
  for (const Cost value : values) {
    if (value == 0) continue;
    sizes.push_back(static_cast<double>(std::abs(value)));
    squares += sizes.back() * sizes.back();
  }
  if (sizes.empty()) return {1, 1, false};
  const auto quartile = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() / 4);
  std::nth_element(sizes.begin(), quartile, sizes.end());
  return {*quartile, std::sqrt(squares / static_cast<double>(sizes.size())),
          std::equal(values.begin() + 1, values.end(), values.begin())};
}

// The root mean square of what a move to anywhere changes in the placement cost.
double spread_of_placings(const Level& level) {
  constexpr int kSamples = 1024;
  double squares = 0;
  for (int k = 0; k < kSamples && level.has_placement_costs(); ++k) {
    const auto drawn = [&](int what) { return Random(k)[what].below(level.size); };
    const auto change = static_cast<double>(level.placement_cost(drawn(0), drawn(1)) -
                                            level.placement_cost(drawn(0), drawn(2)));
    squares += change * change;
  }
  return std::sqrt(squares / kSamples);
}

Indices twins_of(const Rows& flows) {
  Indices twins(flows.entries(), flows.entries());
  Indices next(flows.starts);
  for (int e = 0; e < flows.entries(); ++e) {
    if (flows.columns[e] < flows.size()) twins[e] = next[flows.columns[e]]++;
  }
  return twins;
}

Rows own_choices(const Level& level) {
  Rows wishes;
  std::vector<std::pair<Cost, int>> offers;
  for (int i = 0; i < level.size; ++i) {
    offers.clear();
    if (!level.linear.empty()) {
      level.linear.rows().each(i, [&](int location, Cost cost) {
        if (level.allows(i, location)) offers.emplace_back(cost, location);
      });
    }
    const std::size_t count = lesser(offers.size(), kWishes);
    std::partial_sort(offers.begin(), offers.begin() + static_cast<std::ptrdiff_t>(count),
                      offers.end());
    for (std::size_t k = 0; k < count; ++k) wishes.add(offers[k].second, 0);
    if (level.is_confined(i))
      level.allowed.rows().each(i, [&](int location, Cost) { wishes.add(location, 0); });
    wishes.end_row();
  }
  return wishes;
}

}  // namespace

LinkFilter::LinkFilter(const Rows& links) {
  constexpr std::int64_t kCachedWords = 1 << 17;
  const int width = (links.size() + 63) / 64;
  const std::int64_t side_by_side = std::int64_t{width} * links.size();
  const std::int64_t words = greater(kCachedWords, 2 * std::int64_t{links.entries()});
  is_exact_ = side_by_side <= words;
  bits_.resize(is_exact_ ? side_by_side : words + width);
  for (int a = 0; a < links.size(); ++a) {
    windows_.push_back(is_exact_ ? a * width : Random(a).below(static_cast<int>(words)));
    links.each(a, [&](int b, Cost) { bits_[windows_[a] + b / 64] |= 1ULL << b % 64; });
  }
}

Overlap::Overlap(const Level& level)
    : filter(*level.space->links()), twins(twins_of(level.flows)), wishes(own_choices(level)) {
  double heavy = 0;  // these two are gains of an edge
  double light = HUGE_VAL;
  level.each_strand([&](const std::vector<Cost>& weights, const Space& space, int) {
    const Rows& links = *space.links();
    add_reaches(level.flows, weights, of_facility);
    add_reaches(links, links.values, of_location);
    const Sizes flow = sizes_of(weights);
    const Sizes link = sizes_of(links.values);
    heavy = greater(heavy, flow.heavy * link.heavy);
    light = lesser(light, flow.light * link.light);
    if (flow.is_even && link.is_even && filter.is_exact() && level.is_plain())
      even_gain = -static_cast<double>(weights[0] * links.values[0]);
  });
  // A hub has more to gain, and more places to try.
  for (int i = 0; i < level.size; ++i) {
    const double count = 2 * std::sqrt(greater(level.flows.degree(i), 1));
    proposals.push_back(level.cares(i) ? static_cast<int>(std::lround(count)) : 0);
  }

  // Roots are rounded alike on every machine, and powers are not.
  temperatures.push_back(greater(kFirstHeat * heavy, spread_of_placings(level)));
  double factor = kLastHeat * light / temperatures[0];
  for (int stages = 1; stages < kStages; stages *= 2) factor = std::sqrt(factor);
  while (temperatures.size() < kStages) temperatures.push_back(temperatures.back() * factor);
}

}  // namespace qap::sparse
