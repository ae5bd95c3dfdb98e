// Python names a choice by a string. pybind11's own enums take a fifth of the time to compile.
#pragma once

#include <pybind11/pybind11.h>

#include <string>
#include <utility>

#include "cellular/island.hpp"
#include "cuda/plan.hpp"

namespace qap::bindings {

template <class Enum>
using Choice = std::pair<const char*, Enum>;

constexpr Choice<Method> kMethodNames[] = {{"paper", Method::kPaper},
                                           {"memetic", Method::kMemetic}};
constexpr Choice<Topology> kTopologyNames[] = {{"moore", Topology::kMoore},
                                               {"von_neumann", Topology::kVonNeumann},
                                               {"panmictic", Topology::kPanmictic}};
constexpr Choice<LocalSearch> kLocalSearchNames[] = {{"adaptive", LocalSearch::kAdaptive},
                                                     {"tabu", LocalSearch::kTabu},
                                                     {"annealing", LocalSearch::kAnnealing},
                                                     {"greedy", LocalSearch::kGreedy},
                                                     {"soft", LocalSearch::kSoft}};
constexpr Choice<Crossover> kCrossoverNames[] = {{"adaptive", Crossover::kAdaptive},
                                                 {"uniform", Crossover::kUniform},
                                                 {"order", Crossover::kOrder},
                                                 {"none", Crossover::kNone}};

// What the self-check varies.
constexpr Choice<Width> kWidthNames[] = {{"8x16", Width::k8x16},   {"8x32", Width::k8x32},
                                         {"16x32", Width::k16x32}, {"32x32", Width::k32x32},
                                         {"32x64", Width::k32x64}, {"64x64", Width::k64x64}};
constexpr Choice<cuda::MatrixPlace> kMatrixPlaceNames[] = {
    {"auto", cuda::MatrixPlace::kAuto},
    {"shared", cuda::MatrixPlace::kShared},
    {"constant", cuda::MatrixPlace::kConstant},
    {"global", cuda::MatrixPlace::kGlobal}};
constexpr Choice<cuda::TablePlace> kTablePlaceNames[] = {{"auto", cuda::TablePlace::kAuto},
                                                         {"shared", cuda::TablePlace::kShared},
                                                         {"split", cuda::TablePlace::kSplit},
                                                         {"global", cuda::TablePlace::kGlobal}};

template <class Enum, std::size_t kCount>
Enum chosen(const Choice<Enum> (&choices)[kCount], const std::string& name) {
  for (const auto& [known, value] : choices) {
    if (name == known) return value;
  }
  throw std::invalid_argument("there is no choice called " + name);
}

template <class Enum, std::size_t kCount>
pybind11::tuple names_of(const Choice<Enum> (&choices)[kCount]) {
  pybind11::tuple names(kCount);
  for (std::size_t k = 0; k < kCount; ++k) names[k] = choices[k].first;
  return names;
}

}  // namespace qap::bindings
