#include "presolve/in_full.hpp"

#include <chrono>
#include <cmath>
#include <deque>
#include <limits>

#include "presolve/offsets.hpp"
#include "presolve/pulls.hpp"
#include "problem/checks.hpp"
#include "problem/polish.hpp"

namespace qap::presolve {
namespace {

constexpr std::int64_t kPolishProducts = 100'000'000;  // several passes up to n = 256
constexpr std::int64_t kKickProducts = 10'000'000;
constexpr std::int64_t kMostKicks = 400;

// `sign` times these rows and columns of a matrix, padded with zeros to n x n.
template <class T>
Array<T> square_part(const Array<T>& matrix, int width, const Indices& rows, const Indices& columns,
                     int n, int sign, const Pause& pause) {
  const auto is_all = [&](const Indices& chosen) {
    return static_cast<int>(chosen.size()) == n && std::is_sorted(chosen.begin(), chosen.end());
  };
  if (sign > 0 && width == n && is_all(rows) && is_all(columns)) return matrix;
  return made_by_rows<T>(n, n, pause, [&](int k, T* row) {
    std::fill_n(row, n, T{0});
    if (k >= static_cast<int>(rows.size())) return;
    const T* from = row_of(matrix.data, rows[k], width);
    for (std::size_t l = 0; l < columns.size(); ++l) row[l] = sign * from[columns[l]];
  });
}

template <class T>
using Terms = std::vector<Both<Array<T>>>;

template <class Sum, class T>
Array<T> with_pulls(const Presolved& presolved, const Terms<T>& terms, const Array<T>& linear,
                    const Pause& pause) {
  const Given& given = presolved.given();
  const int n = presolved.size();
  using Side = typename Pulls<T, Sum>::Side;
  std::deque<Pulls<T, Sum>> of_terms;
  for (const auto& [flow, distance] : terms) {
    of_terms.emplace_back(
        Side{flow.data, given.facility_count(), presolved.facilities(), given.pinned},
        Side{distance.data, given.location_count(), presolved.locations(), given.pins}, 2, pause);
  }
  return made_by_rows<T>(n, n, pause, [&](int k, T* row) {
    std::fill_n(row, n, T{0});
    if (k >= static_cast<int>(presolved.facilities().size())) return;
    for (Pulls<T, Sum>& pulls : of_terms) {
      const Sum* pull = pulls.row(k);
      for (int l = 0; l < n; ++l) row[l] += given.sign * static_cast<T>(pull[l]);
    }
    if (linear.size == 0) return;
    const T* own = row_of(linear.data, presolved.facilities()[k], given.location_count());
    for (int l = 0; l < n; ++l) row[l] += given.sign * own[presolved.locations()[l]];
  });
}

template <class T>
Array<T> stacked(const std::vector<Array<T>>& squares, int n, const Pause& pause) {
  if (squares.size() == 1) return squares[0];
  return made_by_rows<T>(static_cast<int>(squares.size()) * n, n, pause, [&](int k, T* row) {
    std::copy_n(row_of(squares[k / n].data, k % n, n), n, row);
  });
}

template <class T>
Squares<T> reduced(const Presolved& presolved, const Terms<T>& terms, const Array<T>& linear,
                   const Pause& pause) {
  const Given& given = presolved.given();
  const Indices& free = presolved.facilities();
  const Indices& vacant = presolved.locations();
  const int n = presolved.size();
  Both<std::vector<Array<T>>> parts;
  for (const auto& [flow, distance] : terms) {
    parts.flow.push_back(
        square_part(flow, given.facility_count(), free, free, n, given.sign, pause));
    parts.distance.push_back(
        square_part(distance, given.location_count(), vacant, vacant, n, 1, pause));
  }
  Squares<T> left{stacked(parts.flow, n, pause), stacked(parts.distance, n, pause), {}};
  if (!given.pins.empty()) {
    // Floats multiply many times faster, and are exact within 53 bits.
    const auto products = static_cast<double>(2 * given.pins.size());
    const bool fits = std::all_of(terms.begin(), terms.end(), [&](const Both<Array<T>>& term) {
      return largest(term.flow) * largest(term.distance) * products < 0x1p53;
    });
    left.linear = fits ? with_pulls<double>(presolved, terms, linear, pause)
                       : with_pulls<T>(presolved, terms, linear, pause);
  } else if (linear.size != 0) {
    left.linear = square_part(linear, given.location_count(), free, vacant, n, given.sign, pause);
  }
  return left;
}

Cost among_the_pinned(const Given& given, const Scaled& whole) {
  const int n = given.location_count();
  Cost cost = 0;
  for (std::size_t a = 0; a < given.pins.size(); ++a) {
    for (const auto& [flow, distance] : whole.terms) {
      const Cost* flows = row_of(flow.data, given.pinned[a], given.facility_count());
      const Cost* distances = row_of(distance.data, given.pins[a], n);
      for (std::size_t b = 0; b < given.pins.size(); ++b) {
        cost += flows[given.pinned[b]] * distances[given.pins[b]];
      }
    }
    if (given.linear) cost += row_of(whole.linear.data, given.pinned[a], n)[given.pins[a]];
  }
  return cost;
}

void require_room(const Given& given) {
  require(given.location_count() <= given.most_in_full, "the problem is too large to write out");
}

}  // namespace

FullForm in_full(const Presolved& presolved, const Pause& pause) {
  const Given& given = presolved.given();
  require_room(given);
  Unscaled unscaled{{}, {}, given.location_count(), true, given.prefers_speed};
  bool has_offsets = false;
  for (const Term& term : given.terms) {
    Matrix flow = term.flow.in_full(pause);
    Matrix distance = term.distance.in_full(pause);
    // With spare locations, what all flows share draws the facilities together.
    has_offsets |= flow.rows == distance.rows && level_pairs(flow, pause);
    has_offsets |= level_pairs(distance, pause);
    unscaled.cancels |= term.flow.is_clique() || term.distance.is_clique();
    unscaled.terms.push_back({flow.values, distance.values});
  }
  if (given.linear) {
    Matrix linear = given.linear->in_full(pause);
    has_offsets |= level_lines(linear, pause);
    unscaled.linear = linear.values;
  }
  // A mask's penalties need room for the costs of all facilities together.
  const int penalty_bits = presolved.has_mask() ? 65 - leading_zeros(presolved.size()) : 0;
  const Scaled whole = to_integers(unscaled, penalty_bits, pause);
  return {reduced<Cost>(presolved, whole.terms, whole.linear, pause), whole.rounding,
          has_offsets ? std::nullopt : std::optional(among_the_pinned(given, whole))};
}

Squares<double> in_floats(const Presolved& presolved, const Pause& pause) {
  const Given& given = presolved.given();
  require_room(given);
  const auto floats = [&](const Matrix& matrix) {
    return as_floats(matrix.in_full(pause).values, pause);
  };
  const Array<double> linear = given.linear ? floats(*given.linear) : Array<double>{};
  Terms<double> terms;
  for (const auto& [flow, distance] : given.terms)
    terms.push_back({floats(flow), floats(distance)});
  Squares<double> left = reduced<double>(presolved, terms, linear, pause);
  if (const Array<bool>& mask = presolved.mask(); mask.size != 0) {
    left.linear = made<double>(mask.size, pause, [&](std::size_t k) {
      if (!mask[k]) return std::numeric_limits<double>::infinity();
      return left.linear.size != 0 ? left.linear[k] : 0;
    });
  }
  return left;
}

std::vector<Gene> polished(const Presolved& presolved, const std::vector<Gene>& genes,
                           bool is_thorough, double seconds) {
  const int n = presolved.size();
  const auto began = std::chrono::steady_clock::now();
  const auto is_late = [&] {
    return std::chrono::steady_clock::now() - began > std::chrono::duration<double>(seconds);
  };
  struct TooLate : std::exception {};
  const Pause pause = [&] {
    if (is_late()) throw TooLate{};
  };
  Squares<double> left;
  try {
    left = in_floats(presolved, pause);
  } catch (const TooLate&) {
    return genes;
  }
  const auto terms = static_cast<int>(presolved.given().terms.size());
  const auto kicks =
      static_cast<int>(is_thorough ? lesser(kMostKicks, kKickProducts / n / n / n) : 0);
  return polish({n, left.flow.data, left.distance.data, left.linear.data, terms}, genes, kicks,
                kPolishProducts / n, is_late);
}

}  // namespace qap::presolve
