// The sparse engine, and looking up the entries of a sparse matrix.
#include "bindings/arrays.hpp"
#include "search/search.hpp"
#include "sparse/engine.hpp"
#include "sparse/matching/soft_matching.hpp"

namespace qap::bindings {
namespace {

std::unique_ptr<Search> make_sparse_search(const sparse::Problem& problem, std::uint64_t seed,
                                           int first, int count, int threads,
                                           const std::string& instruction_set) {
  return std::make_unique<Search>(
      sparse::sparse_engine(problem, seed, {first, count}, threads, instruction_set));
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
      .def("useful_threads", &sparse::useful_threads)
      .def("bound", &sparse::Problem::bound);
  module.def("make_sparse_search", &make_sparse_search, py::keep_alive<0, 1>());
  module.def("find_entries", &find_entries);
}

}  // namespace qap::bindings
