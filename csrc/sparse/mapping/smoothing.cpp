#include "sparse/mapping/smoothing.hpp"

namespace qap::sparse {
namespace {

constexpr int kRounds = 2;
constexpr int kFacilitiesPerTask = 4096;

class Smoothing {
 public:
  Smoothing(const Level& level, Workers& workers, Places& places)
      : level_(level),
        points_(*level.points),
        workers_(workers),
        places_(places),
        positions_(points_.axes(), std::vector<float>(level.size + level.anchors.size())) {
    for (int i = 0; i < level.size; ++i) {
      if (level.flows.degree(i) == 0) continue;
      facilities_.push_back(i);
      locations_.push_back(places[i]);
    }
    for (int axis = 0; axis < points_.axes(); ++axis) {
      for (int i = 0; i < static_cast<int>(positions_[axis].size()); ++i) {
        positions_[axis][i] = static_cast<float>(points_[level.place_of(i, places)][axis]);
      }
    }
    for (int e = 0; e < level.flows.entries(); ++e) {
      pulls_.push_back(std::sqrt(static_cast<float>(greater<Cost>(level.flows.values[e], 0))));
    }
  }

  void relax(int steps) {
    for (int axis = 0; axis < points_.axes(); ++axis) {
      std::vector<float>& now = positions_[axis];
      std::vector<float> next = now;
      const auto period = static_cast<float>(points_.periods[axis]);
      for (int step = 0; step < steps && !workers_.stopped(); ++step, now.swap(next)) {
        workers_.each((level_.size + kFacilitiesPerTask - 1) / kFacilitiesPerTask, [&](int chunk) {
          for (int i = chunk * kFacilitiesPerTask;
               i < lesser(level_.size, (chunk + 1) * kFacilitiesPerTask); ++i) {
            next[i] = drawn(i, now, period);
          }
        });
      }
    }
    workers_.spend(std::int64_t{2} * steps * points_.axes() * level_.flows.entries());
  }

  void sort_back() {
    std::vector<std::pair<int, int>> parts{{0, static_cast<int>(facilities_.size())}};
    while (!parts.empty() && parts.size() < 16 &&
           parts[0].second - parts[0].first > kFacilitiesPerTask) {
      std::vector<std::pair<int, int>> halves(2 * parts.size());
      workers_.each(static_cast<int>(parts.size()), [&](int k) {
        const auto [begin, end] = parts[k];
        const int middle = bisect(begin, end);
        halves[2 * k] = {begin, middle};
        halves[2 * k + 1] = {middle, end};
      });
      parts = std::move(halves);
    }
    workers_.each(static_cast<int>(parts.size()),
                  [&](int k) { sort_range(parts[k].first, parts[k].second); });
    for (std::size_t k = 0; k < facilities_.size(); ++k) places_[facilities_[k]] = locations_[k];
    workers_.spend(600 * static_cast<std::int64_t>(facilities_.size()));
  }

 private:
  // Not all the way to its partners' mean, or the two colours of a mesh would only trade places.
  float drawn(int i, const std::vector<float>& x, float period) const {
    constexpr float kShare = 0.8F;
    const auto wrapped = [period](float value, float low) {
      return value + (value < low ? period : value >= low + period ? -period : 0);
    };
    float way = 0;
    float pull = 0;
    for (int e = level_.flows.begin(i); e < level_.flows.end(i); ++e) {
      const float gap = x[level_.flows.columns[e]] - x[i];
      way += pulls_[e] * (period == 0 ? gap : wrapped(gap, -period / 2));
      pull += pulls_[e];
    }
    return pull == 0 ? x[i] : wrapped(x[i] + kShare * way / pull, -0.5F);
  }

  // Cuts the locations across their widest axis, between two rows if it can, and the facilities to
  // match.
  int bisect(int begin, int end) {
    if (end - begin < 2) return begin;
    const auto first = locations_.begin() + begin;
    const auto last = locations_.begin() + end;
    Ranked widest;
    for (int axis = 0; axis < points_.axes(); ++axis) {
      const auto [low, high] = std::minmax_element(
          first, last, [&](int a, int b) { return points_[a][axis] < points_[b][axis]; });
      widest = lesser(widest, Ranked{points_[*low][axis] - points_[*high][axis], axis});
    }
    const int axis = widest.index;
    auto middle = first + (end - begin) / 2;
    std::nth_element(first, middle, last, [&](int a, int b) {
      return Ranked{points_[a][axis], a} < Ranked{points_[b][axis], b};
    });
    const Cost row = points_[*middle][axis];
    const auto row_start =
        std::partition(first, middle, [&](int a) { return points_[a][axis] < row; });
    if (4 * (row_start - first) >= end - begin) middle = row_start;

    const auto cut = static_cast<int>(middle - locations_.begin());
    const std::vector<float>& x = positions_[axis];
    std::nth_element(facilities_.begin() + begin, facilities_.begin() + cut,
                     facilities_.begin() + end,
                     [&](int i, int j) { return x[i] < x[j] || (x[i] == x[j] && i < j); });
    return cut;
  }

  void sort_range(int begin, int end) {
    if (end - begin < 2) return;
    const int middle = bisect(begin, end);
    sort_range(begin, middle);
    sort_range(middle, end);
  }

  const Level& level_;
  const Points& points_;
  Workers& workers_;
  Places& places_;
  std::vector<std::vector<float>> positions_;  // by axis
  std::vector<float> pulls_;
  Indices facilities_;  // those with flows
  Indices locations_;
};

}  // namespace

void smooth(const Level& level, int steps, Workers& workers, Places& places) {
  for (int round = 0; round < kRounds && !workers.stopped(); ++round) {
    Smoothing smoothing(level, workers, places);
    smoothing.relax(steps);
    if (!workers.stopped()) smoothing.sort_back();
  }
}

}  // namespace qap::sparse
