#include "search/instruction_sets.hpp"
#include "simd/dots.hpp"
#include "simd/fields.hpp"
#include "simd/swap_table.hpp"
#include "simd/tiles.hpp"

namespace qap::cpu {

QAP_IN_EACH_TARGET(SwapTableMaker table_maker(const Problem& problem))
QAP_IN_EACH_TARGET(FieldUpdate field_update_for(Width width))
QAP_IN_EACH_TARGET(extern const Dots kDots)
QAP_IN_EACH_TARGET(extern const Tiles kTiles)

SwapTableMaker table_maker(const Problem& problem, const std::string& instruction_set) {
  return QAP_IN_TARGET(instruction_set, table_maker)(problem);
}

FieldUpdate field_update_for(Width width, const std::string& instruction_set) {
  return QAP_IN_TARGET(instruction_set, field_update_for)(width);
}

Dots dots_for(const std::string& instruction_set) { return QAP_IN_TARGET(instruction_set, kDots); }

Tiles fastest_tiles() { return QAP_IN_TARGET(instruction_sets().front(), kTiles); }

}  // namespace qap::cpu
