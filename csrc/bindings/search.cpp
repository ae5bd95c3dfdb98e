// The Search class, for any engine. Python names an island by its id in the whole run.
#include "bindings/arrays.hpp"
#include "bindings/polling.hpp"
#include "search/archipelago.hpp"

namespace qap::bindings {
namespace {

using State = std::tuple<Array<std::int64_t>, Array<Place>, Array<Place>, Array<Cost>>;

void run_all(const std::vector<Search*>& searches, std::int64_t generations, Cost target,
             bool until_converged, double pause_after, double seconds, const py::function& poll) {
  run_polling(seconds, poll, [&](StopFlag& stop) {
    run_together(searches, {generations, target, until_converged, pause_after}, stop);
  });
}

void run(Search& search, std::int64_t generations, Cost target, bool until_converged,
         double pause_after, double seconds, const py::function& poll) {
  run_all({&search}, generations, target, until_converged, pause_after, seconds, poll);
}

int index_of(const Search& search, int id) {
  const IslandRange islands = search.engine().islands();
  const int index = id - islands.first_id;
  require(0 <= index && index < islands.count, "the island belongs to another search");
  return index;
}

void start(Search& search, int id, const std::vector<Array<Place>>& starts) {
  std::vector<Permutation> given;
  given.reserve(starts.size());
  for (const Array<Place>& places : starts) given.push_back(to_vector(places));
  search.start(index_of(search, id), given);
}

State save(const Search& search, int id) {
  const IslandState state = search.engine().save(index_of(search, id));
  return {to_array(state.words), to_array(state.best), to_array(state.genes),
          to_array(state.costs)};
}

IslandState to_island(const State& state) {
  const auto& [words, best, genes, costs] = state;
  return {to_vector(words), to_vector(best), to_vector(genes), to_vector(costs)};
}

void load(Search& search, int id, const State& state) {
  search.load(index_of(search, id), to_island(state));
}

// Loads a state from a checkpoint, and returns its individuals' costs as they are now.
Array<Cost> resume(Search& search, int id, const State& state, const Array<Place>& best) {
  const IslandState now = search.engine().recosted(to_island(state), to_vector(best));
  search.load(index_of(search, id), now);
  return to_array(now.costs);
}

Cost cost_of(const Search& search, const Array<Place>& places) {
  return search.engine().cost(to_vector(places));
}

bool converged(const Search& search, int id) {
  return search.engine().standing(index_of(search, id)).converged;
}

std::int64_t confirmations(const Search& search, int id, Cost cost) {
  const Standing standing = search.engine().standing(index_of(search, id));
  return standing.best_cost == cost ? standing.confirmations : 0;
}

std::int64_t generation_of(const Search& search, int id) {
  return search.engine().standing(index_of(search, id)).generation;
}

py::tuple take_findings(Search& search) {
  const Findings findings = search.take_findings();
  py::list improvements;
  py::dict bests;
  for (const Improvement& found : findings.improvements) {
    improvements.append(py::make_tuple(found.generation, found.cost, found.island));
    const py::int_ id(found.island);
    if (bests.contains(id)) continue;
    bests[id] = to_array(search.engine().best(index_of(search, found.island)).places);
  }
  py::dict snapshots;
  for (const Snapshot& snapshot : findings.snapshots) {
    snapshots[py::int_(snapshot.generation)] = to_array(snapshot.costs);
  }
  return py::make_tuple(improvements, bests, snapshots, findings.unfinished.cost,
                        to_array(findings.unfinished.places));
}

}  // namespace

void bind_search(py::module_& module) {
  module.attr("NO_COST") = kNoCost;
  module.attr("UNLAWFUL") = kUnlawful;
  module.attr("NO_TARGET") = kNoTarget;
  module.def("run_together", &run_all);
  module.def("exchange", &exchange_best);
  py::class_<Search>(module, "Search")
      .def("start", &start)
      .def("save", &save)
      .def("load", &load)
      .def("resume", &resume)
      .def("cost_of", &cost_of)
      .def("run", &run)
      .def("converged", &converged)
      .def("confirmations", &confirmations)
      .def("generation_of", &generation_of)
      .def("take_findings", &take_findings)
      .def_property_readonly("cost", &Search::live_cost)
      .def_property_readonly("generation", &Search::live_generation);
}

}  // namespace qap::bindings
