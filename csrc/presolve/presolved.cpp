#include "presolve/presolved.hpp"

#include "problem/checks.hpp"
#include "sparse/repair.hpp"

namespace qap::presolve {
namespace {

// Those of 0..count-1 that are not taken, in the given order if there is one.
Indices all_but(const Indices& taken, int count, const Indices& order) {
  require(order.empty() ||
              (static_cast<int>(order.size()) == count && is_permutation(order.data(), count)),
          "an order must be a permutation");
  std::vector<bool> is_taken(count);
  for (const int k : taken) {
    require(0 <= k && k < count && !is_taken[k], "a pin is out of range, or repeats");
    is_taken[k] = true;
  }
  Indices left;
  for (int k = 0; k < count; ++k) {
    const int next = order.empty() ? k : order[k];
    if (!is_taken[next]) left.push_back(next);
  }
  return left;
}

}  // namespace

void Given::check() const {
  require(!terms.empty() && terms.size() <= kMaxTerms, "the number of terms is out of range");
  const int count = facility_count();
  const int n = location_count();
  const auto has_shape = [](const Matrix& matrix, int rows, int columns) {
    return matrix.rows == rows && matrix.columns == columns;
  };
  require(count <= n && pinned.size() == pins.size() && (!linear || has_shape(*linear, count, n)),
          "the parts of the problem differ in size");
  for (const auto& [flow, distance] : terms) {
    require(has_shape(flow, count, count) && has_shape(distance, n, n), "the terms differ in size");
    flow.check();
    distance.check();
  }
  if (linear) linear->check();
  if (!allowed) return;
  const Mask& mask = *allowed;
  const bool is_full = mask.starts.size == 0;
  const Array<Cost> stand_in{nullptr, is_full ? mask.in_full.size : mask.locations.size};
  const auto storage = is_full ? Matrix::Storage::kFull : Matrix::Storage::kRows;
  Matrix{storage, count, n, stand_in, mask.starts, mask.locations}.check();
}

Presolved::Presolved(Given given) : given_(std::move(given)) {
  given_.check();
  facilities_ = all_but(given_.pinned, given_.facility_count(), given_.facility_order);
  locations_ = all_but(given_.pins, given_.location_count(), given_.location_order);
  rank_.assign(given_.location_count(), -1);
  for (int k = 0; k < size(); ++k) rank_[locations_[k]] = k;
  if (given_.allowed) reduce_mask(*given_.allowed);
}

void Presolved::reduce_mask(const Mask& allowed) {
  const int n = size();
  const auto count = static_cast<int>(facilities_.size());
  const auto read_row = [&](int k, auto mark) {
    const int i = facilities_[k];
    if (allowed.starts.size == 0) {
      const bool* row = row_of(allowed.in_full.data, i, given_.location_count());
      for (int l = 0; l < n; ++l) mark(l, row[locations_[l]]);
      return;
    }
    for (int e = allowed.starts[i]; e < allowed.starts[i + 1]; ++e) {
      if (const int l = rank_[allowed.locations[e]]; l >= 0) mark(l, true);
    }
  };
  if (n > given_.most_in_full) {
    for (int k = 0; k < n; ++k) {
      if (k < count)
        read_row(k, [&](int l, bool is_open) { return is_open ? lists_.add(l, 1) : void(); });
      lists_.end_row();
    }
    if (!given_.location_order.empty()) lists_ = sparse::in_order(lists_, n);
    return;
  }
  mask_ = made_by_rows<bool>(
      n, n, [] {},
      [&](int k, bool* row) {
        std::fill_n(row, n, k >= count);
        if (k < count) read_row(k, [&](int l, bool is_open) { row[l] = is_open; });
      });
  if (std::find(mask_.begin(), mask_.end(), false) == mask_.end()) mask_ = {};
}

Indices Presolved::encode(const Indices& places) const {
  require(static_cast<int>(places.size()) == given_.facility_count(),
          "each facility needs a location");
  Indices genes;
  for (const int i : facilities_) {
    require(0 <= places[i] && places[i] < given_.location_count(), "there is no such location");
    genes.push_back(rank_[places[i]]);
  }
  const Indices spare = all_but(genes, size(), {});
  genes.insert(genes.end(), spare.begin(), spare.end());
  return genes;
}

Indices Presolved::decode(const Indices& genes) const {
  require(static_cast<int>(genes.size()) == size() && is_permutation(genes.data(), size()),
          "not a permutation of the problem's size");
  Indices places(given_.facility_count());
  for (std::size_t k = 0; k < given_.pins.size(); ++k) places[given_.pinned[k]] = given_.pins[k];
  for (std::size_t k = 0; k < facilities_.size(); ++k)
    places[facilities_[k]] = locations_[genes[k]];
  return places;
}

bool Presolved::obeys(const Indices& genes) const {
  for (int k = 0; has_mask() && k < static_cast<int>(facilities_.size()); ++k) {
    const auto listed = lists_.columns.begin();
    if (mask_.size != 0
            ? !row_of(mask_.data, k, size())[genes[k]]
            : !std::binary_search(listed + lists_.begin(k), listed + lists_.end(k), genes[k])) {
      return false;
    }
  }
  return true;
}

Seating Presolved::feasible(Random random) const {
  if (mask_.size != 0) return seat(mask_.data, size(), random);
  Seating seating{sparse::identity(size()), {}};
  if (!has_mask()) return seating;
  for (int k = 0; k < static_cast<int>(facilities_.size()); ++k) {
    if (lists_.degree(k) == 0) return {{}, {k}};
  }
  seating.conflict = sparse::repair(lists_, seating.locations);
  std::sort(seating.conflict.begin(), seating.conflict.end());
  return seating;
}

sparse::Rows Presolved::mask_as_lists(bool flipped) const {
  const int n = size();
  if (mask_.size == 0) return flipped && has_mask() ? sparse::transposed(lists_, n) : lists_;
  sparse::Rows lists;
  for (int a = 0; a < n; ++a) {
    Indices open;
    for (int b = 0; b < n; ++b) {
      if (flipped ? row_of(mask_.data, b, n)[a] : row_of(mask_.data, a, n)[b]) open.push_back(b);
    }
    if (static_cast<int>(open.size()) == n) open.clear();
    for (const int b : open) lists.add(b, 1);
    lists.end_row();
  }
  return lists;
}

}  // namespace qap::presolve
