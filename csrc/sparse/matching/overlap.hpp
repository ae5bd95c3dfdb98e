// What the edges of one graph gain by landing on those of another, arranged for many quick looks.
#pragma once

#include "sparse/level.hpp"

namespace qap::sparse {

// Says without a branch whether two locations may be linked, in memory that is linear in the links.
// The rows are overlapping windows on one array of bits, so it errs, rarely, towards yes.
class LinkFilter {
 public:
  explicit LinkFilter(const Rows& links);

  // Whether the windows lie side by side, so that it never errs.
  bool is_exact() const { return is_exact_; }

  const std::uint64_t* row(int location) const { return bits_.data() + windows_[location]; }
  static int has(const std::uint64_t* row, int location) {
    return static_cast<int>(row[location >> 6] >> (location & 63) & 1);
  }

 private:
  bool is_exact_;
  Indices windows_;  // the first word of each
  std::vector<std::uint64_t> bits_;
};

// The sizes of a node's edges, whatever their signs.
struct Reach {
  double sum = 0;
  double most = 0;
};

struct Overlap {
  // Temperatures fall by one factor from stage to stage.
  static constexpr int kStages = 64;

  explicit Overlap(const Level& level);

  // A facility's edges gain no more than this at a location.
  double most_gain(int facility, int location) const {
    const Reach& own = of_facility[facility];
    const Reach& there = of_location[location];
    return lesser(own.sum * there.most, own.most * there.sum);
  }

  LinkFilter filter;
  double even_gain = 0;  // of every edge that lands on a link, if that is all there is to know
  Indices twins;         // the same flow in its partner's row, or the spare entry after the last
  std::vector<Reach> of_facility;
  std::vector<Reach> of_location;
  Rows wishes;        // the locations that a facility has a reason of its own to try
  Indices proposals;  // that each facility makes in a sweep
  std::vector<double> temperatures;
};

}  // namespace qap::sparse
