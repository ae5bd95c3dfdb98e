// The line engine, and the presolve that finds its problems.
#include "bindings/given.hpp"
#include "bindings/polling.hpp"
#include "line/engine.hpp"
#include "line/tuning.hpp"
#include "presolve/on_line.hpp"
#include "search/search.hpp"

namespace qap::bindings {
namespace {

using presolve::OnLine;

py::object plain_axis(const py::tuple& parts) {
  const presolve::Matrix matrix = matrix_of(parts);
  matrix.check();
  const std::optional<presolve::Axis> axis = presolve::axis_of(matrix, [] {});
  if (!axis || !axis->is_sharp() || axis->offset != 0 || axis->step < 0 ||
      presolve::largest(matrix.diagonal(axis->order)) != 0)
    return py::none();
  return py::make_tuple(array_of<py::ssize_t>(axis->order), axis->step);
}

std::optional<OnLine> find_line(const presolve::Presolved& presolved, const py::object& pause) {
  return pausing(pause, [&](const presolve::Pause& p) { return OnLine::find(presolved, p); });
}

std::optional<OnLine> find_row(const py::tuple& parts, const Array<py::ssize_t>& sizes,
                               const std::vector<Array<py::ssize_t>>& starts,
                               const py::object& pause) {
  const presolve::Given given = given_of(parts);
  const sparse::Indices lengths = within(sizes, 1, given.location_count() + 1);
  std::vector<sparse::Indices> places;
  places.reserve(starts.size());
  for (const auto& start : starts) places.push_back(indices_of(start));
  return pausing(pause, [&](const presolve::Pause& p) {
    given.check();
    return OnLine::find(given, lengths, places, p);
  });
}

py::tuple line_form(OnLine& found, const py::object& pause) {
  const presolve::LineForm form =
      pausing(pause, [&](const presolve::Pause& p) { return found.form(p); });
  return py::make_tuple(form.problem, fields_of(form.rounding), form.is_exact);
}

py::object places_on_line(const OnLine& found, const Array<Place>& genes) {
  const std::optional<sparse::Indices> places = found.decode(indices_of(genes));
  return places ? py::object(array_of<py::ssize_t>(*places)) : py::none();
}

std::unique_ptr<Search> make_line_search(const line::Problem& problem, std::uint64_t seed,
                                         int first, int count, int threads) {
  return std::make_unique<Search>(line::line_engine(problem, seed, {first, count}, threads));
}

}  // namespace

void bind_line(py::module_& module) {
  using Numbers = Array<py::ssize_t>;
  module.attr("LINE_POPULATION") = line::kPopulation;
  module.attr("LINE_THREADS") = line::kChildren;
  py::class_<line::Problem, std::shared_ptr<line::Problem>>(module, "LineProblem")
      .def_readonly("bound", &line::Problem::bound)
      .def("suits_slides", &line::Problem::suits_slides);
  py::class_<OnLine>(module, "OnLine")
      .def_property_readonly("step", &OnLine::step)
      .def("encode",
           [](const OnLine& own, const Numbers& places) {
             return array_of<Place>(own.encode(indices_of(places)));
           })
      .def("decode", &places_on_line)
      .def("lawful_near",
           [](const OnLine& own, const Numbers& places) {
             return array_of<py::ssize_t>(own.lawful_near(indices_of(places)));
           })
      .def("form", &line_form);
  module.def("plain_axis", &plain_axis);
  module.def("find_line", &find_line, py::keep_alive<0, 1>());
  module.def("find_row", &find_row, py::keep_alive<0, 1>());
  module.def("make_line_search", &make_line_search, py::keep_alive<0, 1>());
}

}  // namespace qap::bindings
