#include "cellular_host/ledger.hpp"

#include <cstring>

#include "cellular/tuning.hpp"
#include "problem/checks.hpp"

namespace qap {
namespace {

using Words = std::vector<std::int64_t>;

constexpr std::size_t kWords = sizeof(Ledger) / sizeof(std::int64_t);
constexpr std::size_t kWordsOfVersion1 = 21;
constexpr std::size_t kWordsOfVersion2 = 26;

// Earlier versions knew fewer recipes, and their words ended sooner.
Words migrated(Words words) {
  if (words.size() != kWordsOfVersion1 && words.size() != kWordsOfVersion2) return words;
  const int recipes_then = words.size() == kWordsOfVersion1 ? 4 : 6;
  constexpr int kGains = offsetof(Ledger, gains) / sizeof(std::int64_t);
  for (const int end : {kGains + 2 * recipes_then, kGains + recipes_then}) {
    words.insert(words.begin() + end, kRecipes - recipes_then, 0);
  }
  const Words fresh = words_of({});
  words.insert(words.end(), fresh.begin() + static_cast<std::ptrdiff_t>(words.size()), fresh.end());
  return words;
}

}  // namespace

Ledger ledger_of(const IslandState& state) {
  const Words words = migrated(state.words);
  require(words.size() == kWords, "the saved island has another format");
  Ledger ledger;
  std::memcpy(static_cast<void*>(&ledger), words.data(), sizeof(Ledger));
  return ledger;
}

Words words_of(const Ledger& ledger) {
  Words words(kWords);
  std::memcpy(words.data(), &ledger, sizeof(Ledger));
  return words;
}

bool is_sound(const Ledger& ledger) {
  const auto within = [](std::int64_t value, std::int64_t high) {
    return 0 <= value && value <= high;
  };
  bool sound = within(ledger.generation, INT64_MAX / 2) && within(ledger.era, INT64_MAX / 2) &&
               within(ledger.depth, tuning::kMaxDepth) && within(ledger.heat, Threshold::kMaxHeat);
  const SoftAccount& soft = ledger.soft;
  constexpr std::int64_t kMostWork = std::int64_t{1} << 58;
  sound = sound && within(soft.level, tuning::kHighestSoftLevel) && -kMostWork <= soft.debt &&
          soft.debt <= kMostWork && within(soft.last_work, kMostWork) &&
          tuning::kLowestStanding <= soft.standing && soft.standing <= tuning::kHighestStanding;
  for (int r = 0; r < kRecipes; ++r) {
    sound = sound && within(ledger.gains[r], INT32_MAX) && within(ledger.spends[r], INT32_MAX);
  }
  return sound;
}

}  // namespace qap
