#include "recipes/window.hpp"

#include <algorithm>
#include <numeric>

#include "cellular/tuning.hpp"
#include "cellular/walk.hpp"

namespace qap::cpu {
namespace {

constexpr int kStepsBetweenLooks = 16;  // at the stop flag
constexpr int kTicksToSetUp = 8000;

}  // namespace

Windows::Windows(const Problem& problem, std::string instruction_set)
    : problem_(problem),
      instruction_set_(std::move(instruction_set)),
      dots_(dots_for(instruction_set_)) {}

std::int64_t Windows::improve(const std::vector<Gene>& members, int steps, Random random,
                              const StopFlag& stop, Gene* genes) const {
  const auto m = static_cast<int>(members.size());
  std::vector<Gene> best(m);
  std::iota(best.begin(), best.end(), Gene{0});
  const std::int64_t ticks =
      solve(Problem(problem_, members, genes, pull_of_the_others(members, genes)), steps, random,
            stop, best);
  for (Gene& place : best) place = genes[members[place]];
  for (int a = 0; a < m; ++a) genes[members[a]] = best[a];
  return ticks + std::int64_t{problem_.size()} * m * (m + 32) / 16;
}

std::int64_t Windows::solve(const Problem& small, int steps, Random random, const StopFlag& stop,
                            std::vector<Gene>& genes) const {
  const OneThread team;
  const int n = small.size();
  const std::unique_ptr<SwapTable> table = table_maker(small, instruction_set_)();
  copy(team, n, genes.data(), table->genes());
  Walk walk;
  walk.random = random;
  walk.stage = Stage::kTabu;
  walk.length = steps;
  walk.tenure = tuning::long_ban(n);
  Aligned<std::byte> bans(BanWheel::bytes(n));
  Walker walker(team, n, *table, walk, {genes.data(), BanWheel(bans.data(), n)});
  while (!walker.advance(kStepsBetweenLooks) && !stop) {
  }
  if (walk.cost <= walk.best_cost) copy(team, n, table->genes(), genes.data());
  return kTicksToSetUp + (walk.swaps + n) * ticks_of_a_step(n);
}

// What each member would pay, at each member's location, for its flows to all other facilities.
std::vector<Cost> Windows::pull_of_the_others(const std::vector<Gene>& members,
                                              const Gene* genes) const {
  const auto count = static_cast<int>(members.size());
  std::vector<Cost> pull(static_cast<std::size_t>(count) * count);
  with_matrices(problem_.view(), [&](const auto& m) {
    const int n = m.n;
    const int length = m.terms * n;
    const auto gather = [&](int a, auto* flows, auto* distances) {
      for (int t = 0; t < m.terms; ++t, flows += n, distances += n) {
        const auto* from = m.distance(t, genes[members[a]]);
        std::copy_n(m.flow(t, members[a]), n, flows);
#pragma GCC unroll 4
        for (int k = 0; k < n; ++k) distances[k] = from[genes[k]];
        for (const Gene member : members) flows[member] = 0;
      }
    };
    if constexpr (sizeof(*m.flow(0, 0)) <= 2) {
      ShortRows flows(count, length);
      ShortRows distances(count, length);
      for (int a = 0; a < count; ++a) gather(a, flows[a], distances[a]);
      std::vector<std::int32_t> products(pull.size());
      dots_(distances, 0, count, flows, products.data());
      std::copy(products.begin(), products.end(), pull.begin());
    } else {
      std::vector<Cost> flows(static_cast<std::size_t>(count) * length);
      std::vector<Cost> distances(flows.size());
      for (int a = 0; a < count; ++a) {
        gather(a, row_of(flows.data(), a, length), row_of(distances.data(), a, length));
      }
      for (int k = 0; k < count * count; ++k) {
        const Cost* row = row_of(flows.data(), k % count, length);
        pull[k] = std::inner_product(row, row + length, row_of(distances.data(), k / count, length),
                                     Cost{0});
      }
    }
    for (int k = 0; k < count * count && m.linear != nullptr; ++k) {
      pull[k] += m.placing(members[k % count], genes[members[k / count]]);
    }
  });
  return pull;
}

}  // namespace qap::cpu
