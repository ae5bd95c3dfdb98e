#include "sparse/matching/founding.hpp"

#include "sparse/matching/candidates.hpp"
#include "sparse/pairing.hpp"

namespace qap::sparse {
namespace {

constexpr std::int64_t kCheapPairs = 1 << 24;  // for all islands; beyond, pins are tried first
constexpr float kEnoughSure = 0.3F;            // of the nodes, for pins to have done their job

// That needs a row for every location.
bool can_be_mirrored(const Level& level) {
  const std::int64_t size = level.size;
  return size * size <= lesser(kMaxSoftPairs, greater(kCheapPairs / 4, 2 * size * level.active()));
}

// The plain weighing suits real networks. Cancelling the echo finds fainter likenesses between
// random ones. Now and then the denser graph is the one to be explained.
Weighing weighing_for(const Level& level, const Evidence& evidence, std::int64_t run, bool is_faint,
                      Random random) {
  Weighing weighing = plain_weighing(level, evidence);
  if (run == 0) return weighing;
  if (is_faint && run % 4 != 2) {
    weighing.steps = Accounts::kMostSoftSteps;
    weighing.echo = 3;
    if (run == 1) return weighing;
    weighing.echo *= between(0.5F, 1.5F, random[0]);
  }
  const float boldness = between(0.55F, 1.8F, random[1]);
  const float degrees = between(0, 2, random[2]);
  weighing.odds *= boldness * boldness;
  weighing.degrees *= degrees * degrees;
  weighing.noise = between(0.05F, 1, random[3]);
  weighing.crowding = between(0.9F, 1.5F, random[4]);
  if (can_be_mirrored(level))
    weighing.is_mirrored = evidence.edge_ratio > between(0.8F, 1.25F, random[5]);
  return weighing;
}

}  // namespace

Weighing plain_weighing(const Level& level, const Evidence& evidence) {
  return {can_be_mirrored(level) && evidence.edge_ratio > 1};
}

std::optional<Places> found(const Level& level, const Evidence& evidence, const Kernel& kernel,
                            const Generation& generation, bool is_faint, std::int64_t work) {
  Accounts& accounts = generation.accounts;
  Workers& workers = generation.workers;
  std::unique_ptr<SoftRun>& run = generation.soft_run;
  if (evidence.directions[0].links.edges.entries() == 0) return {};
  if (accounts.soft_steps == 0) accounts.is_faint = is_faint ? 1 : 0;
  const Random random = generation.of_island[accounts.soft_runs];
  const Weighing weighing =
      weighing_for(level, evidence, accounts.soft_runs, accounts.is_faint != 0, random[0]);
  const std::int64_t pairs = std::int64_t{level.active()} * level.size;
  const bool is_affordable = generation.island == 0 ? pairs <= kMaxSoftPairs
                                                    : generation.island * pairs <= 2 * kCheapPairs;

  const bool begins_a_large_run = accounts.soft_steps == 0 && pairs > kCheapPairs;
  if (begins_a_large_run && !is_faint && accounts.soft_runs == 0) {
    ++accounts.soft_runs;  // seeding has done its job
    return {};
  }
  if (begins_a_large_run && !level.anchors.empty()) {
    Places places;
    Spread spread;
    if (accounts.soft_runs > 0) {
      spread.odds *= between(0.4F, 1.6F, random[3]);
      spread.degrees *= between(0.2F, 1.2F, random[4]);
    }
    const float sure = match_from_pins(level, evidence, spread, kernel, workers, places);
    if (sure > kEnoughSure || !is_affordable) {
      ++accounts.soft_runs;
      return places;
    }
  }
  if (!is_affordable || workers.stopped()) return {};

  // A search that was stopped or loaded takes its steps again, and so stays on its path.
  if (!run || run->steps() != accounts.soft_steps) {
    run.reset();
    run = soft_run(level, evidence, kernel, shuffled(level.size, random[1]), identity(level.size),
                   weighing, random[2]);
  }
  const std::int64_t last = accounts.soft_steps + 1 + work / (run->work_of_a_step() + 1);
  while (run->steps() < last && !run->is_done() && !workers.stopped()) run->step(workers);
  workers.spend(greater<std::int64_t>(run->steps() - accounts.soft_steps, 0) *
                run->work_of_a_step());
  accounts.soft_steps = run->steps();
  Places places = run->rounded();
  if (run->is_done()) {
    run.reset();
    ++accounts.soft_runs;
    accounts.soft_steps = 0;
  }
  return places;
}

}  // namespace qap::sparse
