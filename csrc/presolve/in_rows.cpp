#include "presolve/in_rows.hpp"

#include <cmath>

namespace qap::presolve {
namespace {

constexpr int kSpareBits = 1;  // the engine measures distances from the least
constexpr double kLargestWholeFloat = 0x1p14;

using Distances = decltype(sparse::Input::distances);

// The distances, as numbers that are yet to be scaled.
struct UnscaledSpace {
  Values numbers;
  std::function<Distances(const Cost* scaled)> make;
  int sign = 1;   // that is left to the flows
  int terms = 1;  // how many of the numbers a distance may add up
};

std::vector<Cost> times(int sign, const Cost* values, std::size_t count) {
  std::vector<Cost> products(count);
  for (std::size_t k = 0; k < count; ++k) products[k] = sign * values[k];
  return products;
}

sparse::Rows with_values(sparse::Rows pattern, int sign, const Cost* values) {
  pattern.values = times(sign, values, pattern.columns.size());
  return pattern;
}

UnscaledSpace tier_space(const Matrix& tiers, const Indices& order, int sign) {
  const auto make = [&tiers, &order, sign](const Cost* scaled) {
    sparse::Tiers made{{}, times(sign, scaled, size_of(tiers.values))};
    const Cost least = *std::min_element(made.costs.begin(), made.costs.end());
    for (int tier = 0; tier < static_cast<int>(made.costs.size()); ++tier) {
      made.costs[tier] -= least;
      Indices& groups = made.groups.emplace_back();
      for (const int l : order) groups.push_back(row_of(tiers.indices.data, tier, tiers.rows)[l]);
    }
    return made;
  };
  return {tiers.values, make};
}

// The last row of the numbers is the periods.
UnscaledSpace point_space(const Matrix& points, const Indices& order, int sign) {
  const int n = points.rows;
  const int axes = points.axes();
  const bool is_euclidean = points.storage == Matrix::Storage::kEuclidean;
  const auto in_order = [&](const auto& given) -> Values {
    using T = EntryOf<decltype(given)>;
    std::vector<T> numbers(given.begin(), given.end());
    T extent = 0;
    for (int axis = 0; axis < axes; ++axis) {
      const auto at = [&](int l) { return row_of(given.data, l, axes)[axis]; };
      T least = at(0);
      for (int l = 0; l < n; ++l) least = lesser(least, at(l));
      if (!is_euclidean && !are_whole(points.values)) least = 0;  // short decimals stay so
      for (int k = 0; k < n; ++k) {
        row_of(numbers.data(), k, axes)[axis] = at(order[k]) - least;
        extent = greater(extent, at(k) - least);
      }
    }
    // A number with no last decimal, since roots have none.
    const auto endless = static_cast<T>(static_cast<double>(extent) * M_PI / 4);
    if (is_euclidean) std::fill_n(row_of(numbers.data(), n, axes), axes, endless);
    return array_of(std::move(numbers));
  };
  const auto make = [=](const Cost* scaled) {
    const Cost* last = row_of(scaled, n, axes);
    sparse::Points made{times(is_euclidean ? 0 : 1, last, axes), {scaled, last}, is_euclidean};
    for (std::size_t k = 0; k < made.coordinates.size(); ++k) {
      if (const Cost period = made.periods[k % axes]; period > 0) made.coordinates[k] %= period;
    }
    return made;
  };
  return {std::visit(in_order, points.values), make, sign, 2 * axes + 2};
}

UnscaledSpace table_space(const Matrix& table, const Indices& order, int sign, const Pause& pause) {
  const auto n = static_cast<int>(order.size());
  const auto padded = [&](const auto& like) -> Values {
    using T = EntryOf<decltype(like)>;
    return made_by_rows<T>(n, n, pause, [&](int i, T* row) {
      std::fill_n(row, n, T{0});
      if (i < table.rows) table.read_row(i, row);
    });
  };
  return {
      table.rows == n ? table.in_full(pause).values : std::visit(padded, table.values),
      [&order, sign](const Cost* scaled) { return sparse::DenseDistances{scaled, order, sign}; }};
}

UnscaledSpace space_of(const Structure& structure, const Indices& order, const Pause& pause) {
  const Matrix& distance = structure.distance;
  const int sign = structure.distance_sign;
  if (distance.storage == Matrix::Storage::kTiers) return tier_space(distance, order, sign);
  if (distance.is_points()) return point_space(distance, order, sign);
  if (!structure.links) return table_space(distance, order, sign, pause);
  Foreground links = foreground(distance, order, order, structure.links->value, false, pause);
  return {links.values, [pattern = std::move(links.pattern), sign](const Cost* scaled) {
            return with_values(pattern, sign, scaled);
          }};
}

// Whether sums and products of its entries are free of rounding.
bool has_exact_entries(const Matrix& matrix) {
  if (are_whole(matrix.values)) return true;
  const auto& entries = std::get<Array<double>>(matrix.values);
  return matrix.is_table() && std::all_of(entries.begin(), entries.end(), [](double entry) {
           return std::abs(entry) <= kLargestWholeFloat && entry == std::rint(entry);
         });
}

Indices followed_by(Indices first, const Indices& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

RowForm in_rows(const Presolved& presolved, const Structure& structure, const Pause& pause) {
  const Given& given = presolved.given();
  const int n = given.distance.rows;
  Indices movers = presolved.facilities();
  for (int spare = given.flow.rows; spare < n; ++spare) movers.push_back(spare);
  Indices who = followed_by(movers, given.pinned);
  Indices where = followed_by(presolved.locations(), given.pins);

  Foreground linear;
  if (given.linear) {
    linear = foreground(*given.linear, movers, presolved.locations(), Cost{0}, true, pause);
  }
  Values loops = given.flow.diagonal(movers);
  Values location_loops = given.distance.diagonal(presolved.locations());
  if (largest(loops) == 0 || largest(location_loops) == 0) loops = location_loops = Values{};
  if (structure.is_flipped) {
    std::swap(who, where);
    std::swap(loops, location_loops);
    linear = transposed(linear, pause);
  }
  Foreground flow = foreground(structure.flow, who, who, structure.flows.value, false, pause);
  const UnscaledSpace space = space_of(structure, where, pause);

  const int term_bits = space.terms > 1 ? 64 - leading_zeros(space.terms - 1) : 0;
  const Scaled scaled =
      to_integers({joined(flow.values, loops, pause), joined(space.numbers, location_loops, pause),
                   linear.values, n, false},
                  kSpareBits + term_bits, pause);
  sparse::Input input{
      presolved.size(),
      with_values(std::move(flow.pattern), structure.flows.sign * space.sign, scaled.flow.data),
      space.make(scaled.distance.data),
      times(given.sign, scaled.flow.data + size_of(flow.values), size_of(loops)),
      times(1, scaled.distance.data + size_of(space.numbers), size_of(loops)),
      with_values(std::move(linear.pattern), given.sign, scaled.linear.data),
      presolved.mask_as_lists(structure.is_flipped),
      structure.is_flipped};
  Rounding rounding = scaled.rounding;
  rounding.error *= space.terms;
  rounding.cost_bound *= space.terms;
  const bool is_exact = rounding.error == 0 && has_exact_entries(given.flow) &&
                        has_exact_entries(given.distance) &&
                        (!given.linear || has_exact_entries(*given.linear));
  return {std::make_unique<sparse::Problem>(std::move(input), pause), rounding, is_exact};
}

}  // namespace qap::presolve
