#include <algorithm>
#include <stdexcept>

#include "cpu/table.hpp"

namespace qap::cpu {

// kernel.cpp, compiled once for each.
namespace portable {
TableMaker table_maker(const Problem& problem);
}
namespace avx2 {
TableMaker table_maker(const Problem& problem);
}
namespace avx512 {
TableMaker table_maker(const Problem& problem);
}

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
  return names;
}

TableMaker table_maker(const Problem& problem, const std::string& instruction_set) {
  const std::vector<std::string> names = instruction_sets();
  if (std::find(names.begin(), names.end(), instruction_set) == names.end()) {
    throw std::invalid_argument("this machine cannot run the instruction set " + instruction_set);
  }
#ifdef QAP_X86
  if (instruction_set == "avx512") return avx512::table_maker(problem);
  if (instruction_set == "avx2") return avx2::table_maker(problem);
#endif
  return portable::table_maker(problem);
}

}  // namespace qap::cpu
