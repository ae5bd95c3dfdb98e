// Block plans. A site comes as the facilities' sizes, the pins and the distances.
#include "bindings/arrays.hpp"
#include "bindings/polling.hpp"
#include "blocks/homes.hpp"
#include "blocks/pulls.hpp"

namespace qap::bindings {
namespace {

using Numbers = Array<py::ssize_t>;

blocks::Site site_of(const py::tuple& parts) {
  const Numbers pins = parts[1].cast<Numbers>();
  const auto n = static_cast<int>(pins.size());
  const sparse::Indices sizes = within(parts[0].cast<Numbers>(), 1, n + 1);
  require(std::accumulate(sizes.begin(), sizes.end(), Cost{0}) <= n, "the sizes do not fit");
  require(py::isinstance<Array<double>>(parts[2]), "the distances must be floats");
  return {sizes, within(pins, blocks::kEmpty, static_cast<int>(sizes.size())),
          square(parts[2].cast<Array<double>>(), n)};
}

blocks::Plan plan_of(const blocks::Site& site, const Numbers& plan) {
  require(plan.size() == site.locations(), "a plan needs an entry for each location");
  return within(plan, blocks::kEmpty, site.facilities());
}

template <class T>
const T* by_facility(const blocks::Site& site, const std::optional<Array<T>>& table) {
  require(!table || table->size() == py::ssize_t{site.facilities()} * site.locations(),
          "a table needs an entry for each facility and location");
  return table ? table->data() : nullptr;
}

Numbers pieces(int count, const Numbers& first, const Numbers& second) {
  require(first.size() == second.size(), "a pair has two ends");
  return array_of<py::ssize_t>(
      blocks::pieces(count, {within(first, 0, count), within(second, 0, count)}));
}

// It keeps the GIL, since it calls `nearest` for every location.
py::tuple touching(const Array<double>& distance, const py::function& nearest) {
  const auto n = static_cast<int>(distance.shape(0));
  const blocks::Pairs pairs =
      blocks::touching(square(distance, n), n, [&](const std::vector<double>& row, int count) {
        return within(nearest(to_array(row), count).cast<Numbers>(), 0, n);
      });
  return py::make_tuple(array_of<py::ssize_t>(pairs.first), array_of<py::ssize_t>(pairs.second));
}

Numbers centres(const py::tuple& parts, const Numbers& plan) {
  const blocks::Site site = site_of(parts);
  return array_of<py::ssize_t>(blocks::centres(site, plan_of(site, plan)));
}

Numbers cells_of(const py::tuple& parts, const Numbers& plan) {
  const blocks::Site site = site_of(parts);
  return array_of<py::ssize_t>(blocks::cells_of(site, plan_of(site, plan)));
}

std::optional<sparse::Indices> homes_near(const py::tuple& parts, const Numbers& regions,
                                          const std::optional<Array<bool>>& allowed,
                                          const Numbers& plan) {
  const blocks::Site site = site_of(parts);
  require(regions.size() == site.locations(), "each location needs a region");
  return blocks::homes_near(site, within(regions, 0, site.locations()), by_facility(site, allowed),
                            plan_of(site, plan));
}

py::tuple pulled(const py::tuple& parts, const Array<double>& flow,
                 const std::optional<Array<double>>& linear, bool has_whole_distances,
                 const Array<double>& strengths, bool may_round, const py::object& pause) {
  const blocks::Site site = site_of(parts);
  require(strengths.size() == site.facilities(), "each facility needs a strength");
  const blocks::Traffic traffic{square(flow, site.facilities()), by_facility(site, linear),
                                has_whole_distances};
  const std::vector<double> pulls = to_vector(strengths);
  const blocks::CellProblem cells = pausing(pause, [&](const presolve::Pause& p) {
    return blocks::pulled(site, traffic, pulls, may_round, p);
  });
  const int count = std::accumulate(site.sizes.begin(), site.sizes.end(), 0);
  return py::make_tuple(shared(cells.flow, count, py::none()),
                        shared(cells.linear, site.locations(), py::none()), cells.scale);
}

}  // namespace

void bind_blocks(py::module_& module) {
  module.def("pieces", &pieces);
  module.def("touching", &touching);
  module.def("centres", &centres);
  module.def("cells_of", &cells_of);
  module.def("homes_near", &homes_near);
  module.def("pulled", &pulled);
}

}  // namespace qap::bindings
