#include "problem/symmetry.hpp"

#include <algorithm>
#include <numeric>

#include "common/random.hpp"

namespace qap {
namespace {

constexpr int kMaxSearchedSize = 512;  // larger searches end before crossover pays
constexpr int kTrialsPerSymmetry = 16;

using Colours = std::vector<std::uint64_t>;

// Colours each location by its distances to a few anchors, and tries each way of moving the
// anchors that keeps the colours. Once all colours differ, they name the whole permutation.
class SymmetrySearch {
 public:
  SymmetrySearch(const std::vector<const Cost*>& distances, int n, int most,
                 const std::atomic<bool>* stop)
      : distances_(distances), n_(n), most_(most), stop_(stop) {
    Colours colours(n);
    for (int k = 0; k < n; ++k) {
      for (int l = 0; l < n; ++l) colours[k] += Random(at(k, l)).bits();
    }
    extend(colours, colours);
  }

  std::vector<Gene> found;

 private:
  Cost at(int k, int l) const { return row_of(distances_[0], k, n_)[l]; }

  Colours anchored(Colours colours, int anchor) const {
    for (int l = 0; l < n_; ++l) {
      colours[l] = Random(colours[l])[l == anchor ? 0 : 1][at(anchor, l)].bits();
    }
    return colours;
  }

  std::vector<int> by_colour(const Colours& colours) const {
    std::vector<int> order(n_);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](int a, int b) { return std::pair(colours[a], a) < std::pair(colours[b], b); });
    return order;
  }

  void extend(const Colours& source, const Colours& image) {
    const std::vector<int> from = by_colour(source);
    const std::vector<int> to = by_colour(image);
    int anchor = -1;
    for (int k = 0; k < n_; ++k) {
      if (source[from[k]] != image[to[k]]) return;
      if (anchor < 0 && k > 0 && source[from[k]] == source[from[k - 1]]) anchor = from[k];
    }
    if (anchor < 0) {
      keep_if_symmetry(from, to);
      return;
    }
    const Colours next = anchored(source, anchor);
    for (int l = 0; l < n_; ++l) {
      if (image[l] != source[anchor]) continue;
      if (++trials_ > kTrialsPerSymmetry * (most_ + 1) || (stop_ != nullptr && *stop_)) return;
      if (static_cast<int>(found.size()) == most_ * n_) return;
      extend(next, anchored(image, l));
    }
  }

  void keep_if_symmetry(const std::vector<int>& from, const std::vector<int>& to) {
    if (from == to) return;
    std::vector<Gene> map(n_);
    for (int k = 0; k < n_; ++k) map[from[k]] = static_cast<Gene>(to[k]);
    for (const Cost* distance : distances_) {
      for (int k = 0; k < n_; ++k) {
        for (int l = 0; l < n_; ++l) {
          if (row_of(distance, map[k], n_)[map[l]] != row_of(distance, k, n_)[l]) return;
        }
      }
    }
    found.insert(found.end(), map.begin(), map.end());
  }

  const std::vector<const Cost*>& distances_;
  int n_, most_;
  const std::atomic<bool>* stop_;
  int trials_ = 0;
};

}  // namespace

std::vector<Gene> find_symmetries(const std::vector<const Cost*>& distances, int n, int most,
                                  const std::atomic<bool>* stop) {
  return n <= kMaxSearchedSize ? SymmetrySearch(distances, n, most, stop).found
                               : std::vector<Gene>{};
}

}  // namespace qap
