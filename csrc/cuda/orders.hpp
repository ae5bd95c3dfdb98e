// What the host asks of the card in one round, as both of them read it (see schedule.hpp).
#pragma once

#include "common/basics.hpp"

namespace qap::cuda {

struct Orders {
  // Any other order is the number of a child that the host has begun, for the cell to take up.
  enum Order : std::int8_t { kRest = -3, kWalkOn, kBreed };

  struct Child {
    Cost* work;
    Gene* genes;
  };

  QAP_SHARED Child child(int number) const {
    Cost* const work = row_of(children, number, words_of_a_child);
    return {work, reinterpret_cast<Gene*>(work + 1)};
  }

  int* may_settle;  // for each island, whether it does so if all its walks end
  int* of_cells;
  Cost* children;
  int words_of_a_child;
};

}  // namespace qap::cuda
