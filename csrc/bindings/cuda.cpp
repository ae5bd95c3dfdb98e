// qapcuda._cuda: makes searches and searchers that run on a GPU. Their classes are qapcuda._core's.
#include "bindings/choices.hpp"
#include "bindings/gil.hpp"
#include "cellular_host/engine.hpp"
#include "cuda/backend.hpp"
#include "cuda/batch.hpp"
#include "search/search.hpp"

namespace qap::bindings {
namespace {

using namespace pybind11::literals;

std::unique_ptr<Search> make_search(const Problem& problem, const Settings& settings, int first,
                                    int count, int device, const std::string& matrices,
                                    const std::string& tables, int threads) {
  auto backend = cuda::make_backend(
      problem, settings, {first, count}, device,
      {chosen(kMatrixPlaceNames, matrices), chosen(kTablePlaceNames, tables)}, threads);
  return std::make_unique<Search>(cellular_engine(problem, std::move(backend)));
}

}  // namespace

PYBIND11_MODULE(_cuda, module) {
  // Not local, since a search that fails does so in a call to the other module.
  const auto& error = py::register_exception<cuda::Error>(
      module, "DeviceError", py::module_::import("qapcuda._errors").attr("DeviceError"));
  py::register_local_exception<cuda::NoGpu>(module, "NoGpu", error);
  py::class_<cuda::Device>(module, "Device", py::module_local())
      .def_readonly("name", &cuda::Device::name)
      .def_readonly("major", &cuda::Device::major)
      .def_readonly("minor", &cuda::Device::minor)
      .def_readonly("multiprocessors", &cuda::Device::multiprocessors)
      .def_readonly("shared_per_block", &cuda::Device::shared_per_block)
      .def_readonly("memory", &cuda::Device::memory);
  const py::call_guard<WithoutGil> without_gil;
  module.def("device_count", &cuda::device_count, without_gil);
  module.def("describe_device", &cuda::describe_device, without_gil);
  module.def("islands_to_fill", &cuda::islands_to_fill, without_gil);
  module.def(
      "batch_searcher",
      [](int device, int threads) { return cuda::batch_searcher(device, threads); }, without_gil);
  module.def("runtime_version", &cuda::runtime_version);
  module.def("make_search", &make_search, "problem"_a, "settings"_a, "first"_a, "count"_a,
             "device"_a, "matrices"_a = "auto", "tables"_a = "auto", "threads"_a = 1,
             py::keep_alive<0, 1>(), without_gil);
}

}  // namespace qap::bindings
