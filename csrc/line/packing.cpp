#include "line/packing.hpp"

#include <cstdlib>
#include <utility>

namespace qap::line {
namespace {

constexpr Cost kMostSums = 4'000'000;  // blocks times cells, in one search for a subset

class Packer {
 public:
  Packer(const Stretch& stretch, Workers& workers)
      : stretch_(stretch), workers_(workers), next_cell_(stretch.origin) {}

  std::optional<Indices> pack(const Indices& order) {
    Indices wishes = stretch_.firsts(order);
    Indices bound;
    for (const int block : order) {
      const bool has_spans =
          stretch_.riders.degree(block) > 0 &&
          stretch_.problem->spans.degree(stretch_.riders.columns[stretch_.riders.begin(block)]) > 0;
      (has_spans ? bound : loose_).push_back(block);
      const auto miss = static_cast<int>(stretch_.placing(block, wishes[block]).violation);
      if (miss > 0) wishes[block] += allows(block, wishes[block] + miss) ? miss : -miss;
    }
    sparse::rank_by(bound, [&](int block) { return 2 * wishes[block] + stretch_.lengths[block]; });
    std::reverse(loose_.begin(), loose_.end());
    for (const int block : bound) {
      if (!fill_up_to(block, wishes[block])) return std::nullopt;
      append(block);
    }
    order_.insert(order_.end(), loose_.rbegin(), loose_.rend());
    return order_;
  }

 private:
  bool allows(int block, int first) const {
    return first >= 0 && stretch_.placing(block, first).violation == 0;
  }

  void append(int block) {
    order_.push_back(block);
    next_cell_ += stretch_.lengths[block];
  }

  // It takes the next loose blocks as they come, and then tries ever more of the last ones anew.
  bool fill_up_to(int block, int wish) {
    const std::size_t start = order_.size();
    for (; !loose_.empty() && next_cell_ + stretch_.lengths[loose_.back()] <= wish;
         loose_.pop_back())
      append(loose_.back());
    for (std::size_t count = 2; !allows(block, next_cell_); count *= 2) {
      for (std::size_t k = 0; k < count / 2 && order_.size() > start; ++k, order_.pop_back()) {
        loose_.push_back(order_.back());
        next_cell_ -= stretch_.lengths[order_.back()];
      }
      const auto among = static_cast<int>(lesser(2 * count, loose_.size()));
      if (take_a_subset(block, wish, among)) return true;
      if (work_ > kMostSums || (order_.size() == start && 2 * count >= loose_.size())) return false;
    }
    return true;
  }

  // Of so many of the next loose blocks, those that bring the block nearest to its wish.
  bool take_a_subset(int block, int wish, int among) {
    const auto first = loose_.end() - among;
    const int most = greater(wish - next_cell_, 0) + stretch_.lengths[block];
    Indices last_of(most + 1, -1);  // by sum: the block that first made it
    last_of[0] = among;
    for (int k = among - 1; k >= 0; --k) {
      const int length = stretch_.lengths[first[k]];
      for (int sum = most; sum >= length; --sum) {
        if (last_of[sum] < 0 && last_of[sum - length] >= 0) last_of[sum] = k;
      }
    }
    work_ = Cost{among} * most;
    workers_.spend(work_ / 2);
    Ranked best;
    for (int sum = 0; sum <= most; ++sum) {
      if (last_of[sum] >= 0 && allows(block, next_cell_ + sum))
        best = lesser(best, {std::abs(next_cell_ + sum - wish), sum});
    }
    if (best.cost == kNoCost) return false;
    Indices taken;
    for (int sum = best.index; sum > 0; sum -= stretch_.lengths[first[taken.back()]])
      taken.push_back(last_of[sum]);
    for (auto k = taken.rbegin(); k != taken.rend(); ++k) append(std::exchange(first[*k], -1));
    loose_.erase(std::remove(first, loose_.end(), -1), loose_.end());
    return true;
  }

  const Stretch& stretch_;
  Workers& workers_;
  Indices loose_;  // the blocks with no spans that are left, the next one last
  Indices order_;
  int next_cell_;
  Cost work_ = 0;  // of the last search for a subset
};

}  // namespace

std::optional<Indices> repacked(const Stretch& stretch, const Indices& order, Workers& workers) {
  workers.spend(20 * Cost{stretch.size()});
  return Packer(stretch, workers).pack(order);
}

}  // namespace qap::line
