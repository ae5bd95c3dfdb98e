// The engine's one problem form.
#pragma once

#include "core/basics.hpp"

namespace qap {

// cost(p) = sum over terms t and pairs i < j of flow[t][i][j] * distance[t][p[i]][p[j]]
//         + sum over i of linear[p[i]][i]
//
// Term 0 is symmetric and term 1, if present, antisymmetric. All diagonals are zero.
template <class Entry>
struct Matrices {
  int n;
  int terms;
  const Entry* flows;
  const Entry* distances;
  const Cost* linear;  // by location, then facility; null when it is all zero
  const Gene* kinds;   // facilities of one kind are interchangeable; null when none are
  const Gene* symmetries;  // relabellings of the locations that leave every cost as it is
  int symmetry_count;
  bool sparse;  // few flows are not zero

  QAP_SHARED const Entry* flow(int term, int facility) const {
    return row_of(flows, term * n + facility, n);
  }
  QAP_SHARED const Entry* distance(int term, int location) const {
    return row_of(distances, term * n + location, n);
  }
  QAP_SHARED Cost placing(int facility, int location) const {
    return linear != nullptr ? row_of(linear, location, n)[facility] : 0;
  }
  QAP_SHARED bool interchangeable(int i, int j) const {
    return kinds != nullptr && kinds[i] == kinds[j];
  }
};

template <class Team, class Entry>
QAP_SHARED Cost assignment_cost(const Team& team, const Matrices<Entry>& m, const Gene* p) {
  return team.sum(m.n, [&](int j) {
    Cost total = m.placing(j, p[j]);
    for (int t = 0; t < m.terms; ++t) {
      const Entry* flow = m.flow(t, j);
      const Entry* distance = m.distance(t, p[j]);
      for (int i = 0; i < j; ++i) total += Cost{flow[i]} * distance[p[i]];
    }
    return total;
  });
}

}  // namespace qap
