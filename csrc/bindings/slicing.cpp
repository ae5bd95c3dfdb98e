// The slicing engine, and the ways across a floor. Boxes come as rows of x, y, width and height.
#include "bindings/arrays.hpp"
#include "bindings/polling.hpp"
#include "search/search.hpp"
#include "slicing/cells.hpp"
#include "slicing/engine.hpp"
#include "slicing/founding.hpp"
#include "slicing/tuning.hpp"

namespace qap::bindings {
namespace {

using Reals = Array<double>;

slicing::Floor floor_of(const Array<std::uint8_t>& kinds) {
  require(kinds.ndim() == 2 && kinds.size() > 0, "a floor has rows and columns");
  return {static_cast<int>(kinds.shape(1)), static_cast<int>(kinds.shape(0)), to_vector(kinds)};
}

std::vector<slicing::Box> boxes_of(const Reals& rows, int count) {
  require(rows.size() == 4 * py::ssize_t{count}, "each department needs a box");
  std::vector<slicing::Box> boxes;
  for (const double* row = rows.data(); row < rows.data() + rows.size(); row += 4)
    boxes.push_back({{row[0], row[1]}, {row[2], row[3]}});
  return boxes;
}

// Each row has two departments and an amount.
std::vector<slicing::Pair> pairs_of(const Reals& rows, int count) {
  std::vector<slicing::Pair> pairs;
  for (const double* row = rows.data(); row + 3 <= rows.data() + rows.size(); row += 3) {
    require(lesser(row[0], row[1]) >= 0 && greater(row[0], row[1]) < count, "no such department");
    pairs.push_back({static_cast<int>(row[0]), static_cast<int>(row[1]), row[2]});
  }
  return pairs;
}

// `parts` is as `Plant._parts` in _problem/plant.py gives it.
std::unique_ptr<slicing::Problem> make_plant(const py::tuple& parts, const py::object& pause) {
  auto problem = std::make_unique<slicing::Problem>();
  const slicing::Floor& floor = problem->floor = floor_of(parts[0].cast<Array<std::uint8_t>>());
  const auto shapes = parts[1].cast<Reals>();
  const auto count = static_cast<int>(shapes.size() / 3);
  const std::vector<slicing::Box> pins = boxes_of(parts[2].cast<Reals>(), count);
  for (int i = 0; i < count; ++i) {
    const double* const shape = row_of(shapes.data(), i, 3);
    problem->departments.push_back({shape[0], shape[1], shape[2], pins[i], {}, {}});
  }
  problem->movable = parts[3].cast<int>();
  require(0 <= problem->movable && problem->movable <= count && count <= slicing::kMaxDepartments,
          "the number of departments is out of range");
  problem->flows = pairs_of(parts[4].cast<Reals>(), count);
  problem->gaps = pairs_of(parts[5].cast<Reals>(), count);
  problem->needs_doors = parts[6].cast<bool>();
  problem->by_means = parts[7].cast<bool>();
  for (const bool is_mask : {true, false}) {
    for (const auto& [i, table] : parts[is_mask ? 8 : 9].cast<py::dict>()) {
      const std::vector<double> values = to_vector(table.cast<Reals>());
      require(static_cast<int>(values.size()) == floor.cells(), "each cell needs a value");
      slicing::Department& department = problem->departments.at(i.cast<std::size_t>());
      (is_mask ? department.forbidden : department.linear) = {floor, values};
    }
  }
  pausing(pause, [&](const presolve::Pause& p) { problem->prepare(p); });
  return problem;
}

Reals boxes_in(const slicing::Problem& problem, const Array<Place>& genes) {
  slicing::Forest forest = slicing::Forest::of_genes(problem, indices_of(genes));
  forest.place();
  std::vector<double> rows;
  for (const auto& [corner, sides] : forest.boxes())
    rows.insert(rows.end(), {corner[0], corner[1], sides[0], sides[1]});
  return to_array(rows);
}

Array<Place> genes_near(const slicing::Problem& problem, const std::optional<Reals>& boxes) {
  return array_of<Place>((boxes ? slicing::founded_on(problem, boxes_of(*boxes, problem.size()))
                                : slicing::founded(problem, 1, Random(0)))
                             .genes());
}

Array<py::ssize_t> boxes_in_cells(const slicing::Problem& problem, const Reals& boxes,
                                  const Array<py::ssize_t>& pins) {
  require(pins.size() == problem.floor.cells(), "each cell needs a pin or none");
  return array_of<py::ssize_t>(slicing::in_cells(problem, boxes_of(boxes, problem.size()),
                                                 within(pins, -1, problem.size())));
}

Reals walks(const Array<std::uint8_t>& kinds, const Reals& rows) {
  std::vector<slicing::Point> points;
  for (py::ssize_t k = 0; k + 1 < rows.size(); k += 2)
    points.push_back({rows.data()[k], rows.data()[k + 1]});
  return to_array(floor_of(kinds).walks(points));
}

Array<int> steps_from(const Array<std::uint8_t>& kinds, const Array<py::ssize_t>& sources) {
  const slicing::Floor floor = floor_of(kinds);
  return to_array(floor.steps_from(within(sources, 0, floor.cells())));
}

std::unique_ptr<Search> make_slicing_search(const slicing::Problem& problem, std::uint64_t seed,
                                            int first, int count, int threads) {
  return std::make_unique<Search>(slicing::slicing_engine(problem, seed, {first, count}, threads));
}

}  // namespace

void bind_slicing(py::module_& module) {
  module.attr("MAX_DEPARTMENTS") = slicing::kMaxDepartments;
  module.attr("SLICING_POPULATION") = slicing::kPopulation;
  module.attr("SLICING_THREADS") = slicing::kChildren;
  py::class_<slicing::Problem>(module, "PlantProblem")
      .def(py::init(&make_plant))
      .def("cost_scale", &slicing::cost_scale)
      .def("boxes_in", &boxes_in)
      .def("genes_near", &genes_near)
      .def("in_cells", &boxes_in_cells);
  module.def("walks", &walks);
  module.def("steps_from", &steps_from);
  module.def("make_slicing_search", &make_slicing_search, py::keep_alive<0, 1>());
}

}  // namespace qap::bindings
