// qapcuda._core: problems, the CPU back end and the host's helpers.
#include "bindings/arrays.hpp"
#include "bindings/polling.hpp"
#include "cellular/memetic.hpp"
#include "cellular_host/engine.hpp"
#include "cpu/backend.hpp"
#include "cuda/plan.hpp"
#include "search/instruction_sets.hpp"
#include "search/search.hpp"

namespace qap::bindings {
namespace {

using namespace pybind11::literals;

std::unique_ptr<Problem> make_problem(const Array<Cost>& flow, const Array<Cost>& distance,
                                      const std::optional<Array<Cost>>& linear, bool may_flip,
                                      Width min_width, const py::object& pause,
                                      const std::optional<Array<bool>>& allowed) {
  const py::ssize_t n = flow.shape(0);
  const Input input{static_cast<int>(n), square(flow, n), square(distance, n), square(linear, n),
                    square(allowed, n)};
  return pausing(pause, [&](const std::function<void()>& p) {
    return std::make_unique<Problem>(input, may_flip, min_width, p);
  });
}

std::unique_ptr<Search> make_search(const Problem& problem, const Settings& settings, int first,
                                    int count, int threads, const std::string& instruction_set) {
  auto backend = cpu::make_backend(problem, settings, {first, count}, threads,
                                   cpu::table_maker(problem, instruction_set), instruction_set);
  return std::make_unique<Search>(cellular_engine(problem, std::move(backend)));
}

void bind_settings(py::module_& module) {
  py::enum_<Method>(module, "Method")
      .value("paper", Method::kPaper)
      .value("memetic", Method::kMemetic);
  py::enum_<Topology>(module, "Topology")
      .value("moore", Topology::kMoore)
      .value("von_neumann", Topology::kVonNeumann)
      .value("panmictic", Topology::kPanmictic);
  py::enum_<LocalSearch>(module, "LocalSearch")
      .value("adaptive", LocalSearch::kAdaptive)
      .value("tabu", LocalSearch::kTabu)
      .value("annealing", LocalSearch::kAnnealing)
      .value("greedy", LocalSearch::kGreedy);
  py::enum_<Crossover>(module, "Crossover")
      .value("adaptive", Crossover::kAdaptive)
      .value("uniform", Crossover::kUniform)
      .value("order", Crossover::kOrder)
      .value("none", Crossover::kNone);
  py::class_<Settings>(module, "Settings")
      .def(py::init([](Method method, int rows, int columns, Topology topology, std::uint64_t seed,
                       double crossover_chance, double mutation_chance, double transposition_chance,
                       bool winners_overwrite, bool mutate_each_individual,
                       LocalSearch local_search, Crossover crossover, double effort) {
             return Settings{method,
                             {rows, columns, topology},
                             seed,
                             to_chance(crossover_chance),
                             to_chance(mutation_chance),
                             to_chance(transposition_chance),
                             winners_overwrite,
                             mutate_each_individual,
                             local_search,
                             crossover,
                             static_cast<int>(std::ceil(effort * kUnitEffort))};
           }),
           "method"_a, "rows"_a, "columns"_a, "topology"_a, "seed"_a, "crossover_chance"_a,
           "mutation_chance"_a, "transposition_chance"_a, "winners_overwrite"_a,
           "mutate_each_individual"_a, "local_search"_a, "crossover"_a, "effort"_a);
}

// What the self-check varies.
void bind_storage(py::module_& module) {
  py::enum_<Width>(module, "Width")
      .value("w8x16", Width::k8x16)
      .value("w8x32", Width::k8x32)
      .value("w16x32", Width::k16x32)
      .value("w32x32", Width::k32x32)
      .value("w32x64", Width::k32x64)
      .value("w64x64", Width::k64x64);
  py::enum_<cuda::MatrixPlace>(module, "MatrixPlace")
      .value("auto", cuda::MatrixPlace::kAuto)
      .value("shared", cuda::MatrixPlace::kShared)
      .value("constant", cuda::MatrixPlace::kConstant)
      .value("global", cuda::MatrixPlace::kGlobal);
  py::enum_<cuda::TablePlace>(module, "TablePlace")
      .value("auto", cuda::TablePlace::kAuto)
      .value("shared", cuda::TablePlace::kShared)
      .value("split", cuda::TablePlace::kSplit)
      .value("global", cuda::TablePlace::kGlobal);
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.attr("MAX_SIZE") = kMaxSize;
  bind_settings(module);
  bind_storage(module);
  py::class_<Problem>(module, "Problem")
      .def(py::init(&make_problem), "flow"_a.noconvert(), "distance"_a.noconvert(),
           "linear"_a.noconvert(), "may_flip"_a, "min_width"_a = Width::k8x16,
           "pause"_a = py::none(), "allowed"_a = py::none())
      .def_property_readonly("double_unit", &Problem::double_unit)
      .def_property_readonly("width", &Problem::width);
  bind_presolve(module);
  bind_search(module);
  bind_blocks(module);
  bind_exact(module);
  bind_softassign(module);
  bind_sparse(module);
  bind_text(module);
  bind_probes(module);
  module.def("make_search", &make_search, py::keep_alive<0, 1>(), py::call_guard<WithoutGil>());
  module.def("default_grid_side", &memetic::default_grid_side);
  module.def("instruction_sets", &instruction_sets);
}

}  // namespace qap::bindings
