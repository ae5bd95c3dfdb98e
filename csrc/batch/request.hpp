// What the caller asks of a batch, and each of its problems on the caller's own numbers.
#pragma once

#include "batch/stack.hpp"
#include "presolve/presolved.hpp"

namespace qap::batch {

constexpr int kLargestProblem = 128;

struct Request {
  // Whether the problem has only one assignment.
  bool is_trivial(int index) const { return flows[index].rows == 0 || distances[index].rows < 2; }

  int count = 0;
  Stack flows;
  Stack distances;
  Stack linear;
  Stack allowed;
  int sign = 1;  // -1 to maximise
  std::uint64_t seed = 0;
  std::int64_t generations = 0;  // or kByOwnRule
};

// These two throw std::invalid_argument with the cause, in the words of `solve_many`.
presolve::Given read_problem(const Request& request, int index);

// A location for each facility that obeys the mask. It first checks that every cost is a number.
presolve::Indices first_places(const presolve::Given& given, std::uint64_t seed);

// It is exact if all the matrices are whole.
presolve::Number cost_of(const presolve::Given& given, const presolve::Indices& places);

}  // namespace qap::batch
