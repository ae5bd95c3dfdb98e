// The search over slicing trees as an engine. An individual is the genes of a forest.
#pragma once

#include <memory>

#include "search/engine.hpp"
#include "slicing/problem.hpp"

namespace qap::slicing {

// The engine's costs are the problem's times this, or kUnlawful and more.
double cost_scale(const Problem& problem);

// `problem` must outlive it. The threads have no effect on its path.
std::unique_ptr<Engine> slicing_engine(const Problem& problem, std::uint64_t seed,
                                       IslandRange islands, int threads);

}  // namespace qap::slicing
