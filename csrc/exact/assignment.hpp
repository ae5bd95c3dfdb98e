// The linear assignment problem, by shortest augmenting paths.
#pragma once

#include <vector>

#include "common/basics.hpp"

namespace qap::exact {

class Assignment {
 public:
  // A cost that no assignment is below: the least one, unless `max_steps` ran out first, or kNoCost
  // if there is none. An entry of kNoCost is forbidden; n times any other must fit 60 bits.
  Cost solve(const Cost* costs, int n, std::int64_t max_steps = INT64_MAX);

  // Prices never add up to more than an entry, and all of them add up to what `solve` returned.
  std::vector<Cost> row_prices, column_prices;
  std::vector<int> column_of;  // or -1

 private:
  bool start_from_minima();
  bool augment_from(int row);

  const Cost* costs_ = nullptr;
  int n_ = 0;
  std::int64_t steps_ = 0;
  std::vector<int> row_of_, reached_from_, columns_;
  std::vector<Cost> lengths_;
};

}  // namespace qap::exact
