#include "sparse/weaving.hpp"

#include "problem/checks.hpp"
#include "sparse/lattice.hpp"

namespace qap::sparse {
namespace {

// `inward` is null if the distances are symmetric, and `outward` also if it is not `wanted`.
struct Spaces {
  SpacePtr both_ways;
  bool is_symmetric = true;
  SpacePtr outward;
  SpacePtr inward;
  Cost unit = 1;  // of the distances, which the flows must make up for
  std::shared_ptr<const Points> points = nullptr;
};

class SpaceMaker {
 public:
  SpaceMaker(int size, bool wants_directions, const std::function<void()>& pause)
      : size_(size), wants_directions_(wants_directions), pause_(pause) {}

  Spaces operator()(const DenseDistances& dense) const {
    const int n = size_;
    require(static_cast<int>(dense.order.size()) == n && is_permutation(dense.order.data(), n),
            "the order of the locations must be a permutation");
    const auto entry = [&](int a, int b) { return dense.sign * row_of(dense.entries, a, n)[b]; };
    Cost low = kNoCost;
    Cost high = -kNoCost;
    Spaces spaces;
    constexpr int kTile = 32;  // for the cache
    for (int first = 0; first < n; first += kTile) {
      for (int b = first + 1; b < n; ++b) {
        for (int a = first; a < lesser(first + kTile, b); ++a) {
          low = lesser(low, lesser(entry(a, b), entry(b, a)));
          high = greater(high, greater(entry(a, b), entry(b, a)));
          spaces.is_symmetric = spaces.is_symmetric && entry(a, b) == entry(b, a);
        }
      }
    }
    const auto table = [&](Cost outward, Cost inward) {
      return table_space(n, (high - low) * (outward + inward), [&](int from, Cost* row) {
        if (from % 512 == 0) pause_();
        const int a = dense.order[from];
        for (int to = 0; to < n; ++to) row[to] = outward * (entry(a, dense.order[to]) - low);
        for (int to = 0; inward != 0 && to < n; ++to) row[to] += entry(dense.order[to], a) - low;
      });
    };
    spaces.both_ways = table(1, spaces.is_symmetric ? 0 : 1);
    pause_();
    if (const auto lattice = spaces.is_symmetric ? as_lattice(*spaces.both_ways) : std::nullopt) {
      return {lattice->space, true,          nullptr,
              nullptr,        lattice->unit, std::make_shared<Points>(lattice->points)};
    }
    if (!spaces.is_symmetric && wants_directions_) {
      spaces.outward = table(1, 0);
      spaces.inward = table(0, 1);
    }
    return spaces;
  }

  Spaces operator()(Rows& links) const {
    check_rows(links, size_, size_);
    Rows back = transposed(links, size_);
    pause_();
    if (back == links) return {link_space(std::move(links)), true, nullptr, nullptr};
    SpacePtr both_ways = link_space(combined(links, back, 1));
    if (!wants_directions_) return {both_ways, false, nullptr, nullptr};
    return {both_ways, false, link_space(std::move(links)), link_space(std::move(back))};
  }

  Spaces operator()(Points& points) const {
    require(points.axes() > 0 && points.coordinates.size() == points.periods.size() * size_,
            "each location needs a point");
    for (std::size_t k = 0; k < points.coordinates.size(); ++k) {
      const Cost period = points.periods[k % points.periods.size()];
      require(period == 0 || (0 <= points.coordinates[k] && points.coordinates[k] < period),
              "a point lies outside its ring");
    }
    return {point_space(points, pause_),     true, nullptr, nullptr, 1,
            std::make_shared<Points>(points)};
  }

  Spaces operator()(Tiers& tiers) const {
    require(!tiers.costs.empty() && tiers.groups.size() == tiers.costs.size(),
            "each tier needs a cost");
    for (const Indices& groups : tiers.groups) {
      require(static_cast<int>(groups.size()) == size_ &&
                  std::all_of(groups.begin(), groups.end(),
                              [&](int group) { return 0 <= group && group < size_; }),
              "each location needs a group");
    }
    return {tree_space(std::move(tiers)), true, nullptr, nullptr};
  }

