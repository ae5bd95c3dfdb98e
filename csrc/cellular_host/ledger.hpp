// An island's Ledger as the words of an IslandState, which checkpoints store.
#pragma once

#include "cellular/island.hpp"
#include "search/engine.hpp"

namespace qap {

// Also takes the words of a checkpoint of version 1 or 2.
Ledger ledger_of(const IslandState& state);
std::vector<std::int64_t> words_of(const Ledger& ledger);

// Within the ranges that the rules' shifts and divisions rely on.
bool is_sound(const Ledger& ledger);

}  // namespace qap
