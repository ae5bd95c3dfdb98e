// What the caller asks of a batch, and each of its problems on the caller's own numbers.
#pragma once

#include "batch/stack.hpp"
#include "presolve/presolved.hpp"
#include "presolve/scaling.hpp"

namespace qap::batch {

constexpr int kLargestProblem = 128;

struct Request {
  // Whether the problem has only one assignment.
  bool is_trivial(int index) const {
    return facility_count(index) == 0 || location_count(index) < 2;
  }
  int facility_count(int index) const { return terms[0].flow[index].rows; }
  int location_count(int index) const { return terms[0].distance[index].rows; }

  int count = 0;
  std::vector<presolve::Both<Stack>> terms;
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

// Adds up the terms that share a matrix. Its costs must have been checked.
presolve::Given folded(presolve::Given given);

// It is exact if all the matrices are whole.
presolve::Number cost_of(const presolve::Given& given, const presolve::Indices& places);

}  // namespace qap::batch
