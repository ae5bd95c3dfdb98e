// The vector loop of recipes/twinning.hpp.
#pragma once

#include <string>

#include "problem/problem.hpp"

namespace qap::cpu {

constexpr int kFieldStep = 16;

// Adds factors[c] * (plus - minus) to field c, for each of the classes. The rows are `n` entries of
// the problem's width. The fields are as long, but padded, in words of 32 or 64 bits that wrap.
using FieldUpdate = void (*)(const void* plus, const void* minus, int n, const Cost* factors,
                             int classes, void* fields);

template <class Word>
using FieldWord = std::conditional_t<sizeof(Word) == 8, std::uint64_t, std::uint32_t>;

FieldUpdate field_update_for(Width width, const std::string& instruction_set);

}  // namespace qap::cpu
