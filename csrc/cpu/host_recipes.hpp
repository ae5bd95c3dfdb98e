// The recipes that are too irregular for a GPU. Both back ends have the host begin such a child.
#pragma once

#include "cellular/island.hpp"
#include "cpu/window.hpp"

namespace qap::cpu {

class HostRecipes {
 public:
  // `problem` must outlive it.
  HostRecipes(const Problem& problem, const Settings& settings, const std::string& instruction_set);

  bool may_be_drawn() const;

  // If the cell has drawn such a recipe, writes its child and that child's work for `breed` to take
  // up. Any threads may call it, for different cells.
  void begin_child(const Island& island, int cell, const StopFlag& stop) const;

 private:
  const Problem& problem_;
  Settings settings_;
  Windows windows_;
};

}  // namespace qap::cpu
