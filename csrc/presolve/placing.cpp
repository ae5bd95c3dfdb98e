#include "presolve/placing.hpp"

#include "exact/assignment.hpp"

namespace qap::presolve {
namespace {

constexpr std::int64_t kMostSteps = 100'000'000;  // a fifth of a second, with no pause
constexpr double kLargestEntry = 0x1p40;

bool is_mostly_filled(const Matrix& matrix) {
  const auto count = [](const auto& entries) {
    return entries.size - std::count(entries.begin(), entries.end(), 0);
  };
  return 2 * std::visit(count, matrix.values) > std::size_t{1} * matrix.rows * matrix.columns;
}

// Each row that has no column takes the cheapest that is left, unless all of those are forbidden.
std::optional<Indices> completed(Indices columns, const Cost* costs) {
  const auto n = static_cast<int>(columns.size());
  Indices left;
  for (int l = 0; l < n; ++l) {
    if (std::find(columns.begin(), columns.end(), l) == columns.end()) left.push_back(l);
  }
  for (int k = 0; k < n; ++k) {
    if (columns[k] >= 0) continue;
    const Cost* row = row_of(costs, k, n);
    const auto cheapest =
        std::min_element(left.begin(), left.end(), [&](int a, int b) { return row[a] < row[b]; });
    if (row[*cheapest] == kNoCost) return std::nullopt;
    columns[k] = *cheapest;
    left.erase(cheapest);
  }
  return columns;
}

}  // namespace

std::optional<Indices> cheapest_placing(const Presolved& presolved, const Pause& pause) {
  const Given& given = presolved.given();
  const int n = presolved.size();
  if (!given.linear || n > given.most_in_full || !is_mostly_filled(*given.linear))
    return std::nullopt;
  const double top = largest(given.linear->values);
  const Array<bool>& mask = presolved.mask();
  std::vector<double> own(given.location_count());
  const Array<Cost> costs = made_by_rows<Cost>(n, n, pause, [&](int k, Cost* row) {
    std::fill_n(row, n, 0);
    if (k >= static_cast<int>(presolved.facilities().size())) return;
    given.linear->read_row(presolved.facilities()[k], own.data());
    for (int l = 0; l < n; ++l) {
      const bool is_open = mask.size == 0 || row_of(mask.data, k, n)[l];
      const double share = given.sign * own[presolved.locations()[l]] / top;
      row[l] = is_open ? static_cast<Cost>(share * kLargestEntry) : kNoCost;
    }
  });
  exact::Assignment assignment;
  assignment.solve(costs.data, n, kMostSteps);
  return completed(std::move(assignment.column_of), costs.data);
}

}  // namespace qap::presolve
