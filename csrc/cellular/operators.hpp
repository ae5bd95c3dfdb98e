// The genetic operators. Each spreads its work over a team and leaves a permutation.
#pragma once

#include "common/matrices.hpp"
#include "common/moves.hpp"

namespace qap {

// Arrays of n genes that an operator may overwrite.
struct Scratch {
  Gene* taken;
  Gene* list;
  Gene* mate;  // for the caller: no operator writes it
};

template <class Team>
QAP_SHARED void randomize(const Team& team, int n, Random random, Gene* genes) {
  const Shuffle shuffle(random, n);
  team.each(n, [&](int i) { genes[i] = static_cast<Gene>(shuffle(i)); });
}

// Keeps the parent's genes left of the cut and puts the rest in the mate's order.
template <class Team>
QAP_SHARED void order_crossover(const Team& team, int n, int cut, const Gene* parent,
                                const Gene* mate, Gene* child, Scratch scratch) {
  team.each(n, [&](int i) {
    scratch.taken[parent[i]] = i < cut ? 1 : 0;
    if (i < cut) child[i] = parent[i];
  });
  team.compact(
      n, [&](int i) { return scratch.taken[mate[i]] == 0; },
      [&](int i, int rank) { child[cut + rank] = mate[i]; });
}

// A cut at 0 copies the mate.
QAP_SHARED int random_cut(Random random, int n) { return random.below(n); }

// Keeps what the parents share and takes each other gene from either of them where it is still
// free. The facilities that remain get the remaining locations at random.
template <class Team>
QAP_SHARED void uniform_crossover(const Team& team, int n, Random random, const Gene* parent,
                                  const Gene* mate, Gene* child, Scratch scratch) {
  constexpr Gene kOpen = UINT16_MAX;
  team.each(n, [&](int i) {
    const bool kept = parent[i] == mate[i] || random[i].below(2) == 0;
    child[i] = kept ? parent[i] : Gene{kOpen};
    scratch.taken[parent[i]] = kept ? 1 : 0;
  });
  const auto fill_from = [&](const Gene* donor) {
    team.each(n, [&](int i) {
      if (child[i] != kOpen || scratch.taken[donor[i]] != 0) return;
      child[i] = donor[i];
      scratch.taken[donor[i]] = 1;
    });
  };
  fill_from(mate);
  fill_from(parent);
  const int open = team.compact(
      n, [&](int location) { return scratch.taken[location] == 0; },
      [&](int location, int rank) { scratch.list[rank] = static_cast<Gene>(location); });
  const Shuffle shuffle(random[n], open);
  team.compact(
      n, [&](int i) { return child[i] == kOpen; },
      [&](int i, int rank) { child[i] = scratch.list[shuffle(rank)]; });
}

// Mends the placements that a mask forbids. A facility that may not stay hands its location to one
// that may take it, until it stands where it is allowed. Only a contrived mask outlasts the budget.
template <class Team>
QAP_SHARED void obey_mask(const Team& team, const ProblemView& problem, Random random,
                          Gene* genes) {
  constexpr int kStepsPerFacility = 16;
  constexpr int kMostLooks = 1 << 24;
  const int n = problem.n;
  int steps = problem.fine == 0 ? 0 : lesser(kStepsPerFacility * n, kMostLooks / n);
  for (int i = 0; i < n && steps > 0; ++i) {
    for (; steps > 0 && problem.forbids(i, genes[i]); --steps) {
      const Ranked taker = team.least(n, [&](int j) {
        if (problem.forbids(j, genes[i])) return Cost{kNoCost};
        const bool mends = problem.forbids(j, genes[j]) || !problem.forbids(i, genes[j]);
        return Cost{random[steps][j].below(INT32_MAX)} + (mends ? 0 : INT32_MAX);
      });
      if (taker.cost != kNoCost) team.once([&] { exchange(genes, i, taker.index); });
    }
  }
}

// Swaps each gene, with the given chance, with another.
template <class Team>
QAP_SHARED void exchange_mutation(const Team& team, int n, Chance chance, Random random,
                                  Gene* genes, Scratch scratch) {
  const int count = team.compact(
      n, [&](int i) { return random[i].happens(chance); },
      [&](int i, int rank) { scratch.list[rank] = static_cast<Gene>(i); });
  // The swaps may overlap, so their order matters.
  team.once([&] {
    for (int k = 0; k < count; ++k) {
      const int i = scratch.list[k];
      exchange(genes, i, (i + 1 + random[n + i].below(n - 1)) % n);
    }
  });
}

// Reverses a random substring, which may wrap round the end.
template <class Team>
QAP_SHARED void transposition(const Team& team, int n, Random random, Gene* genes) {
  const int first = random[0].below(n);
  const int length = 2 + random[1].below(n - 1);
  team.each(length / 2,
            [&](int k) { exchange(genes, (first + k) % n, (first + length - 1 - k) % n); });
}

template <class Team>
QAP_SHARED int differences(const Team& team, int n, const Gene* a, const Gene* b) {
  return static_cast<int>(team.sum(n, [&](int i) { return a[i] != b[i] ? 1 : 0; }));
}

}  // namespace qap
