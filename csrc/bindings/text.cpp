// The loops over every cell of a table.
#include <memory>

#include "bindings/arrays.hpp"
#include "text/cells.hpp"
#include "text/numbers.hpp"

namespace qap::bindings {
namespace {

using text::Strings;

// With no copy.
template <class T>
Array<T> taken(std::vector<T>& values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* held) { delete static_cast<std::vector<T>*>(held); });
  const std::vector<T>* held = owned.release();
  return Array<T>(static_cast<py::ssize_t>(held->size()), held->data(), owner);
}

Strings strings_of(const std::vector<std::string>& words) {
  Strings strings;
  for (const std::string& word : words) strings.push_back(word);
  return strings;
}

std::string_view word_at(const Strings& words, std::size_t k) {
  if (k >= words.size()) throw py::index_error();
  return words[k];
}

std::vector<std::string_view> words_at(const Strings& words,
                                       const std::vector<std::size_t>& codes) {
  std::vector<std::string_view> found;
  found.reserve(codes.size());
  for (const std::size_t k : codes) found.push_back(word_at(words, k));
  return found;
}

py::tuple shapes_of(const Strings& words) {
  text::Coded found = text::shapes_of(words);
  return py::make_tuple(std::move(found.words), taken(found.codes));
}

Array<double> values_of(const Strings& words, const Array<bool>& chosen, char mark) {
  if (static_cast<std::size_t>(chosen.size()) != words.size()) {
    throw py::value_error("each word needs a flag");
  }
  std::vector<double> values = text::values_of(words, chosen.data(), mark);
  return taken(values);
}

py::tuple split_cells(std::string_view content, std::string_view delimiter, bool has_comments,
                      std::size_t expected) {
  text::Cells cells = text::split_cells(content, delimiter, has_comments, expected);
  return py::make_tuple(std::move(cells.texts.words), taken(cells.rows), taken(cells.columns),
                        taken(cells.texts.codes), taken(cells.divided_rows), cells.comment_rows,
                        cells.width);
}

}  // namespace

void bind_text(py::module_& module) {
  py::class_<Strings>(module, "Strings")
      .def(py::init(&strings_of))
      .def("__len__", &Strings::size)
      .def("__getitem__", &word_at)
      .def("at", &words_at)
      .def("shapes", &shapes_of)
      .def("values", &values_of);
  module.def("split_cells", &split_cells);
}

}  // namespace qap::bindings
