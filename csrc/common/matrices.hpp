// The engine's one problem form, as host and device code see it.
#pragma once

#include "common/basics.hpp"

namespace qap {

// cost(p) = sum over terms t and pairs i < j of flow[t][i][j] * distance[t][p[i]][p[j]]
//         + sum over i of linear[p[i]][i]
//
// Each of the caller's terms gives a symmetric one, and those come first. It also gives an
// antisymmetric one if neither of its matrices is symmetric. All diagonals are zero. Estimates go
// by term 0, which is the heaviest of the symmetric ones.
//
// A placement that a mask forbids has a linear cost that no one swap can make up for. That steers
// the local searches and keeps their words narrow. A fine on top, which they do not see, puts any
// assignment that breaks the mask behind all that obey it.
struct ProblemView {
  int n;
  int terms;
  int entry_bytes;
  std::uint8_t symmetric_terms;
  bool sparse;          // few flows are not zero
  bool has_tight_mask;  // it leaves few swaps
  bool has_groups;      // see problem/groups.hpp
  const void* flows;
  const void* distances;
  const Cost* linear;      // by location, then facility; null when it is all zero
  const Gene* kinds;       // facilities of one kind are interchangeable; null when none are
  const Gene* symmetries;  // relabellings of the locations that leave every cost as it is
  int symmetry_count;
  int kind_count;
  Cost typical_delta;    // of a random swap, without linear costs
  Cost headroom;         // what any delta can gain and still fit the narrowest word that serves
  Cost highest_placing;  // of those that are allowed
  Cost fine;             // 0 with no mask

  QAP_SHARED bool is_symmetric(int term) const { return term < symmetric_terms; }
  QAP_SHARED Cost placing(int facility, int location) const {
    return linear != nullptr ? row_of(linear, location, n)[facility] : 0;
  }
  QAP_SHARED bool forbids(int facility, int location) const {
    return fine != 0 && placing(facility, location) > highest_placing;
  }
  QAP_SHARED Cost fine_for(int facility, int location) const {
    return forbids(facility, location) ? fine : 0;
  }
  QAP_SHARED bool interchangeable(int i, int j) const {
    return kinds != nullptr && kinds[i] == kinds[j];
  }
};

// Words of this type serve a problem if no swap changes its cost by this much.
template <class Word>
constexpr Cost kDeltaLimit = Cost{1} << (8 * sizeof(Word) - 2);

// For code that knows the type of the entries.
template <class Entry>
struct Matrices : ProblemView {
  QAP_SHARED explicit Matrices(const ProblemView& view) : ProblemView(view) {}

  QAP_SHARED const Entry* flow(int term, int facility) const {
    return row_of(static_cast<const Entry*>(flows), term * n + facility, n);
  }
  QAP_SHARED const Entry* distance(int term, int location) const {
    return row_of(static_cast<const Entry*>(distances), term * n + location, n);
  }

  // Of facility j with those before it.
  QAP_SHARED Cost pair_costs(const Gene* p, int j) const {
    Cost total = 0;
    for (int t = 0; t < terms; ++t) {
      const Entry* flows_of_j = flow(t, j);
      const Entry* distances_of_j = distance(t, p[j]);
      for (int i = 0; i < j; ++i) total += Cost{flows_of_j[i]} * distances_of_j[p[i]];
    }
    return total;
  }
};

template <class Visitor>
QAP_SHARED auto with_matrices(const ProblemView& problem, Visitor visitor) {
  switch (problem.entry_bytes) {
    case 1: return visitor(Matrices<std::int8_t>(problem));
    case 2: return visitor(Matrices<std::int16_t>(problem));
    case 4: return visitor(Matrices<std::int32_t>(problem));
    default: return visitor(Matrices<std::int64_t>(problem));
  }
}

template <class Team>
QAP_SHARED Cost fines(const Team& team, const ProblemView& problem, const Gene* p) {
  return problem.fine == 0 ? 0
                           : team.sum(problem.n, [&](int i) { return problem.fine_for(i, p[i]); });
}

template <class Team>
QAP_SHARED Cost assignment_cost(const Team& team, const ProblemView& problem, const Gene* p) {
  return team.sum(problem.n, [&](int j) {
    return problem.placing(j, p[j]) + problem.fine_for(j, p[j]) +
           with_matrices(problem, [&](const auto& m) { return m.pair_costs(p, j); });
  });
}

}  // namespace qap
