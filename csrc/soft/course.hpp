// What a cell's soft run is asked to do.
#pragma once

#include "cellular/softening.hpp"
#include "soft/run.hpp"

namespace qap::soft {

inline Course course_of_length(const Model& model, const Island& island, int cell, int steps) {
  return {island.random[kDrawSoftRun][cell], steps,
          temper_of(steps, memetic::has_the_sharp_temper(island.ledger->soft, cell),
                    model.is_low_rank)};
}

inline Course course_of(const Model& model, const Island& island, int cells, int cell) {
  return course_of_length(model, island, cell,
                          memetic::steps_of_a_soft_run(island, cells, cell, model.is_low_rank));
}

}  // namespace qap::soft
