// The vector instructions that kernels are compiled for; see target.hpp.
#pragma once

#include <string>
#include <vector>

namespace qap {

// Those that were built and that this machine runs, the fastest first.
std::vector<std::string> instruction_sets();

// Throws unless it is one of them.
void require_instruction_set(const std::string& name);

}  // namespace qap

// Declares something that a kernel file defines once for each.
#define QAP_IN_EACH_TARGET(declaration) \
  namespace portable {                  \
  declaration;                          \
  }                                     \
  namespace avx2 {                      \
  declaration;                          \
  }                                     \
  namespace avx512 {                    \
  declaration;                          \
  }

#ifdef QAP_ONLY_TARGET
#define QAP_IN_TARGET(set, name) (require_instruction_set(set), QAP_ONLY_TARGET::name)
#elif defined(QAP_X86)
#define QAP_IN_TARGET(set, name)                                  \
  (require_instruction_set(set), (set) == "avx512" ? avx512::name \
                                 : (set) == "avx2" ? avx2::name   \
                                                   : portable::name)
#else
#define QAP_IN_TARGET(set, name) (require_instruction_set(set), portable::name)
#endif
