// The CPU's swap table (see cellular/swaps.hpp), behind one interface for all instruction sets.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "cellular/swaps.hpp"
#include "problem/problem.hpp"

namespace qap::cpu {

// What greedy 2-opt and annealing need.
class Sweeper {
 public:
  static constexpr bool kCanBan = false;

  explicit Sweeper(int n) : genes_(n) {}
  Sweeper(const Sweeper&) = delete;
  Sweeper& operator=(const Sweeper&) = delete;
  virtual ~Sweeper() = default;

  Gene* genes() { return genes_.data(); }

  virtual void build(int first, int last) = 0;
  virtual void swap(Pair pair) = 0;
  virtual Move next_within(Pair from, Threshold threshold) = 0;

 private:
  std::vector<Gene> genes_;
};

// ... and what tabu search needs besides.
class SwapTable : public Sweeper {
 public:
  static constexpr bool kCanBan = true;

  using Sweeper::Sweeper;

  template <class Body>
  Move swap_then_least(Pair pair, Body meanwhile) {
    meanwhile();
    return swap_and_scan(pair);
  }

  virtual Move least() = 0;
  virtual Cost delta(Pair pair) = 0;
  virtual void toggle_ban(Pair pair, Cost toll) = 0;
  virtual Cost change_by(Pair pair) = 0;

 private:
  virtual Move swap_and_scan(Pair pair) = 0;
};

// Makes one table for each thread. The tables share what is read-only.
using SwapTableMaker = std::function<std::unique_ptr<SwapTable>()>;

// `problem` must outlive the maker and its tables.
SwapTableMaker table_maker(const Problem& problem, const std::string& instruction_set);

}  // namespace qap::cpu
