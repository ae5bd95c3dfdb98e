// A team works on one individual: one thread on the CPU, one block on a GPU (cuda/block.cuh).
//
// The rules in cellular/ are written against this interface. Every member of a team makes the same
// calls with the same arguments; each call ends with all its writes visible to all members, and
// all members get the same return value.
#pragma once

#include "common/basics.hpp"

namespace qap {

struct OneThread {
  template <class Body>
  void each(int count, Body body) const {
    for (int i = 0; i < count; ++i) body(i);
  }

  // Runs `body` on one member, after all members have finished their earlier reads.
  template <class Body>
  void once(Body body) const {
    body();
  }

  template <class Term>
  Cost sum(int count, Term term) const {
    Cost total = 0;
    for (int i = 0; i < count; ++i) total += term(i);
    return total;
  }

  template <class Holds>
  bool any(int count, Holds holds) const {
    for (int i = 0; i < count; ++i) {
      if (holds(i)) return true;
    }
    return false;
  }

  template <class CostOf>
  Ranked least(int count, CostOf cost_of) const {
    Ranked best;
    for (int i = 0; i < count; ++i) best = lesser(best, Ranked{cost_of(i), i});
    return best;
  }

  // Calls emit(i, rank) for each i that `keep` accepts, ranked in order; returns how many.
  template <class Keep, class Emit>
  int compact(int count, Keep keep, Emit emit) const {
    int kept = 0;
    for (int i = 0; i < count; ++i) {
      if (keep(i)) emit(i, kept++);
    }
    return kept;
  }
};

template <class Team, class T>
QAP_SHARED void copy(const Team& team, int count, const T* from, T* to) {
  team.each(count, [&](int i) { to[i] = from[i]; });
}

}  // namespace qap
