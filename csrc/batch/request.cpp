#include "batch/request.hpp"

#include <cmath>
#include <numeric>
#include <string>

#include "problem/checks.hpp"

namespace qap::batch {
namespace {

using presolve::Given;
using presolve::Indices;
using presolve::Matrix;
using presolve::Term;
using std::to_string;

[[noreturn]] void refuse(const std::string& why) { throw std::invalid_argument(why); }

std::string shape_of(int rows, int columns) {
  return "(" + to_string(rows) + ", " + to_string(columns) + ")";
}

void check_square(const std::string& name, const Strided& matrix) {
  if (!matrix.exists()) refuse(name + " is None, and must be a matrix");
  if (matrix.rows != matrix.columns)
    refuse(name + " must be square, but has shape " + shape_of(matrix.rows, matrix.columns));
  if (matrix.rows > kLargestProblem) {
    refuse(name + " is too large: n = " + to_string(matrix.rows) + ", and the limit is " +
           to_string(kLargestProblem) + "; solve takes larger problems");
  }
}

Matrix read_by_pair(const std::string& name, const Strided& matrix, int rows, int columns) {
  if (!matrix.exists()) refuse(name + " is None, and must be a matrix");
  if (matrix.rows != rows || matrix.columns != columns) {
    refuse(name + " must have shape " + shape_of(rows, columns) + ", not " +
           shape_of(matrix.rows, matrix.columns));
  }
  return matrix.read();
}

presolve::Array<bool> mask_of(const Matrix& matrix) {
  const auto flags = [](const auto& entries) {
    return presolve::made<bool>(
        entries.size, [] {},
        [&](std::size_t k) {
          require(entries[k] == 0 || entries[k] == 1,
                  "allowed must hold only True and False, or 1 and 0");
          return entries[k] == 1;
        });
  };
  return std::visit(flags, matrix.values);
}

struct Extent {
  double largest = 0;
  double total = 0;
};

Extent finite_extent(const std::string& name, const Matrix& matrix) {
  const auto measure = [&](const auto& entries) {
    Extent extent;
    for (std::size_t k = 0; k < entries.size; ++k) {
      const double size = std::abs(static_cast<double>(entries[k]));
      if (!std::isfinite(size)) {
        refuse(name + "[" + to_string(k / matrix.columns) + ", " + to_string(k % matrix.columns) +
               "] is " + (std::isnan(size) ? "NaN" : "infinite") + "; all entries must be finite");
      }
      extent = {greater(extent.largest, size), extent.total + size};
    }
    return extent;
  };
  return std::visit(measure, matrix.values);
}

bool is_whole(const Given& given) {
  const auto has_whole_entries = [](const Term& term) {
    return presolve::are_whole(term.flow.values) && presolve::are_whole(term.distance.values);
  };
  return std::all_of(given.terms.begin(), given.terms.end(), has_whole_entries) &&
         (!given.linear || presolve::are_whole(given.linear->values));
}

// As the caller knows a matrix of a term, of which the first is F and D.
std::string name_of(std::size_t term, int side) {
  if (term == 0) return side == 0 ? "F" : "D";
  return "terms[" + to_string(term - 1) + "][" + to_string(side) + "]";
}

void check_costs(const Given& given) {
  double bound = 0;
  for (std::size_t t = 0; t < given.terms.size(); ++t) {
    const Extent flow = finite_extent(name_of(t, 0), given.terms[t].flow);
    const Extent distance = finite_extent(name_of(t, 1), given.terms[t].distance);
    bound += lesser(flow.total * distance.largest, distance.total * flow.largest);
  }
  const Extent linear = given.linear ? finite_extent("linear", *given.linear) : Extent{};
  bound += lesser(linear.total, linear.largest * given.facility_count());
  if (is_whole(given)) {
    require(bound < 0x1.fp62, "costs could exceed 64-bit integers; pass floats, or use solve");
  }
  require(bound < 0x1p1020, "costs could overflow floating point; scale the matrices down");
}

[[noreturn]] void refuse_mask(const std::vector<int>& conflict) {
  if (conflict.size() == 1)
    refuse("allowed is impossible: facility " + to_string(conflict[0]) + " may take no location");
  std::string listed;
  for (const int facility : conflict) listed += (listed.empty() ? "" : ", ") + to_string(facility);
  refuse("allowed is impossible: the " + to_string(conflict.size()) + " facilities " + listed +
         " have fewer locations than that between them");
}

template <class Sum>
Sum cost_in(const Given& given, const Indices& places) {
  const int count = given.facility_count();
  const int n = given.location_count();
  const auto quadratic = [&](const auto& flows, const auto& distances) {
    Sum total = 0;
    for (int i = 0; i < count; ++i) {
      const auto* from = row_of(distances.data, places[i], n);
      Sum of_row = 0;
      for (int j = 0; j < count; ++j) {
        of_row +=
            static_cast<Sum>(row_of(flows.data, i, count)[j]) * static_cast<Sum>(from[places[j]]);
      }
      total += of_row;
    }
    return total;
  };
  const auto placing = [&](const auto& costs) {
    Sum total = 0;
    for (int i = 0; i < count; ++i) total += static_cast<Sum>(row_of(costs.data, i, n)[places[i]]);
    return total;
  };
  Sum cost = 0;
  for (const auto& [flow, distance] : given.terms)
    cost += std::visit(quadratic, flow.values, distance.values);
  return cost + (given.linear ? std::visit(placing, given.linear->values) : 0);
}

bool are_equal(const Matrix& a, const Matrix& b) {
  const auto compare = [&](const auto& own) {
    const auto* other = std::get_if<std::decay_t<decltype(own)>>(&b.values);
    return other != nullptr && std::equal(own.begin(), own.end(), other->begin());
  };
  return std::visit(compare, a.values);
}

void add_to(Matrix& sum, const Matrix& more) {
  const auto add = [](const auto& a, const auto& b) -> presolve::Values {
    using Entry = decltype(a[0] + b[0]);
    return presolve::made<Entry>(
        a.size, [] {},
        [&](std::size_t k) { return static_cast<Entry>(a[k]) + static_cast<Entry>(b[k]); });
  };
  sum.values = std::visit(add, sum.values, more.values);
}

}  // namespace

Given read_problem(const Request& request, int index) {
  const Strided flow = request.terms[0].flow[index];
  const Strided distance = request.terms[0].distance[index];
  check_square("F", flow);
  check_square("D", distance);
  if (flow.rows > distance.rows) {
    refuse("there are more facilities than locations: F has " + to_string(flow.rows) +
           " and D has " + to_string(distance.rows));
  }
  Given given{{{flow.read(), distance.read()}}, {}, {}, {}, {}, request.sign};
  for (std::size_t t = 1; t < request.terms.size(); ++t) {
    given.terms.push_back(
        {read_by_pair(name_of(t, 0), request.terms[t].flow[index], flow.rows, flow.rows),
         read_by_pair(name_of(t, 1), request.terms[t].distance[index], distance.rows,
                      distance.rows)});
  }
  given.prefers_speed = true;
  if (const Strided linear = request.linear[index]; linear.exists())
    given.linear = read_by_pair("linear", linear, flow.rows, distance.rows);
  if (const Strided mask = request.allowed[index]; mask.exists())
    given.allowed = {mask_of(read_by_pair("allowed", mask, flow.rows, distance.rows)), {}, {}};
  return given;
}

Indices first_places(const Given& given, std::uint64_t seed) {
  check_costs(given);
  Indices places(given.facility_count());
  std::iota(places.begin(), places.end(), 0);
  if (!given.allowed || places.empty()) return places;
  const presolve::Presolved presolved(given);
  const Seating seating = presolved.feasible(seating_key(seed, 0));
  if (!seating.conflict.empty()) refuse_mask(seating.conflict);
  return presolved.decode(seating.locations);
}

Given folded(Given given) {
  std::vector<Term> kept;
  const auto may_fold = [](const Term& term) {  // and not overflow
    return greater(presolve::largest(term.flow.values), presolve::largest(term.distance.values)) <
           0x1p59;
  };
  if (given.terms.size() == 1 || !std::all_of(given.terms.begin(), given.terms.end(), may_fold))
    return given;
  for (const Term& term : given.terms) {
    const auto like = std::find_if(kept.begin(), kept.end(), [&](const Term& other) {
      return are_equal(other.distance, term.distance) || are_equal(other.flow, term.flow);
    });
    if (like == kept.end()) {
      kept.push_back(term);
    } else if (are_equal(like->distance, term.distance)) {
      add_to(like->flow, term.flow);
    } else {
      add_to(like->distance, term.distance);
    }
  }
  given.terms = std::move(kept);
  return given;
}

presolve::Number cost_of(const Given& given, const Indices& places) {
  if (is_whole(given)) return cost_in<Cost>(given, places);
  return cost_in<double>(given, places);
}

}  // namespace qap::batch
