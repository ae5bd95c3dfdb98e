#include "presolve/on_line.hpp"

#include <cmath>
#include <numeric>

#include "line/breeding.hpp"
#include "problem/checks.hpp"

namespace qap::presolve {
namespace {

bool is_even(const Values& diagonal) {
  return std::visit(
      [](const auto& entries) {
        return std::adjacent_find(entries.begin(), entries.end(), std::not_equal_to<>()) ==
               entries.end();
      },
      diagonal);
}

// The locations that each facility may take, as a matrix of ones.
Matrix as_matrix(const Mask& mask, int rows, int columns, const Pause& pause) {
  const bool is_full = mask.starts.size == 0;
  const Array<Cost> marks =
      made<Cost>(is_full ? mask.in_full.size : mask.locations.size, pause,
                 [&](std::size_t k) { return !is_full || mask.in_full[k] ? 1 : 0; });
  const auto storage = is_full ? Matrix::Storage::kFull : Matrix::Storage::kRows;
  return {storage, rows, columns, marks, mask.starts, mask.locations};
}

// Chooses the unit of the engine's costs. `most` bounds any cost of the caller's.
Rounding rounding_for(const Array<double>& weights, const Array<double>& placings, double most,
                      const Pause& pause) {
  require(std::isfinite(most), "costs could overflow floating point; scale the matrices down");
  Rounding rounding;
  const std::optional<int> of_weights = decimals_of(weights, pause);
  const std::optional<int> of_placings = decimals_of(placings, pause);
  rounding.decimals = greater(of_weights.value_or(0), of_placings.value_or(0));
  rounding.cost_bound = most;
  for (int k = 0; k < rounding.decimals; ++k) rounding.cost_bound *= 10;
  if (of_weights && of_placings && rounding.cost_bound < std::ldexp(1.0, line::kCostBits))
    return rounding;
  const int shift = line::kCostBits - 1 - std::ilogb(most);
  rounding = {0, shift, 1, std::ldexp(most, shift)};
  const auto is_lost = [&](double weight) { return std::abs(std::ldexp(weight, shift)) < 4; };
  const auto lost =
      static_cast<std::size_t>(std::count_if(weights.begin(), weights.end(), is_lost));
  rounding.is_blind = 2 * lost > weights.size;
  return rounding;
}

// Without the entries that are zero.
sparse::Rows nonzero(const sparse::Rows& rows) {
  sparse::Rows kept;
  for (int row = 0; row < rows.size(); ++row) {
    rows.each(
        row, [&](int column, Cost value) { return value != 0 ? kept.add(column, value) : void(); });
    kept.end_row();
  }
  return kept;
}

}  // namespace

OnLine::OnLine(Given given, Axis axis, bool is_flipped)
    : given_(std::move(given)),
      axis_(std::move(axis)),
      is_flipped_(is_flipped),
      positions_(given_.location_count()) {
  for (int cell = 0; cell < axis_.cells(); ++cell) {
    if (axis_.order[cell] < given_.location_count()) positions_[axis_.order[cell]] = cell;
  }
}

std::optional<OnLine> OnLine::with_rules(const Given& given, const Indices& sizes,
                                         const Pause& pause) {
  if (given.terms.size() != 1 || given.refuges > 0 || given.facility_count() == 0)
    return std::nullopt;
  const bool may_flip = sizes.empty() && given.facility_count() == given.location_count();
  std::optional<Axis> axis = axis_of(given.terms[0].distance, pause);
  const bool is_flipped = !axis && may_flip;
  if (is_flipped) axis = axis_of(given.terms[0].flow, pause);
  if (!axis) return std::nullopt;

  OnLine found(given, std::move(*axis), is_flipped);
  const Matrix& items = found.items();
  const int n = given.location_count();
  if (!items.is_table() && items.rows > given.most_in_full) return std::nullopt;
  // Two diagonals are a cost of placing, unless one of them is the same all along.
  const Values loops = items.diagonal(sparse::identity(items.rows));
  if (!is_even(found.cells().diagonal(sparse::identity(n))) &&
      !(largest(loops) == 0 || (may_flip && is_even(loops))))
    return std::nullopt;

  line::Problem& rules = found.rules_;
  rules.cells = found.axis_.cells();
  rules.lengths = sizes.empty() ? Indices(items.rows, 1) : sizes;
  require(rules.size() == items.rows &&
              std::accumulate(rules.lengths.begin(), rules.lengths.end(), Cost{0}) <= n,
          "the sizes do not fit");
  if (!found.set_spans(pause)) return std::nullopt;
  rules.weights.starts.resize(rules.size() + 1);
  return found;
}

std::optional<OnLine> OnLine::find(const Presolved& presolved, const Pause& pause) {
  std::optional<OnLine> found = with_rules(presolved.given(), {}, pause);
  if (!found) return found;
  const Seating seating = presolved.feasible(seating_key(0, 0));
  if (!seating.conflict.empty()) return std::nullopt;
  found->rules_.lawful = found->encode(presolved.decode(seating.locations));
  if (found->rules_.cost(found->rules_.lawful) >= kUnlawful) return std::nullopt;
  return found;
}

std::optional<OnLine> OnLine::find(const Given& given, const Indices& sizes,
                                   const std::vector<Indices>& starts, const Pause& pause) {
  std::optional<OnLine> found = with_rules(given, sizes, pause);
  if (!found) return found;
  line::Problem& rules = found->rules_;
  for (const Indices& start : starts) {
    rules.lawful = found->encode(start);
    if (rules.fits(rules.lawful) && rules.cost(rules.lawful) < kUnlawful) return found;
  }
  Indices wishes;
  for (int item = 0; item < rules.size(); ++item) {
    const sparse::Rows& spans = rules.spans;
    wishes.push_back(spans.degree(item) == 0
                         ? static_cast<int>(Cost{rules.cells} * item / rules.size())
                         : static_cast<int>(spans.columns[spans.begin(item)] +
                                            spans.values[spans.end(item) - 1]) /
                               2);
  }
  std::optional<Indices> lawful = line::lawful_near(rules, wishes, pause);
  if (!lawful) return std::nullopt;
  rules.lawful = std::move(*lawful);
  return found;
}

Foreground OnLine::by_item(const Matrix& table, const Pause& pause) const {
  const Indices all = sparse::identity(items().rows);
  if (!is_flipped_) return foreground(table, all, axis_.order, Cost{0}, true, pause);
  return transposed(foreground(table, axis_.order, all, Cost{0}, true, pause), pause);
}

// Each run of cells that no item may take is filled by an item of its own, which is pinned there.
void OnLine::add_pillars(const std::vector<bool>& is_open) {
  for (int cell = 0; cell < rules_.cells; ++cell) {
    if (is_open[cell]) continue;
    if (cell == 0 || is_open[cell - 1]) {
      pillars_.push_back(cell);
      rules_.lengths.push_back(0);
      rules_.spans.add(cell, cell);
      rules_.spans.end_row();
    }
    ++rules_.lengths.back();
  }
}

// Returns false if the items plainly do not fit.
bool OnLine::set_spans(const Pause& pause) {
  const int n = rules_.cells;
  Indices lowest(rules_.size(), 0);
  Indices highest;
  for (const int length : rules_.lengths) highest.push_back(n - length);
  for (std::size_t k = 0; k < given_.pins.size(); ++k) {
    const int item = is_flipped_ ? given_.pins[k] : given_.pinned[k];
    const int cell = positions_.at(is_flipped_ ? given_.pinned[k] : given_.pins[k]);
    lowest.at(item) = greater(lowest.at(item), cell - rules_.lengths.at(item) + 1);
    highest[item] = lesser(highest[item], cell);
  }
  sparse::Rows open;
  if (given_.allowed)
    open = by_item(as_matrix(*given_.allowed, given_.facility_count(), n, pause), pause).pattern;
  std::vector<bool> is_open(n);
  for (const int cell : given_.allowed ? open.columns : positions_) is_open[cell] = true;
  const auto room = static_cast<int>(std::count(is_open.begin(), is_open.end(), true));
  if (std::accumulate(rules_.lengths.begin(), rules_.lengths.end(), 0) > room) return false;
  sparse::Rows& spans = rules_.spans;
  for (int item = 0; item < rules_.size(); ++item) {
    const int length = rules_.lengths[item];
    bool has_room = false;
    const auto allow = [&](int begin, int end) {
      const int low = greater(begin, lowest[item]);
      const int high = lesser(end - length, highest[item]);
      has_room = has_room || low <= high;
      if (low <= high && high - low < n - length) spans.add(low, high);
    };
    const bool is_masked = given_.allowed && open.degree(item) < room;
    if (!is_masked) allow(0, n);
    for (int e = 0, begin = 0; is_masked && e < open.degree(item); ++e) {
      const int* const cells = open.columns.data() + open.begin(item);
      if (e + 1 < open.degree(item) && cells[e + 1] == cells[e] + 1) continue;
      allow(cells[begin], cells[e] + 1);
      begin = e + 1;
    }
    if (!has_room) return false;
    spans.end_row();
  }
  add_pillars(is_open);
  return true;
}

Indices OnLine::encode(const Indices& places) const {
  require(static_cast<int>(places.size()) == given_.facility_count(),
          "each facility needs a place");
  Indices firsts(places.size());
  for (int i = 0; i < given_.facility_count(); ++i)
    firsts.at(is_flipped_ ? places[i] : i) = positions_.at(is_flipped_ ? i : places[i]);
  firsts.insert(firsts.end(), pillars_.begin(), pillars_.end());
  return firsts;
}

std::optional<Indices> OnLine::decode(const Indices& firsts) const {
  require(rules_.fits(firsts), "the items do not lie apart on the line");
  if (rules_.cost(firsts) >= kUnlawful) return std::nullopt;
  Indices places;
  for (int item = 0; item < items().rows; ++item) places.push_back(axis_.order[firsts[item]]);
  return is_flipped_ ? sparse::inverse(places) : places;
}

Indices OnLine::lawful_near(const Indices& places) const {
  std::optional<Indices> near;
  if (!places.empty()) near = line::lawful_near(rules_, encode(places), [] {});
  return decode(near.value_or(rules_.lawful)).value_or(Indices());
}

// If items of one cell fill the line, a weight that all pairs share changes no choice. Taking out
// the least leaves them all attracting, and may leave few.
Number OnLine::background() const {
  const int n = given_.location_count();
  if (items().rows < n || n > given_.most_in_full) return Cost{0};
  const int sign = axis_.step < 0 ? -given_.sign : given_.sign;
  const auto least_of = [&](const auto& like) -> Number {
    using T = EntryOf<decltype(like)>;
    std::vector<T> row(n);
    std::optional<T> least;
    int filled = 0;
    for (int i = 0; i < n; ++i) {
      items().read_row(i, row.data());
      for (int j = 0; j < n; ++j) {
        if (j != i && (!least || (sign > 0 ? row[j] < *least : row[j] > *least))) least = row[j];
        filled += j != i && row[j] != 0 ? 1 : 0;
      }
    }
    return 2 * filled > n * (n - 1) ? least.value_or(0) : 0;
  };
  return std::visit(least_of, items().values);
}

// The mean over an item's cells, by its first cell, in steps of the line.
sparse::RowsOf<double> OnLine::placing_costs(const Pause& pause) const {
  sparse::RowsOf<double> means;
  if (!given_.linear) return means;
  const Foreground table = by_item(*given_.linear, pause);
  const Array<double> values = as_floats(table.values, pause);
  const sparse::Rows& cells = table.pattern;
  for (int item = 0; item < items().rows; ++item) {
    pause();
    const int length = rules_.lengths[item];
    double sum = 0;  // of the entries from `left` up to `right`, which the item covers
    for (int left = cells.begin(item), right = left, first = 0; left < cells.end(item); ++first) {
      if (left == right) {
        sum = 0;
        first = greater(first, cells.columns[left] - length + 1);
      }
      if (first > rules_.cells - length) break;
      while (right < cells.end(item) && cells.columns[right] < first + length)
        sum += values[right++];
      means.add(first, given_.sign * sum / length / step());
      if (cells.columns[left] == first) sum -= values[left++];
    }
    means.end_row();
  }
  means.starts.resize(rules_.size() + 1, means.entries());
  return means;
}

const LineForm& OnLine::form(const Pause& pause) {
  if (!form_.problem) form_ = with_costs(pause);
  return form_;
}

LineForm OnLine::with_costs(const Pause& pause) const {
  const Indices all = sparse::identity(rules_.size());
  Foreground flows = foreground(items(), all, all, background(), false, pause);
  const Array<double> weights = as_floats(flows.values, pause);
  const sparse::RowsOf<double> placings = placing_costs(pause);
  double total = 0;
  for (const double weight : weights) total += std::abs(weight);
  double most = total * rules_.cells;
  for (int item = 0; item < placings.size(); ++item) {
    double top = 0;
    placings.each(item, [&](int, double cost) { top = greater(top, std::abs(cost)); });
    most += top;
  }
  Rounding rounding =
      rounding_for(weights, {placings.values.data(), placings.values.size()}, most, pause);
  rounding.may_overflow = !std::isfinite(most * step());
  const auto scaled = [&, power = std::pow(10.0, rounding.decimals)](double value) {
    return std::rint(std::ldexp(value * power, rounding.shift));
  };
  rounding.error *= 0.501 * (static_cast<double>(weights.size) * rules_.cells + rules_.size());
  // What was taken out as a background also meets the uneven steps.
  const double pairs = static_cast<double>(rules_.size()) * rules_.size();
  const double all_weights = total + pairs * std::abs(as<double>(background()));
  if (axis_.error > 0) rounding.error += scaled(all_weights * axis_.error / step()) + 1;
  rounding.error = std::ceil(rounding.error);

  auto problem = std::make_shared<line::Problem>(rules_);
  const int sign = axis_.step < 0 ? -given_.sign : given_.sign;
  for (std::size_t e = 0; e < weights.size; ++e)
    flows.pattern.values[e] = sign * static_cast<Cost>(scaled(weights[e]));
  pause();
  const sparse::Rows back = sparse::transposed(flows.pattern, rules_.size());
  pause();
  problem->weights = nonzero(sparse::combined(flows.pattern, back, 1));
  sparse::Rows linear{placings.starts, placings.columns, {}};
  for (const double cost : placings.values)
    linear.values.push_back(static_cast<Cost>(scaled(cost)));
  problem->linear = sparse::Entries(nonzero(linear), rules_.cells);
  pause();
  problem->set_bound();
  const bool is_exact = rounding.error == 0 && !given_.linear && items().has_exact_entries() &&
                        cells().has_exact_entries();
  return {std::move(problem), rounding, is_exact};
}

}  // namespace qap::presolve
