// Makes the model of a problem.
#pragma once

#include <memory>
#include <optional>

#include "common/matrices.hpp"
#include "search/engine.hpp"
#include "simd/aligned.hpp"
#include "soft/model.hpp"

namespace qap::soft {

struct OwnedModel {
  std::unique_ptr<cpu::Line[]> memory;
  Model model;
};

// Nothing if it is stopped.
std::optional<OwnedModel> make_model(const ProblemView& problem, const StopFlag& stop);

}  // namespace qap::soft
