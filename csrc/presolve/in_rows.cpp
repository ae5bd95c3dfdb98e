#include "presolve/in_rows.hpp"

#include <cmath>

namespace qap::presolve {
namespace {

constexpr int kSpareBits = 1;  // the engine measures distances from the least

using Distances = decltype(sparse::Term::distances);

// The distances, as numbers that are yet to be scaled.
struct UnscaledSpace {
  Values numbers;
  std::function<Distances(const Cost* scaled)> make;
  int sign = 1;     // that is left to the flows
  int addends = 1;  // how many of the numbers a distance may add up
};

std::vector<Cost> times(Cost factor, const Cost* values, std::size_t count) {
  std::vector<Cost> products(count);
  for (std::size_t k = 0; k < count; ++k) products[k] = factor * values[k];
  return products;
}

sparse::Rows with_values(sparse::Rows pattern, Cost factor, const Cost* values) {
  pattern.values = times(factor, values, pattern.columns.size());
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

UnscaledSpace space_of(const Product& product, const Indices& order, const Pause& pause) {
  const Matrix& distance = product.distance;
  const int sign = product.distance_sign;
  if (distance.storage == Matrix::Storage::kTiers) return tier_space(distance, order, sign);
  if (distance.is_points()) return point_space(distance, order, sign);
  if (!product.links) return table_space(distance, order, sign, pause);
  Foreground links = foreground(distance, order, order, product.links->value, false, pause);
  return {links.values, [pattern = std::move(links.pattern), sign](const Cost* scaled) {
            return with_values(pattern, sign, scaled);
          }};
}

Indices followed_by(Indices first, const Indices& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// Gathers the numbers of all terms, scales them together, and deals them out again.
class RowMaker {
 public:
  RowMaker(const Presolved& presolved, const Structure& structure, const Pause& pause)
      : presolved_(presolved),
        given_(presolved.given()),
        structure_(structure),
        pause_(pause),
        movers_(presolved.facilities()),
        unscaled_{{}, {}, given_.location_count(), false} {
    for (int spare = given_.facility_count(); spare < given_.location_count(); ++spare)
      movers_.push_back(spare);
    who_ = followed_by(movers_, given_.pinned);
    where_ = followed_by(presolved.locations(), given_.pins);
    if (structure.is_flipped) std::swap(who_, where_);
  }

  RowForm make() {
    for (int t = 0; t < static_cast<int>(given_.terms.size()); ++t) add_term(t);
    Foreground linear;
    if (given_.linear) {
      linear = foreground(*given_.linear, movers_, presolved_.locations(), Cost{0}, true, pause_);
    }
    if (structure_.is_flipped) linear = transposed(linear, pause_);
    unscaled_.linear = linear.values;
    const int addend_bits = addends_ > 1 ? 64 - leading_zeros(addends_ - 1) : 0;
    const Scaled scaled = to_integers(unscaled_, kSpareBits + addend_bits, pause_);
    for (std::size_t t = 0; t < dealers_.size(); ++t)
      dealers_[t]({scaled.terms[t].flow.data, scaled.terms[t].distance.data});
    if (input_.terms.empty()) {
      const sparse::Rows none{Indices(who_.size() + 1), {}, {}};
      input_.terms.push_back({none, none});
    }
    input_.movable = presolved_.size();
    input_.linear = with_values(std::move(linear.pattern), given_.sign, scaled.linear.data);
    input_.allowed = presolved_.mask_as_lists(structure_.is_flipped);
    input_.is_flipped = structure_.is_flipped;
    for (int l = 0; l < input_.movable && given_.refuges > 0 && !structure_.is_flipped; ++l) {
      if (where_[l] >= given_.location_count() - given_.refuges) input_.refuges.push_back(l);
    }
    Rounding rounding = scaled.rounding;
    rounding.error *= addends_;
    rounding.cost_bound *= addends_;
    bool is_exact = rounding.error == 0 && (!given_.linear || given_.linear->has_exact_entries());
    for (const auto& [flow, distance] : given_.terms)
      is_exact = is_exact && flow.has_exact_entries() && distance.has_exact_entries();
    return {std::make_unique<sparse::Problem>(std::move(input_), pause_), rounding, is_exact};
  }

 private:
  using Dealer = std::function<void(Both<const Cost*> scaled)>;

  // What a term has off its diagonals. The flows list their entries, as Unscaled wants.
  struct Pairs {
    Both<Values> numbers;
    Dealer deal = [](Both<const Cost*>) {};
    bool lists_locations = false;  // its `flow` has numbers of the locations
  };

  Pairs pairs_of(const Product& product) {
    Foreground flow = foreground(product.flow, who_, who_, product.flows.value, false, pause_);
    UnscaledSpace space = space_of(product, where_, pause_);
    addends_ = greater(addends_, space.addends);
    const int sign = product.flows.sign * space.sign;
    return {{flow.values, space.numbers},
            [this, sign, pattern = std::move(flow.pattern),
             make = std::move(space.make)](Both<const Cost*> scaled) mutable {
              input_.terms.push_back(
                  {with_values(std::move(pattern), sign, scaled.flow), make(scaled.distance)});
            }};
  }

  Pairs crowding_of(const Term& term) {
    const bool of_locations = term.flow.is_clique();
    const Matrix& clique = of_locations ? term.flow : term.distance;
    const Indices& own = of_locations ? where_ : who_;
    Foreground costs =
        foreground(of_locations ? term.distance : term.flow, own, own, Cost{0}, false, pause_);
    std::vector<std::uint8_t> counts;
    for (const int other : of_locations ? who_ : where_)
      counts.push_back(other < clique.indices[0] ? 1 : 0);
    const auto deal = [this, of_locations, counts,
                       pattern = std::move(costs.pattern)](Both<const Cost*> scaled) mutable {
      input_.crowdings.push_back(
          {with_values(std::move(pattern), given_.sign * *scaled.distance, scaled.flow), counts,
           of_locations});
    };
    return {{costs.values, clique.values}, deal, of_locations};
  }

  void add_term(int t) {
    const Term& term = given_.terms[t];
    Pairs pairs;
    for (const Product& product : structure_.products) {
      if (product.term == t) pairs = pairs_of(product);
    }
    if (std::count(structure_.crowdings.begin(), structure_.crowdings.end(), t) > 0)
      pairs = crowding_of(term);
    Both<Values> loops{term.flow.diagonal(movers_), term.distance.diagonal(presolved_.locations())};
    if (largest(loops.flow) == 0 || largest(loops.distance) == 0) loops = {};
    if (structure_.is_flipped || pairs.lists_locations) std::swap(loops.flow, loops.distance);
    unscaled_.terms.push_back({joined(pairs.numbers.flow, loops.flow, pause_),
                               joined(pairs.numbers.distance, loops.distance, pause_)});
    dealers_.emplace_back(
        [this, pairs = std::move(pairs), count = size_of(loops.flow)](Both<const Cost*> scaled) {
          pairs.deal(scaled);
          sparse::Loops own{times(given_.sign, scaled.flow + size_of(pairs.numbers.flow), count),
                            times(1, scaled.distance + size_of(pairs.numbers.distance), count)};
          if (pairs.lists_locations) std::swap(own.of_facility, own.of_location);
          if (count > 0) input_.loops.push_back(std::move(own));
        });
  }

  const Presolved& presolved_;
  const Given& given_;
  const Structure& structure_;
  const Pause& pause_;
  Indices movers_;
  Indices who_;  // the engine's facilities and locations, by the caller's numbers
  Indices where_;
  Unscaled unscaled_;
  int addends_ = 1;
  std::vector<Dealer> dealers_;  // of each term
  sparse::Input input_;
};

}  // namespace

RowForm in_rows(const Presolved& presolved, const Structure& structure, const Pause& pause) {
  return RowMaker(presolved, structure, pause).make();
}

}  // namespace qap::presolve
