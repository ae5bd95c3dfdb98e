// The gradient of a problem in full, on the caller's own numbers; see climb.hpp.
#pragma once

#include <vector>

#include "common/random.hpp"
#include "presolve/in_full.hpp"

namespace qap::presolve {

class Slope {
 public:
  // `leads` says of each matrix whether it is most like likenesses (positive) or like distances.
  Slope(const Presolved& presolved, const std::vector<Both<double>>& leads, const Pause& pause);

  // Whether the first term has any pairs, and no sum has overflowed.
  bool is_usable() const;

  // Genes that pair rows that look alike.
  Indices first_guess();
  // Genes that grow from two facilities on two locations that are as far apart. This finds a small
  // piece of a large cloud, whose rows look like no others.
  Indices anchored(Random random) const;
  // Those that are best for the gradient at these. With `is_lenient`, a refuge costs at least a few
  // times what a typical facility does, since until most are near their places, all would take one.
  Indices step_from(const Indices& genes, bool is_lenient);

  struct Verdict {
    double cost;         // but for a constant
    double correlation;  // between the first term's flows and nearness, where both are real
    double share;        // of the facilities that have a real location
  };
  Verdict judged(const Indices& genes) const;

 private:
  // The diagonal carries on the trend of the rest, which makes the cost concave.
  struct Side {
    Side(const double* matrix, int n, int real, double lead, bool is_centred, const Pause& pause);

    Array<double> entries;
    std::vector<double> diagonal;                 // the given one
    std::vector<std::pair<double, double>> sums;  // of each row, and of each column
    double squares = 0;
    bool is_symmetric = true;
    bool has_pairs = false;
  };

  // The locations of the first few facilities of some order, or -1 for an outlier, and their cost.
  struct Sprout {
    double cost;
    Indices places;
  };

  double placing(int i, int l) const;
  void grow(const Indices& order, std::size_t count, Sprout& sprout) const;
  // `write(i, row)` gives a facility's costs at the real locations, and `refuge(i)` that of its own
  // refuge once all are written.
  template <class Write, class Refuge>
  Indices cheapest(Write write, Refuge refuge);

  int n_;
  Indices facilities_;  // the real ones, which come first
  Indices locations_;
  Array<double> linear_;
  std::vector<Both<Side>> terms_;
  std::vector<double> prices_;  // of the last auction
  const Pause& pause_;
};

}  // namespace qap::presolve
