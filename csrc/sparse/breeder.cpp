#include "sparse/breeder.hpp"

#include "problem/checks.hpp"
#include "sparse/annealing.hpp"
#include "sparse/crossover.hpp"
#include "sparse/repair.hpp"

namespace qap::sparse {

Individual Breeder::finished(Places places, Random random, Workers& workers) const {
  constexpr Schedule kAfterRepair{16, 0.002, true};
  if (!level_.allowed.empty()) {
    const Places before = places;
    require(repair(level_.allowed.rows(), places).empty(), "no assignment obeys the mask");
    if (places != before) anneal(level_, kAfterRepair, random, workers, places);
  }
  const Cost cost = level_.cost(places);
  workers.spend(4 * std::int64_t{level_.flows.entries()} + 10 * level_.size);
  return {std::move(places), cost};
}

void Breeder::unite(Individual child, Workers& workers, Individual& parent) const {
  if (child.cost < parent.cost) std::swap(child, parent);
  parent.cost += absorb(level_, child.places, workers, parent.places);
}

}  // namespace qap::sparse
