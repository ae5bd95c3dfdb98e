#include "search/instruction_sets.hpp"

#include <algorithm>
#include <stdexcept>

#define QAP_TEXT(word) #word
#define QAP_TEXT_OF(macro) QAP_TEXT(macro)

namespace qap {

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
#ifdef QAP_X86
  // These also check that the operating system saves the wide registers.
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  if (has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
    names.emplace_back("avx512");
  }
  if (has_avx2) names.emplace_back("avx2");
#endif
  names.emplace_back("portable");
#ifdef QAP_ONLY_TARGET
  const std::string built = QAP_TEXT_OF(QAP_ONLY_TARGET);
  if (std::find(names.begin(), names.end(), built) == names.end()) {
    throw std::runtime_error("qapcuda was built only for " + built +
                             ", which this processor lacks; build it again here");
  }
  names = {built};
#endif
  return names;
}

void require_instruction_set(const std::string& name) {
  const std::vector<std::string> names = instruction_sets();
  if (std::find(names.begin(), names.end(), name) == names.end()) {
    throw std::invalid_argument("this machine cannot run the instruction set " + name);
  }
}

}  // namespace qap
