#include "problem/groups.hpp"

#include <algorithm>
#include <numeric>

#include "common/random.hpp"

namespace qap {
namespace {

constexpr int kFewestMembers = 16;  // of a problem; swaps alone solve a smaller one
constexpr int kRowLevels = 255;     // so that a sum of squares fits 32 bits
constexpr int kFoldedWidth = 384;
constexpr int kProbedRows = 12;

// In squared gaps between rows. A group is this much farther from the rest than it is wide.
constexpr float kDistinct = 1.3F;
constexpr float kWellApart = 4.0F;
constexpr int kLeastApart = 4;  // members of a group that is well apart

// The rows of term 0, coarsely. Long rows are folded with random signs, which about keeps their
// gaps.
class CoarseRows {
 public:
  template <class Entry>
  CoarseRows(const Entry* matrix, int n)
      : n_(n),
        width_(n <= 2 * kFoldedWidth ? n : kFoldedWidth),
        entries_(static_cast<std::size_t>(n) * n),
        folded_(static_cast<std::size_t>(n) * width_) {
    Entry low = 0;
    Entry high = 0;
    for (std::size_t k = 0; k < entries_.size(); ++k) {
      low = lesser(low, matrix[k]);
      high = greater(high, matrix[k]);
    }
    const double span = greater(1.0, static_cast<double>(high) - static_cast<double>(low));
    const auto scale = static_cast<float>(kRowLevels / span);
    std::transform(matrix, matrix + entries_.size(), entries_.begin(), [scale](Entry entry) {
      return static_cast<std::int16_t>(static_cast<float>(entry) * scale);
    });
    std::vector<std::int16_t> signs(n);
    for (int k = 0; k < n; ++k) signs[k] = Random(k).below(2) == 0 ? 1 : -1;
    for (int i = 0; i < n; ++i) {
      std::int16_t* sums = row_of(folded_.data(), i, width_);
      for (int first = 0; first < n; first += width_) {
        const std::int16_t* row = row_of(entries_.data(), i, n) + first;
        const int count = lesser(width_, n - first);
        for (int k = 0; k < count; ++k)
          sums[k] = static_cast<std::int16_t>(sums[k] + signs[first + k] * row[k]);
      }
    }
  }

  int size() const { return n_; }

  // The squared distance between two rows, but for their entries for each other and themselves.
  float gap(int i, int j) const {
    const std::int16_t* a = row_of(folded_.data(), i, width_);
    const std::int16_t* b = row_of(folded_.data(), j, width_);
    std::uint32_t sum = 0;
    for (int k = 0; k < width_; ++k) {
      const auto difference = static_cast<std::int16_t>(a[k] - b[k]);
      sum += static_cast<std::uint32_t>(difference * difference);
    }
    const Cost between = row_of(entries_.data(), i, n_)[j];
    return static_cast<float>(greater<Cost>(sum - 2 * between * between, 0));
  }

