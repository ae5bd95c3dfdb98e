// The two genetic methods as an Engine, on either back end.
#pragma once

#include <memory>

#include "cellular_host/backend.hpp"
#include "cellular_host/ledger.hpp"
#include "problem/problem.hpp"

namespace qap {

// `problem` must outlive the engine.
std::unique_ptr<Engine> cellular_engine(const Problem& problem, std::unique_ptr<Backend> backend);

}  // namespace qap
