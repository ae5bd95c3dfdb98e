// The two genetic methods as an Engine, on either back end.
#pragma once

#include <memory>

#include "cellular_host/backend.hpp"
#include "problem/problem.hpp"

namespace qap {

// `problem` must outlive the engine.
std::unique_ptr<Engine> cellular_engine(const Problem& problem, std::unique_ptr<Backend> backend);

// The words of an IslandState of this engine are its Progress.
Progress progress_of(const IslandState& state);
std::vector<std::int64_t> words_of(const Progress& progress);

}  // namespace qap
