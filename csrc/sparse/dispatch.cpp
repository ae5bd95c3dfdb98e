#include "search/instruction_sets.hpp"
#include "sparse/soft_kernel.hpp"

namespace qap::sparse {

// soft_kernel.cpp, compiled once for each.
namespace portable {
extern const SoftKernel kSoftKernel;
}
namespace avx2 {
extern const SoftKernel kSoftKernel;
}
namespace avx512 {
extern const SoftKernel kSoftKernel;
}

const SoftKernel& soft_kernel(const std::string& instruction_set) {
  require_instruction_set(instruction_set);
#ifdef QAP_X86
  if (instruction_set == "avx512") return avx512::kSoftKernel;
  if (instruction_set == "avx2") return avx2::kSoftKernel;
#endif
  return portable::kSoftKernel;
}

}  // namespace qap::sparse
