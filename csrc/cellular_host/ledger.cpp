#include "cellular_host/ledger.hpp"

#include <cstring>

#include "cellular/tuning.hpp"
#include "problem/checks.hpp"

namespace qap {
namespace {

using Words = std::vector<std::int64_t>;

constexpr std::size_t kWords = sizeof(Ledger) / sizeof(std::int64_t);
constexpr std::size_t kWordsOfVersion1 = 21;

// Version 1 knew four recipes, and its words ended with `kinship`.
Words from_version_1(Words words) {
  constexpr int kRecipesThen = 4;
  constexpr int kGains = offsetof(Ledger, gains) / sizeof(std::int64_t);
  for (const int end : {kGains + 2 * kRecipesThen, kGains + kRecipesThen}) {
    words.insert(words.begin() + end, kRecipes - kRecipesThen, 0);
  }
  words.resize(kWords);
  return words;
}

}  // namespace

Ledger ledger_of(const IslandState& state) {
  const Words words =
      state.words.size() == kWordsOfVersion1 ? from_version_1(state.words) : state.words;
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
  for (int r = 0; r < kRecipes; ++r) {
    sound = sound && within(ledger.gains[r], INT32_MAX) && within(ledger.spends[r], INT32_MAX);
  }
  return sound;
}

}  // namespace qap
