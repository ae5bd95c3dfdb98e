// What the cellular engine needs of a CPU or a GPU.
#pragma once

#include "cellular/island.hpp"
#include "problem/checks.hpp"
#include "problem/problem.hpp"
#include "search/engine.hpp"

namespace qap {

class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  // As those of Engine.
  virtual bool step(std::int64_t generation, std::int64_t limit, const StopFlag& stop) = 0;
  virtual void rest() {}

  // Where the islands live; on a GPU the pointers are the device's. A range to read or write lies
  // within one array.
  virtual const IslandArrays& islands() const = 0;
  virtual void read(const void* from, void* to_host, std::size_t bytes) const = 0;
  virtual void write(const void* from_host, void* to, std::size_t bytes) = 0;
};

// No number leaves a back end unchecked.
inline void check_claim(const Problem& problem, const Gene* genes, Cost claimed) {
  if (!is_permutation(genes, problem.size()) || problem.cost(genes) != claimed)
    throw std::runtime_error("the back end returned a solution that fails the host's cost check");
}

// Lays out the arrays with `allocate(bytes)`, which must give aligned memory.
template <class Allocate>
IslandArrays make_island_arrays(const Settings& settings, int n, IslandRange range,
                                Allocate allocate) {
  IslandArrays all{};
  all.settings = settings;
  all.n = n;
  all.count = range.count;
  all.first_id = range.first_id;
  const auto place = [&](auto*& array, std::size_t for_each_island) {
    using Element = std::remove_reference_t<decltype(*array)>;
    array = static_cast<Element*>(allocate(sizeof(Element) * for_each_island * range.count));
  };
  const std::size_t cells = settings.torus.cells();
  place(all.ledger, 1);
  place(all.best, n);
  place(all.genes, cells * n);
  place(all.costs, cells);
  place(all.children, cells * n);
  place(all.child_costs, cells);
  place(all.outcomes, cells);
  return all;
}

}  // namespace qap
