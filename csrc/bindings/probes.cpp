// Single operators and raw swap tables, for the property tests.
#include <algorithm>

#include "bindings/arrays.hpp"
#include "bindings/choices.hpp"
#include "cellular/operators.hpp"
#include "cellular/torus.hpp"
#include "simd/swap_table.hpp"

namespace qap::bindings {
namespace {

// The deltas of all pairs i < j in order, after making `swaps` from `start`.
std::vector<Cost> deltas_after(const Problem& problem, const std::string& instruction_set,
                               const Array<Place>& start,
                               const std::vector<std::pair<int, int>>& swaps) {
  const int n = problem.size();
  const auto table = cpu::table_maker(problem, instruction_set)();
  std::copy_n(to_genes(start, n).data(), n, table->genes());
  table->build(0, n);
  for (const auto& [i, j] : swaps) {
    require(0 <= i && i < j && j < n, "a swap needs i < j < n");
    table->swap({i, j});
  }
  std::vector<Cost> deltas;
  for (int i = 0; i < n; ++i) {
    for (int j = i + 1; j < n; ++j) deltas.push_back(table->delta({i, j}));
  }
  return deltas;
}

// `amount` is the cut, the number of swaps, or the chance in per cent.
std::vector<Gene> apply_operator(const std::string& name, const Array<Place>& parent_array,
                                 const Array<Place>& mate_array, std::uint64_t seed, int amount) {
  const auto n = static_cast<int>(parent_array.size());
  require(n >= 2 && amount >= 0, "an operator needs n >= 2 and an amount >= 0");
  const std::vector<Gene> parent = to_genes(parent_array, n);
  const std::vector<Gene> mate = to_genes(mate_array, n);
  std::vector<Gene> child = parent;
  std::vector<Gene> taken(n);
  std::vector<Gene> list(n);
  const Scratch scratch{taken.data(), list.data(), nullptr};
  const OneThread team;
  const Random random(seed);
  if (name == "randomize") {
    randomize(team, n, random, child.data());
  } else if (name == "order") {
    order_crossover(team, n, lesser(amount, n), parent.data(), mate.data(), child.data(), scratch);
  } else if (name == "uniform") {
    uniform_crossover(team, n, random, parent.data(), mate.data(), child.data(), scratch);
  } else if (name == "kick") {
    kick(team, n, amount, random, child.data());
  } else if (name == "mutation") {
    exchange_mutation(team, n, to_chance(amount / 100.0), random, child.data(), scratch);
  } else {
    require(name == "transposition", "there is no such operator");
    transposition(team, n, random, child.data());
  }
  return child;
}

std::vector<int> neighbours(int rows, int columns, const std::string& topology, int cell) {
  require(rows > 0 && columns > 0, "a grid needs cells");
  const Torus torus{rows, columns, chosen(kTopologyNames, topology)};
  std::vector<int> cells(torus.neighbours());
  for (int k = 0; k < torus.neighbours(); ++k) cells[k] = torus.neighbour(cell, k);
  return cells;
}

}  // namespace

void bind_probes(py::module_& module) {
  module.def("deltas_after", &deltas_after);
  module.def("apply_operator", &apply_operator);
  module.def("neighbours", &neighbours);
}

}  // namespace qap::bindings
