// The Search class, for either back end.
#include "search/search.hpp"

#include <chrono>
#include <cstring>
#include <future>

#include "bindings/arrays.hpp"

namespace qap::bindings {
namespace {

constexpr std::size_t kProgressWords = sizeof(Progress) / sizeof(std::int64_t);
using State = std::tuple<Array<std::int64_t>, Array<Gene>, Array<Gene>, Array<Cost>>;

// The search gets a thread of its own. This one watches the clock and, between naps, calls `poll`,
// which lets Python handle signals and draw progress. `poll` stops the search by returning true.
void run(Search& search, std::int64_t generations, Cost target, bool until_converged,
         double pause_after, double seconds, const py::function& poll) {
  using Seconds = std::chrono::duration<double>;
  const py::gil_scoped_release release;
  const auto start = std::chrono::steady_clock::now();
  StopFlag stop{seconds <= 0};
  auto running = std::async(std::launch::async, [&] {
    search.run({generations, target, until_converged, pause_after}, stop);
  });
  try {
    while (!stop) {
      const double left = seconds - Seconds(std::chrono::steady_clock::now() - start).count();
      const double nap = clamped(left, 0.0, 0.015);
      if (running.wait_for(Seconds(nap)) == std::future_status::ready) break;
      stop = left <= nap;
      const py::gil_scoped_acquire acquire;
      if (poll().cast<bool>()) stop = true;
    }
  } catch (const py::error_already_set&) {
    stop = true;
    throw;
  }
  running.get();
}

State save(const Search& search, int island) {
  const IslandState state = search.save(island);
  std::vector<std::int64_t> words(kProgressWords);
  std::memcpy(words.data(), &state.progress, sizeof(Progress));
  return {to_array(words), to_array(state.best), to_array(state.genes), to_array(state.costs)};
}

void load(Search& search, int island, const State& saved) {
  const auto& [words, best, genes, costs] = saved;
  require(words.size() == py::ssize_t{kProgressWords}, "the saved island has another format");
  IslandState state{{}, to_vector(best), to_vector(genes), to_vector(costs)};
  std::memcpy(static_cast<void*>(&state.progress), words.data(), sizeof(Progress));
  search.load(island, state);
}

py::tuple take_journal(Search& search) {
  const Journal journal = search.take_journal();
  py::list improvements;
  for (const Improvement& found : journal.improvements) {
    improvements.append(py::make_tuple(found.generation, found.cost, found.island));
  }
  py::dict snapshots;
  for (const Snapshot& snapshot : journal.snapshots) {
    snapshots[py::int_(snapshot.generation)] = to_array(snapshot.costs);
  }
  return py::make_tuple(improvements, snapshots, journal.unfinished.cost,
                        to_array(journal.unfinished.genes));
}

}  // namespace

void bind_search(py::module_& module) {
  py::class_<Search>(module, "Search")
      .def("start",
           [](Search& search, int island, const std::vector<Array<Gene>>& starts) {
             std::vector<std::vector<Gene>> given;
             given.reserve(starts.size());
             for (const Array<Gene>& start : starts) given.push_back(to_vector(start));
             search.start(island, given);
           })
      .def("save", &save)
      .def("load", &load)
      .def("run", &run)
      .def("take_journal", &take_journal)
      .def("best",
           [](const Search& search, int island) { return to_array(search.best(island).genes); })
      .def("converged", &Search::converged)
      .def_property_readonly("cost", &Search::live_cost)
      .def_property_readonly("generation", &Search::live_generation);
}

}  // namespace qap::bindings
