#include "search/instruction_sets.hpp"
#include "sparse/soft_kernel.hpp"

namespace qap::sparse {

QAP_IN_EACH_TARGET(extern const SoftKernel kSoftKernel)

const SoftKernel& soft_kernel(const std::string& instruction_set) {
  return QAP_IN_TARGET(instruction_set, kSoftKernel);
}

}  // namespace qap::sparse
