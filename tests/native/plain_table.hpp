// The swap table as a textbook has it: nothing stored, and O(n) scalar work for each delta.
// It is the tests' reference and the benchmarks' baseline.
#pragma once

#include <vector>

#include "simd/swap_table.hpp"

namespace test {

using namespace qap;

template <class Entry>
class PlainTable final : public cpu::SwapTable {
 public:
  explicit PlainTable(const Matrices<Entry>& matrices) : SwapTable(matrices.n), m_(matrices) {
    clear();
  }

  void build(int first, int /*last*/) override {
    if (first == 0) clear();
  }
  void swap(Pair pair) override { std::swap(genes()[pair.i], genes()[pair.j]); }
  void toggle_ban(Pair pair, Cost toll) override {
    row_of(banned_.data(), pair.i, m_.n)[pair.j] ^= 1;
    row_of(tolls_.data(), pair.i, m_.n)[pair.j] += toll;
  }
  Cost change_by(Pair pair) override {
    return row_of(tolls_.data(), pair.i, m_.n)[pair.j] - delta(pair);
  }

  Move swap_and_scan(Pair pair) override {
    swap(pair);
    return least();
  }

  Move least() override {
    Move best;
    for (int j = 1; j < m_.n; ++j) {
      for (int i = 0; i < j; ++i) {
        if (!is_free(i, j)) continue;
        const Cost change = delta({i, j});
        if (!best.pair.exists() || change < best.delta) best = {{i, j}, change};
      }
    }
    return best;
  }

  Move next_within(Pair from, Threshold threshold) override {
    for (int i = from.i; i < m_.n; ++i) {
      const Cost highest = threshold(i);
      for (int j = i == from.i ? from.j : i + 1; j < m_.n; ++j) {
        if (!is_free(i, j)) continue;
        if (const Cost change = delta({i, j}); change <= highest) return {{i, j}, change};
      }
    }
    return {};
  }

  Cost delta(Pair pair) override {
    const auto [i, j] = pair;
    const Gene* p = genes();
    Cost change =
        m_.placing(i, p[j]) + m_.placing(j, p[i]) - m_.placing(i, p[i]) - m_.placing(j, p[j]);
    for (int t = 0; t < m_.terms; ++t) {
      const Entry* flow_i = m_.flow(t, i);
      const Entry* flow_j = m_.flow(t, j);
      const Entry* from = m_.distance(t, p[i]);
      const Entry* to = m_.distance(t, p[j]);
      if (m_.is_symmetric(t)) change += 2 * Cost{flow_i[j]} * from[p[j]];
      for (int k = 0; k < m_.n; ++k)
        change += Cost{flow_i[k] - flow_j[k]} * (to[p[k]] - from[p[k]]);
    }
    return change + row_of(tolls_.data(), i, m_.n)[j];
  }

 private:
  void clear() {
    banned_.assign(static_cast<std::size_t>(m_.n) * m_.n, 0);
    tolls_.assign(banned_.size(), 0);
  }

  bool is_free(int i, int j) const {
    return row_of(banned_.data(), i, m_.n)[j] == 0 && !m_.interchangeable(i, j);
  }

  Matrices<Entry> m_;
  std::vector<std::uint8_t> banned_;
  std::vector<Cost> tolls_;
};

inline cpu::SwapTableMaker plain_tables(const Problem& problem) {
  return [&problem] {
    return with_types(problem.width(), [&](auto types) -> std::unique_ptr<cpu::SwapTable> {
      using Entry = typename decltype(types)::Entry;
      return std::make_unique<PlainTable<Entry>>(problem.matrices<Entry>());
    });
  };
}

}  // namespace test
