// The phases of a soft run on the CPU, behind one interface for all instruction sets.
#pragma once

#include <string>

#include "soft/run.hpp"

namespace qap::soft {

struct Position {
  const Model& model;
  const Run& run;
  const Course& course;
  int step;
};

struct Kernel {
  // Does rows first..last-1 of a phase, where `first` begins a tile. One of vectors has no rows.
  void (*perform)(const Position& at, Phase phase, int first, int last, int part);
  void (*round)(const Position& at, Gene* genes);
};

const Kernel& kernel_for(const std::string& instruction_set);

}  // namespace qap::soft
