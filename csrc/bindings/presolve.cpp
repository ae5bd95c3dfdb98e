// The presolve. A Presolved reads the caller's arrays, which Python keeps alive beside it.
#include "bindings/given.hpp"
#include "bindings/polling.hpp"
#include "presolve/climb.hpp"
#include "presolve/in_full.hpp"
#include "presolve/in_rows.hpp"
#include "presolve/placing.hpp"
#include "presolve/repair.hpp"

namespace qap::bindings {
namespace {

using presolve::Indices;
using presolve::Presolved;

std::unique_ptr<Presolved> make_presolved(const py::tuple& parts) {
  presolve::Given given = given_of(parts);
  const WithoutGil released;
  return std::make_unique<Presolved>(std::move(given));
}

// The entries may be the caller's, which the Presolved keeps alive.
template <class T>
py::object square_of(const presolve::Array<T>& entries, const py::object& presolved) {
  return shared(entries, presolved.cast<const Presolved&>().size(), presolved);
}

py::tuple in_full(const py::object& self, const py::object& pause) {
  const auto& presolved = self.cast<const Presolved&>();
  const presolve::FullForm form =
      pausing(pause, [&](const presolve::Pause& p) { return presolve::in_full(presolved, p); });
  const auto& [flow, distance, linear] = form.matrices;
  return py::make_tuple(square_of(flow, self), square_of(distance, self), square_of(linear, self),
                        fields_of(form.rounding), form.constant);
}

py::tuple in_rows(const Presolved& presolved, const presolve::Structure& structure,
                  const py::object& pause) {
  presolve::RowForm form = pausing(
      pause, [&](const presolve::Pause& p) { return presolve::in_rows(presolved, structure, p); });
  return py::make_tuple(std::move(form.problem), fields_of(form.rounding), form.is_exact);
}

presolve::Structure find_structure(const Presolved& presolved, const py::object& pause) {
  return pausing(pause, [&](const presolve::Pause& p) {
    return presolve::find_structure(presolved.given(), p);
  });
}

py::object cheapest_placing(const Presolved& presolved, const py::object& pause) {
  const std::optional<Indices> genes = pausing(
      pause, [&](const presolve::Pause& p) { return presolve::cheapest_placing(presolved, p); });
  return genes ? py::object(array_of<Place>(*genes)) : py::none();
}

py::tuple feasible(const Presolved& presolved, std::uint64_t seed, int draw) {
  Seating seating;
  {
    const WithoutGil released;
    seating = presolved.feasible(seating_key(seed, draw));
  }
  return py::make_tuple(array_of<Place>(seating.locations),
                        array_of<py::ssize_t>(seating.conflict));
}

Array<Place> encode(const Presolved& presolved, const Array<py::ssize_t>& places) {
  return array_of<Place>(presolved.encode(indices_of(places)));
}

py::object decode(const Presolved& presolved, const Array<Place>& genes) {
  const Indices places = presolved.decode(indices_of(genes));
  if (!presolved.obeys(indices_of(genes))) return py::none();
  return array_of<py::ssize_t>(places);
}

Array<py::ssize_t> repaired(const Presolved& presolved, const Array<py::ssize_t>& start,
                            const Array<Place>& feasible) {
  const presolve::Given& given = presolved.given();
  const Indices places = within(start, 0, given.location_count());
  require(start.size() == given.facility_count(), "each facility needs a location");
  return array_of<py::ssize_t>(
      presolve::repaired(given, places, presolved.decode(indices_of(feasible))));
}

Array<Place> polished(const Presolved& presolved, const Array<Place>& start, bool is_thorough,
                      double seconds) {
  std::vector<Gene> genes = to_genes(start, presolved.size());
  {
    const WithoutGil released;
    genes = presolve::polished(presolved, genes, is_thorough, seconds);
  }
  return array_of<Place>({genes.begin(), genes.end()});
}

std::unique_ptr<presolve::Climb> make_climb(const Presolved& presolved, const py::object& start) {
  Indices genes;
  if (!start.is_none()) {
    const std::vector<Gene> checked = to_genes(start.cast<Array<Place>>(), presolved.size());
    genes.assign(checked.begin(), checked.end());
  }
  return std::make_unique<presolve::Climb>(presolved, std::move(genes));
}

bool run_climb(presolve::Climb& climb, const py::object& pause) {
  return pausing(pause, [&](const presolve::Pause& p) { return climb.run(p); });
}

}  // namespace

void bind_presolve(py::module_& module) {
  using presolve::Structure;
  py::class_<Structure>(module, "Structure")
      .def("is_matching", &Structure::is_matching)
      .def("is_geometric", &Structure::is_geometric)
      .def("flow_density", &Structure::flow_density)
      .def("has_mixed_flows", &Structure::has_mixed_flows);
  py::class_<presolve::Climb>(module, "Climb")
      .def("run", &run_climb)
      .def("best", [](const presolve::Climb& own) { return array_of<Place>(own.best()); });
  py::class_<Presolved>(module, "Presolved")
      .def(py::init(&make_presolved), py::keep_alive<1, 2>())
      .def("facilities",
           [](const Presolved& own) { return array_of<py::ssize_t>(own.facilities()); })
      .def("locations", [](const Presolved& own) { return array_of<py::ssize_t>(own.locations()); })
      .def(
          "mask",
          [](const py::object& own) { return square_of(own.cast<const Presolved&>().mask(), own); })
      .def("encode", &encode)
      .def("decode", &decode)
      .def("cheapest_placing", &cheapest_placing)
      .def("climb", &make_climb, py::keep_alive<0, 1>())
      .def("feasible", &feasible)
      .def("repaired", &repaired)
      .def("polished", &polished)
      .def("structure", &find_structure, py::keep_alive<0, 1>())
      .def("in_full", &in_full)
      .def("in_rows", &in_rows);
}

}  // namespace qap::bindings
