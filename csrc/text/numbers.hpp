// The steps of reading numbers that every word needs. What counts as a number is decided in
// `_io/amounts.py`, once for each shape.
#pragma once

#include <vector>

#include "text/distinct.hpp"

namespace qap::text {

// A word's shape has each digit as 1, except that a first digit of 0 stays.
Coded shapes_of(const Strings& words);

// Of the chosen words, which are well-formed numbers with that decimal mark; zero for the others.
// NaN leaves one to the caller: it is not ASCII or is out of range, or the library is too old.
std::vector<double> values_of(const Strings& words, const bool* is_chosen, char mark);

}  // namespace qap::text
