// The recipes that are too irregular for a GPU. Both back ends have the host begin such a child.
#pragma once

#include <memory>
#include <mutex>

#include "cellular/island.hpp"
#include "recipes/cycling.hpp"
#include "recipes/twinning.hpp"
#include "recipes/window.hpp"

namespace qap::cpu {

class HostRecipes {
 public:
  // `problem` must outlive it.
  HostRecipes(const Problem& problem, const Settings& settings, const std::string& instruction_set);

  bool may_be_drawn() const;
  bool is_drawn(const Island& island, int cell) const;

  // If the cell has drawn such a recipe, writes its child and that child's work for `breed` to take
  // up. Any threads may call it, for different cells.
  void begin_child(const Island& island, int cell, const StopFlag& stop) const;

 private:
  // These return the ticks that they spent.
  std::int64_t begin_by_groups(const Island& island, int cell, const StopFlag& stop) const;
  std::int64_t begin_by_cycles(const Island& island, int cell, const StopFlag& stop) const;
  std::int64_t begin_by_twins(const Island& island, int cell, const StopFlag& stop) const;

  void conceive(const Island& island, int cell, int recipe) const;
  bool suits(int recipe) const;

  // Makes it on first use. Null if that is stopped.
  const TwinProblem* twin_problem(const StopFlag& stop) const;

  const Problem& problem_;
  Settings settings_;
  std::string instruction_set_;
  Windows windows_;
  std::unique_ptr<const MaskedProblem> masked_;  // only where cycling suits
  mutable std::unique_ptr<const TwinProblem> twins_;
  mutable std::mutex twins_mutex_;
};

}  // namespace qap::cpu