 private:
  int n_;
  int width_;
  std::vector<std::int16_t> entries_;
  std::vector<std::int16_t> folded_;
};

// Spares most problems the O(n^3) of all gaps.
bool some_rows_have_near_neighbours(const CoarseRows& rows) {
  const int n = rows.size();
  std::vector<float> gaps(n);
  for (int probe = 0; probe < kProbedRows; ++probe) {
    const int i = probe * n / kProbedRows;
    for (int j = 0; j < n; ++j) gaps[j] = rows.gap(i, j);
    std::partial_sort(gaps.begin(), gaps.begin() + kLeastApart, gaps.end());
    const float reach = kWellApart * gaps[kLeastApart - 1];
    const auto near =
        std::count_if(gaps.begin(), gaps.end(), [&](float gap) { return gap <= reach; });
    if (near <= 3 * n / 4) return true;
  }
  return false;
}

struct Cluster {
  int left = -1;  // of a single member: none
  int right = -1;
  int size = 1;
  float width = 0;  // the mean gap between its two parts
};

// Average linkage, by a chain of nearest neighbours. The members come first, and the root last.
std::vector<Cluster> link(const CoarseRows& rows, const std::function<void()>& pause) {
  const int n = rows.size();
  std::vector<float> gaps(static_cast<std::size_t>(n) * n);
  const auto gap = [&](int i, int j) -> float& { return row_of(gaps.data(), i, n)[j]; };
  for (int i = 0; i < n; ++i) {
    if (i % 16 == 0 && n > 256) pause();
    for (int j = 0; j < i; ++j) gap(i, j) = gap(j, i) = rows.gap(i, j);
  }
  std::vector<Cluster> clusters(n);
  std::vector<int> live(n);
  std::iota(live.begin(), live.end(), 0);
  std::vector<int> cluster_of = live;
  std::vector<int> chain;
  while (live.size() > 1) {
    if (chain.empty()) chain.push_back(live[0]);
    const int i = chain.back();
    const int before = chain.size() > 1 ? chain[chain.size() - 2] : -1;
    int j = before;
    for (const int k : live) {
      if (k != i && (j < 0 || gap(i, k) < gap(i, j))) j = k;
    }
    if (j != before) {
      chain.push_back(j);
      continue;
    }
    chain.resize(chain.size() - 2);
    live.erase(std::find(live.begin(), live.end(), j));
    const int sizes[] = {clusters[cluster_of[i]].size, clusters[cluster_of[j]].size};
    clusters.push_back({cluster_of[i], cluster_of[j], sizes[0] + sizes[1], gap(i, j)});
    cluster_of[i] = static_cast<int>(clusters.size()) - 1;
    const float share = static_cast<float>(sizes[1]) / static_cast<float>(clusters.back().size);
    for (const int k : live) {
      // Rounding must not bring the mean below both, or the chain could run in a circle.
      const float mean = gap(i, k) + share * (gap(j, k) - gap(i, k));
      gap(i, k) = gap(k, i) = greater(mean, lesser(gap(i, k), gap(j, k)));
    }
  }
  return clusters;
}

Groups distinct_groups(const std::vector<Cluster>& clusters, int n) {
  Groups groups{false, std::vector<Gene>(n), std::vector<float>(n), {}};
  std::vector<int> first(clusters.size());
  std::vector<int> apart(n);
  for (auto c = static_cast<int>(clusters.size()) - 1; c >= n; --c) {
    const Cluster& whole = clusters[c];
    first[whole.left] = first[c];
    first[whole.right] = first[c] + clusters[whole.left].size;
    groups.rifts[first[whole.right] - 1] = whole.width;
    for (const int part : {whole.left, whole.right}) {
      const auto [left, right, size, width] = clusters[part];
      if (size == 1) groups.order[first[part]] = static_cast<Gene>(part);
      if (size == 1 || 2 * size > n + 1 || whole.width <= kDistinct * width) continue;
      groups.spans.push_back({first[part], size});
      if (size >= kLeastApart && whole.width > kWellApart * width) {
        std::fill_n(apart.begin() + first[part], size, 1);
      }
    }
  }
  if (2 * std::accumulate(apart.begin(), apart.end(), 0) < n) groups.spans.clear();
  return groups;
}

}  // namespace

std::vector<Groups> find_groups(const ProblemView& problem, const std::function<void()>& pause) {
  std::vector<Groups> sides;
  if (problem.n < kFewestMembers) return sides;
  for (const bool of_locations : {true, false}) {
    pause();
    const CoarseRows rows = with_matrices(problem, [&](const auto& m) {
      return CoarseRows(of_locations ? m.distance(0, 0) : m.flow(0, 0), m.n);
    });
    if (!some_rows_have_near_neighbours(rows)) continue;
    Groups groups = distinct_groups(link(rows, pause), problem.n);
    groups.of_locations = of_locations;
    if (!groups.spans.empty()) sides.push_back(std::move(groups));
  }
  return sides;
}

}  // namespace qap
