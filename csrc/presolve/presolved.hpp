// Which facilities and locations are left to a search, and how to get there and back.
#pragma once

#include <optional>

#include "presolve/matrix.hpp"
#include "problem/seating.hpp"

namespace qap::presolve {

// The locations that each facility may take: in full, or else as the lists of a sparse matrix.
struct Mask {
  Array<bool> in_full;
  Array<int> starts;
  Array<int> locations;
};

// To be minimised: `sign` times the sum of linear[i, p[i]] and, for each term, of
// flow[i, j] * distance[p[i], p[j]].
struct Given {
  int facility_count() const { return terms[0].flow.rows; }
  int location_count() const { return terms[0].distance.rows; }
  void check() const;  // throws unless the parts fit each other

  std::vector<Term> terms;
  std::optional<Matrix> linear;
  std::optional<Mask> allowed;
  Indices pinned;  // facilities
  Indices pins;    // their locations
  int sign = 1;
  int most_in_full = kMaxSize;  // the side of the largest matrix that may be written out
  Indices facility_order = {};  // in which an engine is to see them; empty for their own
  Indices location_order = {};
  int refuges = 0;             // so many of the last locations stand for no place at all
  bool prefers_speed = false;  // see Unscaled
};

// An engine's genes are a permutation of the free locations. They go to the free facilities, and
// then to facilities with no flows, which fill the spare locations.
class Presolved {
 public:
  explicit Presolved(Given given);

  const Given& given() const { return given_; }
  const Indices& facilities() const { return facilities_; }
  const Indices& locations() const { return locations_; }
  int size() const { return static_cast<int>(locations_.size()); }

  // Between genes and the location of each of the caller's facilities.
  Indices encode(const Indices& places) const;
  Indices decode(const Indices& genes) const;

  bool has_mask() const { return mask_.size != 0 || lists_.size() != 0; }
  bool obeys(const Indices& genes) const;

  // Genes that obey the mask. `random` picks among them, if the mask is in full.
  Seating feasible(Random random) const;

  // Size x size. It is empty if there is no mask, or if that is more than may be written out.
  const Array<bool>& mask() const { return mask_; }

  // An empty row allows everything. With `flipped`, the rows are locations.
  sparse::Rows mask_as_lists(bool flipped) const;

 private:
  void reduce_mask(const Mask& allowed);

  Given given_;
  Indices facilities_;
  Indices locations_;
  Indices rank_;  // of each location among the free ones, or -1
  Array<bool> mask_;
  sparse::Rows lists_;
};

}  // namespace qap::presolve
