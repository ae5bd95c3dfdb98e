#include "cuda/schedule.hpp"

#include <algorithm>

namespace qap::cuda {
namespace {

int words_of_a_child(int genes) {
  return 1 + static_cast<int>(whole_parts(genes * sizeof(Gene), sizeof(Cost)));
}

}  // namespace

Schedule::Schedule(int islands, int cells_of_an_island, int genes_of_a_child)
    : islands_(islands),
      cells_(cells_of_an_island),
      genes_(genes_of_a_child),
      words_(most_bytes() / sizeof(Cost)),
      orders_(orders_at(words_.data())) {}

void Schedule::forget() { std::fill(islands_.begin(), islands_.end(), State{}); }

void Schedule::begin_round(const std::function<bool(int island)>& is_due) {
  breeders_.clear();
  handed_in_ = 0;
  for (int index = 0; index < static_cast<int>(islands_.size()); ++index) {
    State& island = islands_[index];
    island.is_due = is_due(index);
    Orders::Order order = island.is_walking ? Orders::kWalkOn : Orders::kRest;
    if (island.is_due && !island.is_under_way) {
      island.is_under_way = island.is_walking = true;
      breeders_.push_back(index);
      order = Orders::kBreed;
    }
    std::fill_n(row_of(orders_.of_cells, index, cells_), cells_, order);
  }
}

void Schedule::postpone(int cell) {
  ++islands_[cell / cells_].postponed;
  orders_.of_cells[cell] = Orders::kRest;
}

void Schedule::resume(int cell) {
  State& island = islands_[cell / cells_];
  --island.postponed;
  island.is_walking = true;
  orders_.of_cells[cell] = Orders::kBreed;
}

void Schedule::hand_in(int cell, Cost work, const Gene* genes) {
  resume(cell);
  const Orders::Child child = orders_.child(handed_in_);
  *child.work = work;
  std::copy_n(genes, genes_, child.genes);
  orders_.of_cells[cell] = handed_in_++;
}

bool Schedule::end_planning() {
  bool has_work = false;
  for (std::size_t index = 0; index < islands_.size(); ++index) {
    const State& island = islands_[index];
    const bool may_settle = island.is_due && island.postponed == 0;
    orders_.may_settle[index] = may_settle ? 1 : 0;
    has_work = has_work || may_settle || island.is_walking;
  }
  return has_work;
}

bool Schedule::end_round(const int* unfinished) {
  bool has_settled = false;
  for (std::size_t index = 0; index < islands_.size(); ++index) {
    State& island = islands_[index];
    island.is_walking = unfinished[index] != 0;
    if (island.is_walking || orders_.may_settle[index] == 0) continue;
    island.is_under_way = false;
    has_settled = true;
  }
  return has_settled;
}

int Schedule::walking() const {
  return static_cast<int>(std::count_if(islands_.begin(), islands_.end(),
                                        [](const State& island) { return island.is_walking; }));
}

Orders Schedule::orders_at(void* copy) const {
  void* const children = static_cast<std::byte*>(copy) + bytes_with(0);
  return {static_cast<int*>(copy), static_cast<int*>(copy) + islands_.size(),
          static_cast<Cost*>(children), words_of_a_child(genes_)};
}

std::size_t Schedule::bytes_with(int children) const {
  return round_up((islands_.size() + cell_count()) * sizeof(int), sizeof(Cost)) +
         sizeof(Cost) * words_of_a_child(genes_) * children;
}

}  // namespace qap::cuda
