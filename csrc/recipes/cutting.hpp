// Cuts a set of facilities, and the locations that they hold, into as many groups.
#pragma once

#include "common/random.hpp"
#include "problem/groups.hpp"

namespace qap::cpu {

using Parts = std::vector<std::vector<Gene>>;

struct Cut {
  Parts facilities;
  Parts locations;
};

// Cuts along the deepest rifts of each of `sides`; where there is only one, its groups decide the
// other side's. Cuts that both sides make clearly are the likeliest. It is empty if there is none.
Cut cut(const std::vector<Groups>& sides, const std::vector<Gene>& members, const Gene* genes,
        const std::vector<Gene>& holders, Random random);

}  // namespace qap::cpu
