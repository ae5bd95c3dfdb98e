#include "cpu/dots.hpp"
#include "cpu/table.hpp"
#include "search/instruction_sets.hpp"

namespace qap::cpu {

// kernel.cpp and dots.cpp, compiled once for each.
namespace portable {
TableMaker table_maker(const Problem& problem);
extern const Dots kDots;
}  // namespace portable
namespace avx2 {
TableMaker table_maker(const Problem& problem);
extern const Dots kDots;
}  // namespace avx2
namespace avx512 {
TableMaker table_maker(const Problem& problem);
extern const Dots kDots;
}  // namespace avx512

TableMaker table_maker(const Problem& problem, const std::string& instruction_set) {
  require_instruction_set(instruction_set);
#ifdef QAP_X86
  if (instruction_set == "avx512") return avx512::table_maker(problem);
  if (instruction_set == "avx2") return avx2::table_maker(problem);
#endif
  return portable::table_maker(problem);
}

Dots dots_for(const std::string& instruction_set) {
  require_instruction_set(instruction_set);
#ifdef QAP_X86
  if (instruction_set == "avx512") return avx512::kDots;
  if (instruction_set == "avx2") return avx2::kDots;
#endif
  return portable::kDots;
}

}  // namespace qap::cpu
