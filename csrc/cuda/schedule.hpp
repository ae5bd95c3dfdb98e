// Says what each round of launches does.
//
// In a round, the islands that are between generations breed, every walk advances by a slice, and
// the islands whose walks have all ended settle. So no island waits for another. A cell whose child
// is begun by the host or by a soft run joins in a later round, and the other cells go on
// meanwhile.
#pragma once

#include <functional>
#include <vector>

#include "cuda/orders.hpp"

namespace qap::cuda {

class Schedule {
 public:
  // `genes_of_a_child` is 0 if the host never begins one. Cells are counted through all islands.
  Schedule(int islands, int cells_of_an_island, int genes_of_a_child);

  // All islands are then between generations.
  void forget();

  // Planning a round. An island that is not due neither begins a generation nor ends one.
  void begin_round(const std::function<bool(int island)>& is_due);
  const std::vector<int>& breeders() const { return breeders_; }
  void postpone(int cell);  // of a breeder, until one of the next two
  void hand_in(int cell, Cost work, const Gene* genes);
  void resume(int cell);  // whose child is already on the card
  bool end_planning();    // returns whether the round has anything to do

  // Takes each island's count of unfinished walks. Returns whether any island has settled.
  bool end_round(const int* unfinished);

  // The islands with a walk under way: in the round that is planned, or after the one that ended.
  int walking() const;

  // The orders lie together, so that one transfer sends them.
  const void* bytes() const { return words_.data(); }
  std::size_t used_bytes() const { return bytes_with(handed_in_); }
  std::size_t most_bytes() const { return bytes_with(genes_ == 0 ? 0 : cell_count()); }
  Orders orders_at(void* copy) const;

 private:
  struct State {
    bool is_due = false;
    bool is_under_way = false;
    bool is_walking = false;
    int postponed = 0;  // children
  };

  int cell_count() const { return static_cast<int>(islands_.size()) * cells_; }
  std::size_t bytes_with(int children) const;

  std::vector<State> islands_;
  int cells_;
  int genes_;
  std::vector<Cost> words_;
  Orders orders_;
  std::vector<int> breeders_;
  int handed_in_ = 0;
};

}  // namespace qap::cuda
