#include "blocks/homes.hpp"

#include <map>
#include <numeric>

#include "problem/seating.hpp"

namespace qap::blocks {
namespace {

constexpr int kMostSteps = 20'000;

struct Item {
  int facility;
  int size;
  std::vector<std::pair<int, int>> choices;  // the cells that would move, and the region
};

// Depth first, for a bounded time.
class Packer {
 public:
  Packer(const std::vector<Item>& items, Indices room) : items_(items), room_(std::move(room)) {
    place(0);
  }

  // A region for each item.
  const std::optional<Indices>& best() const { return best_; }

 private:
  void place(int cost) {
    if (++steps_ > kMostSteps || cost >= least_) return;
    const std::size_t depth = chosen_.size();
    // Items have sizes, so the room that is left also tells how many are placed.
    const auto [tried, is_new] = tried_.emplace(room_, cost);
    if (!is_new && cost >= tried->second) return;
    tried->second = cost;
    if (depth == items_.size()) {
      best_ = chosen_;
      least_ = cost;
      return;
    }
    if (!may_fit(depth)) return;
    const Item& item = items_[depth];
    for (const auto& [extra, region] : item.choices) {
      if (room_[region] < item.size) continue;
      room_[region] -= item.size;
      chosen_.push_back(region);
      place(cost + extra);
      chosen_.pop_back();
      room_[region] += item.size;
    }
  }

  bool may_fit(std::size_t first) const {
    int smallest = INT32_MAX;
    int spare = 0;
    for (std::size_t k = first; k < items_.size(); ++k) {
      smallest = lesser(smallest, items_[k].size);
      spare -= items_[k].size;
    }
    for (const int room : room_) spare += room >= smallest ? room : 0;
    return spare >= 0;
  }

  const std::vector<Item>& items_;
  Indices room_;
  Indices chosen_;
  std::map<Indices, int> tried_;
  std::optional<Indices> best_;
  int least_ = INT32_MAX;
  int steps_ = 0;
};

class Regions {
 public:
  Regions(const Site& site, const Indices& regions, const bool* allowed)
      : site_(site),
        regions_(regions),
        allowed_(allowed),
        count_(1 + *std::max_element(regions.begin(), regions.end())) {}

  // How many of the locations that `counts` are in each region.
  template <class Counts>
  Indices tally(Counts counts) const {
    Indices sums(count_);
    for (int l = 0; l < site_.locations(); ++l) sums[regions_[l]] += counts(l) ? 1 : 0;
    return sums;
  }

  // The regions that have room for the facility, and all its pins.
  Item item_of(int i, const Plan& plan) const {
    const Indices open = tally([&](int l) { return is_open(i, l); });
    const Indices pinned = tally([&](int l) { return site_.pins[l] == i; });
    const Indices held = tally([&](int l) { return plan[l] == i; });
    const int pins = std::accumulate(pinned.begin(), pinned.end(), 0);
    Item item{i, site_.sizes[i], {}};
    for (int region = 0; region < count_; ++region) {
      if (open[region] < item.size || pinned[region] != pins) continue;
      item.choices.emplace_back(item.size - held[region], region);
    }
    std::sort(item.choices.begin(), item.choices.end());
    return item;
  }

  bool are_possible(const Indices& homes) const {
    const int n = site_.locations();
    Indices owners = cell_owners(site_);
    owners.resize(n, kEmpty);
    const auto mask = presolve::made_by_rows<bool>(
        n, n, [] {},
        [&](int cell, bool* row) {
          const int i = owners[cell];
          for (int l = 0; l < n; ++l) {
            row[l] =
                i == kEmpty || (is_open(i, l) && (homes[i] == kEmpty || homes[i] == regions_[l]));
          }
        });
    return seat(mask.data, n, Random(0)).conflict.empty();
  }

 private:
  bool is_open(int i, int l) const {
    return (site_.pins[l] == kEmpty || site_.pins[l] == i) &&
           (allowed_ == nullptr || row_of(allowed_, i, site_.locations())[l]);
  }

  const Site& site_;
  const Indices& regions_;
  const bool* allowed_;
  int count_;
};

}  // namespace

std::optional<Indices> homes_near(const Site& site, const Indices& regions, const bool* allowed,
                                  const Plan& plan) {
  const Regions parts(site, regions, allowed);
  std::vector<Item> items;
  std::vector<bool> is_homeless(site.facilities());
  for (int i = 0; i < site.facilities(); ++i) {
    Item item = parts.item_of(i, plan);
    is_homeless[i] = item.choices.empty();
    if (!is_homeless[i]) items.push_back(std::move(item));
  }
  // Those with no choice go first, and then the largest.
  sparse::rank_by(items, [&](const Item& item) {
    return (item.choices.size() > 1 ? site.locations() : 0) - Cost{item.size};
  });
  const Packer packer(
      items, parts.tally([&](int l) { return plan[l] == kEmpty || !is_homeless[plan[l]]; }));
  const std::optional<Indices>& packed = packer.best();
  if (!packed) return std::nullopt;
  Indices homes(site.facilities(), kEmpty);
  for (std::size_t k = 0; k < items.size(); ++k) homes[items[k].facility] = (*packed)[k];
  return parts.are_possible(homes) ? std::optional(homes) : std::nullopt;
}

}  // namespace qap::blocks
