// The sparse engine, and looking up the entries of a sparse matrix.
#include "bindings/arrays.hpp"
#include "bindings/polling.hpp"
#include "search/search.hpp"
#include "sparse/engine.hpp"
#include "sparse/matching/confidence.hpp"
#include "sparse/matching/soft_matching.hpp"

namespace qap::bindings {
namespace {

std::unique_ptr<Search> make_sparse_search(const sparse::Problem& problem, std::uint64_t seed,
                                           int first, int count, int threads,
                                           const std::string& instruction_set) {
  return std::make_unique<Search>(
      sparse::sparse_engine(problem, seed, {first, count}, threads, instruction_set));
}

Array<double> confidence(const sparse::Problem& problem, const Array<Place>& genes,
                         const Array<double>& heats, const py::function& poll) {
  const Permutation start = to_vector(genes);
  const std::vector<double> temperatures = to_vector(heats);
  std::vector<double> found;
  run_polling(INFINITY, poll, [&](const StopFlag& stop) {
    found = sparse::confidence(problem, start, temperatures, stop);
  });
  return to_array(found);
}

sparse::Pattern pattern_of(const Array<int>& starts, const Array<int>& columns) {
  return {starts.data(), static_cast<int>(starts.size()) - 1, columns.data()};
}

py::object sparse_part(const Array<int>& starts, const Array<int>& columns,
                       const Array<py::ssize_t>& wanted_rows,
                       const Array<py::ssize_t>& wanted_columns, int most) {
  const std::optional<sparse::Rows> part =
      sparse::part_of(pattern_of(starts, columns), within(wanted_rows, 0, INT32_MAX),
                      within(wanted_columns, 0, sparse::kMaxSparseSize), most);
  if (!part) return py::none();
  return py::make_tuple(to_array(part->starts), to_array(part->columns), to_array(part->values));
}

// For each row and column, the position of its entry, or -1.
Array<int> find_entries(const Array<int>& starts, const Array<int>& columns,
                        const Array<int>& wanted_rows, const Array<int>& wanted_columns) {
  require(wanted_rows.size() == wanted_columns.size(), "each row needs a column");
  Array<int> found(wanted_rows.size());
  sparse::find_entries(pattern_of(starts, columns), wanted_rows.data(), wanted_columns.data(),
                       found.size(), found.mutable_data());
  return found;
}

}  // namespace

void bind_sparse(py::module_& module) {
  module.attr("MAX_SPARSE_SIZE") = sparse::kMaxSparseSize;
  module.attr("MAX_SOFT_SIZE") = sparse::kMaxSoftSize;
  module.attr("SPARSE_POPULATION") = sparse::kPopulation;
  py::class_<sparse::Problem>(module, "SparseProblem")
      .def("useful_threads", &sparse::useful_threads)
      .def("bound", &sparse::Problem::bound);
  module.def("make_sparse_search", &make_sparse_search, py::keep_alive<0, 1>());
  module.def("confidence", &confidence);
  module.def("sparse_part", &sparse_part);
  module.def("find_entries", &find_entries);
}

}  // namespace qap::bindings
