// Proofs, and the linear assignment that cheap bounds need.
#include "bindings/arrays.hpp"
#include "bindings/polling.hpp"
#include "exact/proof.hpp"

namespace qap::bindings {
namespace {

std::unique_ptr<exact::Proof> make_proof(const Array<Cost>& flow, const Array<Cost>& distance,
                                         const Array<Cost>& linear, const Array<bool>& allowed,
                                         bool is_folded, const Array<Cost>& facility_pattern,
                                         const Array<Cost>& location_pattern, Cost margin,
                                         const Array<Place>& start,
                                         const std::string& instruction_set, double seconds,
                                         const py::function& poll) {
  const auto n = static_cast<int>(flow.shape(0));
  exact::Input input{n,
                     square(flow, n),
                     square(distance, n),
                     square(linear, n),
                     square(allowed, n),
                     is_folded,
                     square(facility_pattern, n),
                     square(location_pattern, n),
                     margin};
  std::vector<Gene> genes = to_genes(start, n);
  std::unique_ptr<exact::Proof> proof;
  run_polling(seconds, poll, [&](const StopFlag& stop) {
    input.stop = &stop;
    proof = std::make_unique<exact::Proof>(input, std::move(genes), instruction_set);
  });
  return proof;
}

void run_proof(exact::Proof& proof, int threads, std::int64_t work_limit, double seconds,
               const py::function& poll) {
  run_polling(seconds, poll, [&](const StopFlag& stop) { proof.run(threads, work_limit, stop); });
}

std::tuple<Cost, Cost, std::int64_t> standing_of(const exact::Proof& proof) {
  const exact::Proof::Standing standing = proof.standing();
  return {standing.cost, standing.bound, standing.nodes};
}

Cost assignment_bound(const Array<Cost>& costs, std::int64_t max_steps) {
  const auto n = static_cast<int>(costs.shape(0));
  const Cost* entries = square(costs, n);
  const WithoutGil released;
  return exact::Assignment().solve(entries, n, max_steps);
}

}  // namespace

void bind_exact(py::module_& module) {
  module.attr("MAX_PROVED_SIZE") = exact::kMaxProvedSize;
  module.def("proof_entry_limit", &exact::entry_limit);
  module.def("assignment_bound", &assignment_bound);
  py::class_<exact::Proof>(module, "Proof")
      .def(py::init(&make_proof))
      .def("run", &run_proof)
      .def("standing", &standing_of)
      .def("take_ties", &exact::Proof::take_ties)
      .def_property_readonly("best", &exact::Proof::best)
      .def_property_readonly("work", &exact::Proof::work)
      .def_property_readonly("is_complete", &exact::Proof::is_complete);
}

}  // namespace qap::bindings
