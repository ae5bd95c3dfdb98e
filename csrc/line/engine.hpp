// The search on a line as an engine: a small population for each island.
#pragma once

#include <memory>

#include "line/problem.hpp"
#include "search/engine.hpp"

namespace qap::line {

// `problem` must outlive it. The threads have no effect on its path.
std::unique_ptr<Engine> line_engine(const Problem& problem, std::uint64_t seed, IslandRange islands,
                                    int threads);

}  // namespace qap::line
