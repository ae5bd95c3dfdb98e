// What a cell's soft run is asked to do.
#pragma once

#include "cellular/softening.hpp"
#include "soft/run.hpp"

namespace qap::soft {

// The cells take turns at two tempers, since neither is the better on all problems.
inline Course course_of(const Model& model, const Island& island, int cells, int cell) {
  const int steps = memetic::steps_of_a_soft_run(island, cells, cell, model.is_low_rank);
  return {island.random[kDrawSoftRun][cell], steps,
          temper_of(steps, cell % 2 == 1, model.is_low_rank)};
}

}  // namespace qap::soft
