#include "cpu/dots.hpp"
#include "cpu/table.hpp"
#include "search/instruction_sets.hpp"

namespace qap::cpu {

QAP_IN_EACH_TARGET(TableMaker table_maker(const Problem& problem))
QAP_IN_EACH_TARGET(extern const Dots kDots)

TableMaker table_maker(const Problem& problem, const std::string& instruction_set) {
  return QAP_IN_TARGET(instruction_set, table_maker)(problem);
}

Dots dots_for(const std::string& instruction_set) { return QAP_IN_TARGET(instruction_set, kDots); }

}  // namespace qap::cpu
