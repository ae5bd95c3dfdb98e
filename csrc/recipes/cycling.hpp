// Annealing for tight masks. They forbid most swaps, so it also moves facilities round longer
// cycles.
#pragma once

#include "common/random.hpp"
#include "problem/problem.hpp"
#include "search/engine.hpp"
#include "simd/floats.hpp"

namespace qap::cpu {

// What all threads share. Floats are close enough to choose moves by; the child is costed exactly.
struct MaskedProblem {
  explicit MaskedProblem(const ProblemView& problem);

  bool allows(int facility, int location) const {
    return row_of(mask.data(), location, view.n)[facility] != 0;
  }

  ProblemView view;
  FloatRows flows;                         // the terms one after another
  std::vector<std::uint8_t> mask;          // by location
  std::vector<std::vector<Gene>> options;  // of each facility
};

// Moves facilities only to locations that they may take. Returns its ticks (recipes/window.hpp).
std::int64_t anneal_by_cycles(const MaskedProblem& problem, int sweeps, Random random,
                              const StopFlag& stop, Gene* genes);

}  // namespace qap::cpu