 private:
  int size_;
  bool wants_directions_;
  const std::function<void()>& pause_;
};

// A term's flows in the rows of both their ends.
struct Weave {
  Weave(Term& term, int movable, const std::function<void()>& pause) {
    const int n = term.flow.size();
    check_rows(term.flow, n, n);
    const Rows back = transposed(term.flow, n);
    const bool has_directed_flows = !(back == term.flow);
    pause();
    spaces = std::visit(SpaceMaker(n, has_directed_flows, pause), term.distances);
    pause();
    // A symmetric side lets the other be added to its own transpose.
    const auto add = [&](Rows flows, SpacePtr space) {
      flows.keep_first(movable);
      for (Cost& flow : flows.values) flow *= spaces.unit;
      strands.emplace_back(std::move(flows), std::move(space));
    };
    add(combined(term.flow, back, spaces.is_symmetric ? 1 : 0),
        spaces.outward ? spaces.outward : spaces.both_ways);
    if (spaces.inward) add(combined(back, term.flow, 0), spaces.inward);
    pause();
  }

  double weight() const {
    double sum = 0;
    for (const auto& [flows, space] : strands) {
      for (const Cost flow : flows.values) sum += std::abs(static_cast<double>(flow));
    }
    return sum * static_cast<double>(spaces.both_ways->farthest() - spaces.both_ways->least());
  }

  Spaces spaces;
  std::vector<std::pair<Rows, SpacePtr>> strands;
};

// The graph of all the terms' links, if they have nothing else. Otherwise the heaviest distances.
Spaces guide_of(const std::vector<Weave>& weaves) {
  if (weaves.size() == 1) return weaves[0].spaces;
  const Weave* heaviest = nullptr;
  Rows all{Indices(weaves[0].spaces.both_ways->size() + 1), {}, {}};
  for (const Weave& weave : weaves) {
    if (const Rows* links = weave.spaces.both_ways->links()) {
      all = combined(all, *links, 1);
    } else if (heaviest == nullptr || weave.weight() > heaviest->weight()) {
      heaviest = &weave;
    }
  }
  return heaviest != nullptr ? heaviest->spaces
                             : Spaces{link_space(std::move(all)), true, nullptr, nullptr};
}

// How much a space's distances grow with the guide's, from near locations to any.
double slope_of(const Space& space, const Level& level) {
  constexpr int kSamples = 256;
  if (&space == level.space.get() || level.space->links() != nullptr) return 1;
  double rise = 0;
  double run = 1;
  for (int k = 0; k < kSamples; ++k) {
    const int a = Random(k)[0].below(level.size);
    const int any = (a + 1 + Random(k)[1].below(level.size - 1)) % level.size;
    const int beside = level.near->columns[level.near->begin(a)];
    rise += static_cast<double>(space.distance(a, any) - space.distance(a, beside));
    run += static_cast<double>(level.space->distance(a, any) - level.space->distance(a, beside));
  }
  const double steepest = static_cast<double>(space.farthest() - space.least()) /
                          static_cast<double>(level.space->farthest() + 1);
  return clamped(rise / run, -steepest, steepest);
}

// Gives all strands one pattern, whose values stand for them all in the guide.
void weave_together(std::vector<Weave>& weaves, Level& level) {
  level.flows = {Indices(level.size + 1), {}, {}};
  for (const Weave& weave : weaves) level.flows = combined(level.flows, weave.strands[0].first, 0);
  const Rows pattern = level.flows;
  for (Weave& weave : weaves) {
    const double slope = slope_of(*weave.spaces.both_ways, level);
    int back = static_cast<int>(level.strands.size() + weave.strands.size());
    for (auto& [flows, space] : weave.strands) {
      const Strand& strand = level.strands.emplace_back(
          Strand{combined(pattern, flows, 1).values, std::move(space), --back});
      for (int e = 0; e < pattern.entries(); ++e) {
        const Cost weight = strand.weights[e];
        level.flows.values[e] +=
            slope == 1 ? weight : std::llround(slope * static_cast<double>(weight));
      }
    }
  }
}

}  // namespace

void weave(std::vector<Term>& terms, const std::function<void()>& pause, Level& level) {
  std::vector<Weave> weaves;
  for (Term& term : terms) {
    require(term.flow.size() == terms[0].flow.size(), "the terms differ in size");
    weaves.emplace_back(term, level.size, pause);
  }
  const Spaces guide = guide_of(weaves);
  level.space = guide.both_ways;
  level.points = guide.points;
  level.near = std::make_shared<Rows>(level.space->nearest(level.size));
  if (weaves.size() == 1 && weaves[0].strands.size() == 1) {
    level.flows = std::move(weaves[0].strands[0].first);
  } else {
    weave_together(weaves, level);
  }
}

}  // namespace qap::sparse
