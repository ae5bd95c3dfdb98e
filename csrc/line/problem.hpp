// Items of given lengths on a line of cells. An individual gives the first cell of each item.
#pragma once

#include "problem/rows.hpp"
#include "search/engine.hpp"

namespace qap::line {

using sparse::Indices;
using sparse::Rows;

// How far a plan is from obeying the rules, and what it costs. The first counts for more.
struct Score {
  Cost violation = 0;  // in cells
  Cost cost = 0;

  bool operator<(const Score& other) const {
    return violation != other.violation ? violation < other.violation : cost < other.cost;
  }
  Score operator+(const Score& other) const {
    return {violation + other.violation, cost + other.cost};
  }
  Score operator-(const Score& other) const {
    return {violation - other.violation, cost - other.cost};
  }
  Score& operator+=(const Score& other) { return *this = *this + other; }
};

constexpr int kCostBits = 52;  // so that a double holds any change of a cost

// The cost is the weight of each pair times the cells between the two, plus the linear costs.
struct Problem {
  int cells = 0;
  Indices lengths;
  // The first cells that each item may take, as spans from the column to the value, in order. An
  // item with none may go anywhere.
  Rows spans;
  Rows weights;            // symmetric, with no diagonal
  sparse::Entries linear;  // by item and first cell
  Indices lawful;          // some plan that obeys the spans
  Cost bound = 0;          // no such plan costs less

  int size() const { return static_cast<int>(lengths.size()); }

  // Whether the item cares where it stands.
  bool is_particular(int item) const {
    return spans.degree(item) > 0 || (!linear.empty() && linear.rows().degree(item) > 0);
  }
  bool is_stuck(int item, int first) const {
    const int e = spans.begin(item);
    return spans.degree(item) == 1 && spans.columns[e] == first && spans.values[e] == first;
  }
  Score placing(int item, int first) const;

  // Whether the items lie on the line and apart. The rest of these functions assume it.
  bool fits(const Indices& firsts) const;
  Cost cost(const Indices& firsts) const;

  void set_bound();

  // Whether sliding beats swapping on items of one cell. It does not where most slides would shift
  // an item out of its spans or change its linear cost by much, nor where items mostly repel.
  bool suits_slides() const;

  // In the order of these wishes, and as near them as the lengths allow.
  Indices packed(Indices wishes) const;
};

// The items from left to right.
Indices order_of(const Indices& firsts);

}  // namespace qap::line
