#include "sparse/mapping/hierarchy.hpp"

#include "sparse/mapping/cut.hpp"

namespace qap::sparse {
namespace {

// The facilities in one group of a tier.
struct Branch {
  Indices facilities;
  Indices locations;
  Rows flows;  // a column below 0 is a pin, at location -1 - column
};

class Descent {
 public:
  Descent(const Tiers& tiers, const Places* start, int sweeps, Workers& workers, Places& places)
      : tiers_(tiers), start_(start), sweeps_(sweeps), workers_(workers), places_(places) {}

  void place(const Branch& branch, std::size_t tier, Random random) {
    const auto size = static_cast<int>(branch.facilities.size());
    const Indices& group_at = tiers_.groups[tier];
    Indices groups;
    for (const int location : branch.locations) groups.push_back(group_at[location]);
    std::sort(groups.begin(), groups.end(), std::less<>());
    groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
    if (groups.size() == branch.locations.size() || tier + 1 == tiers_.groups.size() ||
        workers_.stopped()) {
      for (int i = 0; i < size; ++i) places_[branch.facilities[i]] = branch.locations[i];
      return;
    }
    const auto side_at = [&](int location) {
      const auto found = std::lower_bound(groups.begin(), groups.end(), group_at[location]);
      return found != groups.end() && *found == group_at[location]
                 ? static_cast<int>(found - groups.begin())
                 : -1;
    };

    std::vector<Branch> below(groups.size());
    for (const int location : branch.locations)
      below[side_at(location)].locations.push_back(location);
    Cut cut;
    for (const Branch& part : below)
      cut.capacities.push_back(static_cast<int>(part.locations.size()));
    Indices sides;
    for (int i = 0; i < size; ++i) {
      branch.flows.each(i, [&](int other, Cost flow) {
        if (other >= 0) return cut.flows.add(other, flow);
        if (const int side = side_at(-1 - other); side >= 0) cut.flows.add(size + side, flow);
      });
      cut.flows.end_row();
      sides.push_back(start_ != nullptr ? side_at((*start_)[branch.facilities[i]]) : -1);
    }
    // Each tier down counts for less.
    const int sweeps = tier == 0 ? sweeps_ : 8 + sweeps_ / 4;
    // With many newcomers, the old cut is no help.
    if (start_ == nullptr || std::count(sides.begin(), sides.end(), -1) > size / 8) {
      sides = make_cut(cut, sweeps, random[-1], workers_);
    } else {
      improve_cut(cut, sweeps, random[-1], workers_, sides);
    }

    Indices ranks;
    for (int i = 0; i < size; ++i) {
      ranks.push_back(static_cast<int>(below[sides[i]].facilities.size()));
      below[sides[i]].facilities.push_back(branch.facilities[i]);
    }
    for (int i = 0; i < size; ++i) {
      Rows& flows = below[sides[i]].flows;
      branch.flows.each(i, [&](int other, Cost flow) {
        if ((other < 0 ? side_at(-1 - other) : sides[other]) != sides[i]) return;
        flows.add(other < 0 ? other : ranks[other], flow);
      });
      flows.end_row();
    }
    workers_.each(cut.groups(), [&](int k) {
      if (!below[k].facilities.empty()) place(below[k], tier + 1, random[k]);
    });
  }

 private:
  const Tiers& tiers_;
  const Places* start_;
  int sweeps_;
  Workers& workers_;
  Places& places_;
};

}  // namespace

Places place_by_tiers(const Level& level, const Places* start, int sweeps, Random random,
                      Workers& workers) {
  Branch all{{}, identity(level.size), {}};
  Indices ranks(level.size);
  for (int i = 0; i < level.size; ++i) {
    ranks[i] = static_cast<int>(all.facilities.size());
    if (level.flows.degree(i) > 0) all.facilities.push_back(i);
  }
  for (const int i : all.facilities) {
    level.flows.each(i, [&](int other, Cost flow) {
      all.flows.add(other < level.size ? ranks[other] : -1 - level.anchors[other - level.size],
                    flow);
    });
    all.flows.end_row();
  }
  Places places(level.size, -1);
  if (!all.facilities.empty())
    Descent(*level.space->tiers(), start, sweeps, workers, places).place(all, 0, random);
  fill_vacancies(places);
  return places;
}

}  // namespace qap::sparse
