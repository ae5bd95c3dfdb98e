#include "exact/kernel.hpp"
#include "search/instruction_sets.hpp"

namespace qap::exact {

QAP_IN_EACH_TARGET(extern const Kernel kKernel)

const Kernel& kernel_for(const std::string& instruction_set) {
  return QAP_IN_TARGET(instruction_set, kKernel);
}

}  // namespace qap::exact
