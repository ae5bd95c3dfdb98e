// qapcuda._core: problems, the CPU back end and the host's helpers.
#include "bindings/arrays.hpp"
#include "bindings/choices.hpp"
#include "bindings/polling.hpp"
#include "cellular/memetic.hpp"
#include "cellular_host/engine.hpp"
#include "cpu/backend.hpp"
#include "search/instruction_sets.hpp"
#include "search/search.hpp"
#include "soft/runner.hpp"

namespace qap::bindings {
namespace {

using namespace pybind11::literals;

std::unique_ptr<Problem> make_problem(const Array<Cost>& flow, const Array<Cost>& distance,
                                      const std::optional<Array<Cost>>& linear, bool may_flip,
                                      const std::string& min_width, const py::object& pause,
                                      const std::optional<Array<bool>>& allowed) {
  // The terms' matrices lie one after another.
  const py::ssize_t n = flow.shape(flow.ndim() - 1);
  const py::ssize_t terms = flow.size() / greater<py::ssize_t>(n * n, 1);
  require(n <= kMaxSize && flow.size() == terms * n * n && distance.size() == flow.size(),
          "the engine takes square matrices of one size");
  const Input input{static_cast<int>(n), flow.data(),        distance.data(),
                    square(linear, n),   square(allowed, n), static_cast<int>(terms)};
  return pausing(pause, [&](const std::function<void()>& p) {
    return std::make_unique<Problem>(input, may_flip, chosen(kWidthNames, min_width), p);
  });
}

std::unique_ptr<Search> make_search(const Problem& problem, const Settings& settings, int first,
                                    int count, int threads, const std::string& instruction_set) {
  auto backend = cpu::make_backend(problem, settings, {first, count}, threads,
                                   cpu::table_maker(problem, instruction_set), instruction_set);
  return std::make_unique<Search>(cellular_engine(problem, std::move(backend)));
}

Settings make_settings(const std::string& method, int rows, int columns,
                       const std::string& topology, std::uint64_t seed, double crossover_chance,
                       double mutation_chance, double transposition_chance, bool winners_overwrite,
                       bool mutate_each_individual, const std::string& local_search,
                       const std::string& crossover, double effort) {
  return {chosen(kMethodNames, method),
          {rows, columns, chosen(kTopologyNames, topology)},
          seed,
          to_chance(crossover_chance),
          to_chance(mutation_chance),
          to_chance(transposition_chance),
          winners_overwrite,
          mutate_each_individual,
          chosen(kLocalSearchNames, local_search),
          chosen(kCrossoverNames, crossover),
          static_cast<int>(std::ceil(effort * kUnitEffort))};
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.attr("MAX_SIZE") = kMaxSize;
  module.attr("CELLULAR_METHODS") = names_of(kMethodNames);
  module.attr("TOPOLOGIES") = names_of(kTopologyNames);
  module.attr("LOCAL_SEARCHES") = names_of(kLocalSearchNames);
  module.attr("CROSSOVERS") = names_of(kCrossoverNames);
  module.attr("WIDTHS") = names_of(kWidthNames);
  module.attr("MATRIX_PLACES") = names_of(kMatrixPlaceNames);
  module.attr("TABLE_PLACES") = names_of(kTablePlaceNames);
  py::class_<Settings>(module, "Settings").def(py::init(&make_settings));
  py::class_<Problem>(module, "Problem")
      .def(py::init(&make_problem), "flow"_a.noconvert(), "distance"_a.noconvert(),
           "linear"_a.noconvert(), "may_flip"_a, "min_width"_a = "8x16", "pause"_a = py::none(),
           "allowed"_a = py::none())
      .def_property_readonly("double_unit", &Problem::double_unit)
      .def_property_readonly("width", [](const Problem& problem) {
        return kWidthNames[static_cast<int>(problem.width())].first;
      });
  bind_line(module);
  bind_slicing(module);
  bind_presolve(module);
  bind_search(module);
  bind_batch(module);
  bind_blocks(module);
  bind_exact(module);
  bind_sparse(module);
  bind_text(module);
  bind_probes(module);
  module.def("make_search", &make_search, py::keep_alive<0, 1>(), py::call_guard<WithoutGil>());
  module.def("default_grid_side", &memetic::default_grid_side);
  module.def("starts_softly", [](const Problem& problem, const Settings& settings) {
    return memetic::starts_softly(problem.view(), settings);
  });
  module.def("most_soft_threads", &soft::Runner::most_threads);
  module.def("instruction_sets", &instruction_sets);
}

}  // namespace qap::bindings
