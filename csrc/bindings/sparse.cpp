// The sparse engine. A sparse matrix comes as its row starts, columns and values.
#include "bindings/arrays.hpp"
#include "search/search.hpp"
#include "sparse/engine.hpp"
#include "sparse/matching/soft_matching.hpp"
#include "sparse/repair.hpp"

namespace qap::bindings {
namespace {

template <class T>
std::vector<T> vector_of(const py::handle& array) {
  return to_vector(array.cast<Array<T>>());
}

sparse::Rows rows_of(const py::tuple& parts) {
  return {vector_of<int>(parts[0]), vector_of<int>(parts[1]), vector_of<Cost>(parts[2])};
}

// `input` is a NativeInput of _engines/sparse_input.py.
std::unique_ptr<sparse::Problem> make_sparse_problem(const py::object& given,
                                                     const py::object& pause) {
  sparse::Input input{given.attr("movable").cast<int>(),
                      rows_of(given.attr("flow")),
                      {},
                      vector_of<Cost>(given.attr("loops")),
                      vector_of<Cost>(given.attr("location_loops")),
                      rows_of(given.attr("linear")),
                      rows_of(given.attr("allowed")),
                      given.attr("is_flipped").cast<bool>()};
  const auto kind = given.attr("kind").cast<std::string>();
  const py::tuple parts = given.attr("distances");
  Array<Cost> table;
  if (kind == "table") {
    table = parts[0].cast<Array<Cost>>();
    input.distances = sparse::DenseDistances{square(table, input.flow.size()),
                                             vector_of<int>(parts[1]), parts[2].cast<int>()};
  } else if (kind == "links") {
    input.distances = rows_of(parts);
  } else if (kind == "points") {
    input.distances =
        sparse::Points{vector_of<Cost>(parts[0]), vector_of<Cost>(parts[1]), parts[2].cast<bool>()};
  } else {
    sparse::Tiers tiers{{}, vector_of<Cost>(parts[1])};
    for (const py::handle groups : parts[0]) tiers.groups.push_back(vector_of<int>(groups));
    input.distances = std::move(tiers);
  }
  WithoutGil released;
  return std::make_unique<sparse::Problem>(std::move(input), [&] {
    if (!pause.is_none()) released.call(pause);
  });
}

std::unique_ptr<Search> make_sparse_search(const sparse::Problem& problem, std::uint64_t seed,
                                           int first, int count, int threads,
                                           const std::string& instruction_set) {
  return std::make_unique<Search>(
      sparse::sparse_engine(problem, seed, {first, count}, threads, instruction_set));
}

// As `match`, for a mask that lists locations.
std::pair<std::vector<int>, std::vector<int>> match_lists(const py::tuple& allowed) {
  const sparse::Rows rows = rows_of(allowed);
  const WithoutGil released;
  sparse::check_rows(rows, rows.size(), rows.size());
  sparse::Places places = sparse::identity(rows.size());
  sparse::Indices conflict = sparse::repair(rows, places);
  return {std::move(places), std::move(conflict)};
}

// For each row and column, the position of its entry, or -1.
Array<int> find_entries(const Array<int>& starts, const Array<int>& columns,
                        const Array<int>& wanted_rows, const Array<int>& wanted_columns) {
  require(wanted_rows.size() == wanted_columns.size(), "each row needs a column");
  Array<int> found(wanted_rows.size());
  int* const out = found.mutable_data();
  const int* const start = starts.data();
  const int* const all = columns.data();
  const int* const rows = wanted_rows.data();
  const int* const wanted = wanted_columns.data();
  for (py::ssize_t k = 0, count = found.size(), size = starts.size() - 1; k < count; ++k) {
    require(0 <= rows[k] && rows[k] < size, "there is no such row");
    const int* const end = all + start[rows[k] + 1];
    const int* const entry = std::lower_bound(all + start[rows[k]], end, wanted[k]);
    out[k] = entry != end && *entry == wanted[k] ? static_cast<int>(entry - all) : -1;
  }
  return found;
}

}  // namespace

void bind_sparse(py::module_& module) {
  module.attr("MAX_SPARSE_SIZE") = sparse::kMaxSparseSize;
  module.attr("MAX_SOFT_SIZE") = sparse::kMaxSoftSize;
  module.attr("SOFT_BYTES_PER_PAIR") = sparse::kSoftBytesPerPair;
  module.attr("SPARSE_POPULATION") = sparse::kPopulation;
  py::class_<sparse::Problem>(module, "SparseProblem")
      .def(py::init(&make_sparse_problem))
      .def("useful_threads", &sparse::useful_threads)
      .def("bound", &sparse::Problem::bound);
  module.def("make_sparse_search", &make_sparse_search, py::keep_alive<0, 1>());
  module.def("find_entries", &find_entries);
  module.def("match_lists", &match_lists);
}

}  // namespace qap::bindings
