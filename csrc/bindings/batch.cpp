// Batches. A Batch reads the caller's arrays, which Python keeps alive beside it.
#include "batch/on_cpu.hpp"
#include "bindings/arrays.hpp"
#include "bindings/polling.hpp"

namespace qap::bindings {
namespace {

using batch::Batch;

batch::EntryType entry_type_of(const py::array& array) {
  const py::dtype type = array.dtype();
  const bool is_native = type.byteorder() == '=' || type.byteorder() == '|';
  return {is_native ? type.kind() : '?', static_cast<int>(type.itemsize())};
}

// A subclass may mean something else by its memory, as a masked array does.
bool is_readable(const py::handle& value, int dimensions) {
  if (Py_TYPE(value.ptr()) != py::detail::npy_api::get().PyArray_Type_) return false;
  const auto array = py::reinterpret_borrow<py::array>(value);
  return array.ndim() == dimensions && entry_type_of(array).is_readable();
}

// Of a stack, or of a tuple of matrices.
bool is_readable_stack(const py::object& stack) {
  if (!py::isinstance<py::tuple>(stack)) return is_readable(stack, 3);
  return std::all_of(stack.begin(), stack.end(),
                     [](const py::handle& item) { return item.is_none() || is_readable(item, 2); });
}

// Of the last two axes.
batch::Strided strided(const py::handle& value) {
  if (value.is_none()) return {};
  const auto array = py::reinterpret_borrow<py::array>(value);
  const py::ssize_t down = array.ndim() - 2;
  const auto length = [&](py::ssize_t axis) {
    return static_cast<int>(lesser<py::ssize_t>(array.shape(axis), INT32_MAX));
  };
  return {static_cast<const char*>(array.data()),
          entry_type_of(array),
          length(down),
          length(down + 1),
          array.strides(down),
          array.strides(down + 1)};
}

batch::Stack stack_of(const py::object& value, int count) {
  batch::Stack stack;
  if (value.is_none()) return stack;
  require(is_readable_stack(value) && py::len(value) == static_cast<std::size_t>(count),
          "a stack has another type or length than it should");
  if (py::isinstance<py::tuple>(value)) {
    for (const py::handle item : value) stack.listed.push_back(strided(item));
  } else {
    stack.first = strided(value);
    stack.step = py::reinterpret_borrow<py::array>(value).strides(0);
  }
  return stack;
}

std::unique_ptr<Batch> make_batch(const py::tuple& stacks, int sign, std::uint64_t seed,
                                  std::optional<std::int64_t> generations, int threads) {
  const py::tuple given = stacks[0];  // each term's flows and distances in turn
  const auto count = static_cast<int>(py::len(given[0]));
  std::vector<presolve::Both<batch::Stack>> terms;
  for (std::size_t k = 0; k < given.size(); k += 2)
    terms.push_back({stack_of(given[k], count), stack_of(given[k + 1], count)});
  batch::Request request{count,
                         std::move(terms),
                         stack_of(stacks[1], count),
                         stack_of(stacks[2], count),
                         sign,
                         seed,
                         generations.value_or(batch::kByOwnRule)};
  const WithoutGil released;
  return std::make_unique<Batch>(std::move(request), threads);
}

void search_batch(Batch& batch, const std::vector<batch::Searcher>& searchers, double seconds,
                  const py::function& poll) {
  run_polling(seconds, poll, [&](const StopFlag& stop) { batch.search(searchers, stop); });
}

// The arrays share the batch's memory.
py::tuple answers_of(const py::object& self) {
  const Batch& batch = self.cast<const Batch&>();
  const batch::Answers& answers = batch.answers();
  const py::ssize_t count = batch.request().count;
  const auto column = [&](const auto& values) { return py::array(count, values.data(), self); };
  return py::make_tuple(
      py::array({count, py::ssize_t{answers.width}}, answers.places.data(), self),
      answers.float_costs.empty() ? column(answers.whole_costs) : column(answers.float_costs),
      column(answers.generations), column(answers.confirmations),
      py::array(py::dtype::of<bool>(), count, answers.are_finished.data(), self));
}

Array<bool> are_trivial(const Batch& batch) {
  const int count = batch.request().count;
  Array<bool> flags(count);
  bool* const flag = flags.mutable_data();
  for (int index = 0; index < count; ++index) flag[index] = batch.request().is_trivial(index);
  return flags;
}

}  // namespace

void bind_batch(py::module_& module) {
  const py::class_<batch::Searcher> searcher(module, "Searcher");
  py::class_<Batch>(module, "Batch")
      .def(py::init(&make_batch), py::keep_alive<1, 2>())
      .def("search", &search_batch)
      .def("answers", &answers_of)
      .def("are_trivial", &are_trivial)
      .def("finished", &Batch::finished)
      .def("work", &Batch::work)
      .def("first_rounded_blind", &Batch::first_rounded_blind);
  module.def("is_readable_stack", &is_readable_stack);
  module.def("batch_searcher", &batch::on_cpu);
}

}  // namespace qap::bindings
