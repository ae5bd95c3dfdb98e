#include "common/random.hpp"
#include "sparse/space.hpp"

namespace qap::sparse {
namespace {

template <class Entry>
class TableSpace final : public Space {
 public:
  TableSpace(int size, const std::function<void(int, Cost*)>& fill) : Space(size) {
    table_.reserve(static_cast<std::size_t>(size) * size);
    std::vector<Cost> row(size);
    for (int from = 0; from < size; ++from) {
      fill(from, row.data());
      row[from] = row[(from + 1) % size];
      for (const Cost distance : row) {
        least_ = lesser(least_, distance);
        farthest_ = greater(farthest_, distance);
      }
      row[from] = 0;
      table_.insert(table_.end(), row.begin(), row.end());
    }
  }

  Cost least() const override { return least_; }
  Cost farthest() const override { return farthest_; }
  Cost distance(int from, int to) const override { return row_of(table_.data(), from, size())[to]; }

  void weigh(const Steps& steps) const override {
    steps.weigh([table = table_.data(), n = size()](int from) {
      return [row = row_of(table, from, n)](int to) { return row[to]; };
    });
  }

  Rows nearest(int among) const override {
    Rows near;
    std::vector<Ranked> best;
    for (int from = 0; from < size(); ++from) {
      const Entry* row = row_of(table_.data(), from, size());
      best.clear();
      Cost worst = kNoCost;
      // Each row begins elsewhere, so that ties favour no location.
      for (int step = 0, to = Random(from).below(among); step < among; ++step, ++to) {
        if (to == among) to = 0;
        if (row[to] >= worst || to == from) continue;
        if (best.size() == kMostNear) best.pop_back();
        const Ranked found{row[to], to};
        best.insert(std::upper_bound(best.begin(), best.end(), found), found);
        if (best.size() == kMostNear) worst = best.back().cost;
      }
      // Beyond the usual count, keep only ties with the last of those.
      for (std::size_t k = 0; k < best.size(); ++k) {
        if (k >= kNear && best[k].cost > best[kNear - 1].cost) break;
        near.add(best[k].index, best[k].cost);
      }
      near.end_row();
    }
    return near;
  }

 private:
  std::vector<Entry> table_;
  Cost least_ = kNoCost;
  Cost farthest_ = 0;
};

}  // namespace

SpacePtr table_space(int size, Cost bound, const std::function<void(int, Cost*)>& fill) {
  if (bound <= INT16_MAX) return std::make_shared<TableSpace<std::int16_t>>(size, fill);
  if (bound <= INT32_MAX) return std::make_shared<TableSpace<std::int32_t>>(size, fill);
  return std::make_shared<TableSpace<Cost>>(size, fill);
}

CoarseSpace Space::coarsened(const Rows& pairs, bool may_scale) const {
  // Small distances are summed, since their mean would lose too much to rounding.
  const int shift = may_scale && 4 * farthest() <= INT16_MAX ? 0 : 2;
  const auto ends = [&](int pair) {
    return std::pair(pairs.columns[pairs.begin(pair)], pairs.columns[pairs.end(pair) - 1]);
  };
  const auto fill = [&](int from, Cost* row) {
    const auto [a, b] = ends(from);
    for (int to = 0; to < pairs.size(); ++to) {
      const auto [x, y] = ends(to);
      row[to] =
          (distance(a, x) + distance(a, y) + distance(b, x) + distance(b, y) + shift) >> shift;
    }
  };
  return {table_space(pairs.size(), 4 * farthest() >> shift, fill), Cost{4} >> shift};
}

}  // namespace qap::sparse
