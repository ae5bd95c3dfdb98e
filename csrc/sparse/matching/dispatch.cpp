#include "search/instruction_sets.hpp"
#include "sparse/matching/kernel.hpp"

namespace qap::sparse {

QAP_IN_EACH_TARGET(extern const Kernel kKernel)

const Kernel& kernel_for(const std::string& instruction_set) {
  return QAP_IN_TARGET(instruction_set, kKernel);
}

}  // namespace qap::sparse
