#include "problem/problem.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <string>
#include <tuple>

#include "common/random.hpp"
#include "common/team.hpp"
#include "problem/matrix_part.hpp"
#include "problem/symmetry.hpp"

namespace qap {
namespace {

// Facilities or locations.
struct Side {
  std::vector<const Cost*> matrices;  // of the caller's terms
  std::vector<MatrixPart> parts;      // of the engine's
  std::vector<Gene> kinds;
  std::size_t interchangeable_pairs = 0;
};

struct Magnitude {
  double largest = 0;
  double total = 0;
};

Magnitude magnitude_of(const Cost* entries, int count) {
  std::uint64_t largest = 0;
  unsigned __int128 total = 0;
  for (int k = 0; k < count; ++k) {
    const auto bits = static_cast<std::uint64_t>(entries[k]);
    const std::uint64_t size = entries[k] < 0 ? 0 - bits : bits;
    largest = std::max(largest, size);
    total += size;
  }
  return {static_cast<double>(largest), static_cast<double>(total)};
}

// Leaves room for the transposes, differences and bans that come on top of a cost. Returns a bound
// on the magnitude of the quadratic part.
double check_range(const Input& input) {
  if (input.n < 2 || input.n > kMaxSize) {
    throw std::invalid_argument("the engine takes n from 2 to " + std::to_string(kMaxSize));
  }
  require(1 <= input.terms && input.terms <= kMaxTerms, "the number of terms is out of range");
  const int entries = input.n * input.n;
  double quadratic = 0;
  double largest = 0;
  for (int t = 0; t < input.terms; ++t) {
    const Magnitude flow = magnitude_of(row_of(input.flow, t, entries), entries);
    const Magnitude distance = magnitude_of(row_of(input.distance, t, entries), entries);
    quadratic += std::min(flow.total * distance.largest, distance.total * flow.largest);
    largest = std::max({largest, flow.largest, distance.largest});
  }
  double linear = 0;  // row by row, since pins may put most of a cost into one
  for (int i = 0; input.linear != nullptr && i < input.n; ++i) {
    linear += magnitude_of(row_of(input.linear, i, input.n), input.n).largest;
  }
  if (std::max(quadratic + linear, largest) > 0x1p57) {
    throw std::invalid_argument("costs could exceed the engine's 64 bits");
  }
  return quadratic;
}

// Twice the linear cost, diagonals included, by facility and then location; empty if all zero.
std::vector<Cost> doubled_linear(const Input& input) {
  const int n = input.n;
  const auto has_diagonal = [n](const Cost* matrix) {
    return OneThread{}.sum(n, [&](int i) { return row_of(matrix, i, n)[i] != 0 ? 1 : 0; }) != 0;
  };
  std::vector<Cost> linear;
  if (input.linear != nullptr) linear.assign(input.linear, row_of(input.linear, n, n));
  for (int t = 0; t < input.terms; ++t) {
    const Cost* flow = row_of(input.flow, t * n, n);
    const Cost* distance = row_of(input.distance, t * n, n);
    if (!has_diagonal(flow) || !has_diagonal(distance)) continue;
    linear.resize(static_cast<std::size_t>(n) * n);
    std::vector<Cost> diagonal(n);
    for (int l = 0; l < n; ++l) diagonal[l] = row_of(distance, l, n)[l];
    for (int i = 0; i < n; ++i) {
      for (int l = 0; l < n; ++l)
        row_of(linear.data(), i, n)[l] += row_of(flow, i, n)[i] * diagonal[l];
    }
  }
  for (Cost& entry : linear) entry *= 2;
  return linear;
}

// No swap changes the term by more.
double bound_on_deltas(const MatrixPart& flow, const MatrixPart& distance) {
  return std::min(flow.row_spread() * static_cast<double>(distance.range()),
                  distance.row_spread() * static_cast<double>(flow.range()));
}

// The flows and the distances, with their parts in the order of common/matrices.hpp.
std::pair<Side, Side> sides_of(const Input& input, const std::function<void()>& pause) {
  Side flow;
  Side distance;
  const auto add_parts = [&](int t, int sign) {
    for (Side* side : {&flow, &distance}) {
      pause();
      side->parts.emplace_back(side->matrices[t], input.n, sign);
    }
  };
  const auto last = [&] { return static_cast<int>(flow.matrices.size()) - 1; };
  // Such a term has only diagonals, which are linear costs.
  const auto is_void = [&](int t) {
    return flow.parts[t].of_a_diagonal() || distance.parts[t].of_a_diagonal();
  };
  const auto weight = [&](int t) { return bound_on_deltas(flow.parts[t], distance.parts[t]); };
  for (int t = 0; t < input.terms; ++t) {
    flow.matrices.push_back(row_of(input.flow, t * input.n, input.n));
    distance.matrices.push_back(row_of(input.distance, t * input.n, input.n));
    add_parts(last(), 1);
    if (is_void(last()) && (last() > 0 || t + 1 < input.terms)) {
      for (Side* side : {&flow, &distance}) {
        side->matrices.pop_back();
        side->parts.pop_back();
      }
    } else if (weight(last()) > weight(0)) {
      for (Side* side : {&flow, &distance}) {
        std::swap(side->matrices.front(), side->matrices.back());
        std::swap(side->parts.front(), side->parts.back());
      }
    }
  }
  for (int t = 0; t <= last(); ++t) {
    if (!flow.parts[t].of_symmetric_matrix() && !distance.parts[t].of_symmetric_matrix())
      add_parts(t, -1);
  }
  return {std::move(flow), std::move(distance)};
}

// Divides out the largest unit that all costs share, and returns it.
Cost divide_out_unit(Side& flow, Side& distance, std::vector<Cost>& linear) {
  Cost unit = 0;
  for (std::size_t t = 0; t < flow.parts.size(); ++t) {
    unit = std::gcd(unit, flow.parts[t].divisor() * distance.parts[t].divisor());
  }
  const Divisor divisor(
      std::max<Cost>(1, common_divisor(unit, linear.data(), static_cast<int>(linear.size()))));
  for (Cost& entry : linear) entry = divisor.divide(entry);
  for (std::size_t t = 0; t < flow.parts.size(); ++t) {
    MatrixPart* narrow = &flow.parts[t];
    MatrixPart* wide = &distance.parts[t];
    const Cost rest = divisor.divide(narrow->divisor() * wide->divisor());
    narrow->rescale(1);
    wide->rescale(1);
    if (wide->range() < narrow->range()) std::swap(narrow, wide);
    narrow->rescale(rest);
    if (rest == 0) wide->rescale(0);
  }
  return divisor.value();
}

// `linear_of(i, k)` is the linear cost between member i of this side and member k of the other.
template <class Linear>
void find_kinds(Side& side, int n, Linear linear_of) {
  const auto interchangeable = [&](int i, int j) {
    for (std::size_t t = 0; t < side.matrices.size(); ++t) {
      if (!side.parts[t].may_match(i, j)) return false;
    }
    for (const Cost* matrix : side.matrices) {
      const auto entry = [&](int a, int b) { return row_of(matrix, a, n)[b]; };
      if (entry(i, j) != entry(j, i)) return false;
      for (int k = 0; k < n; ++k) {
        if (linear_of(i, k) != linear_of(j, k)) return false;
        if (k != i && k != j && (entry(i, k) != entry(j, k) || entry(k, i) != entry(k, j))) {
          return false;
        }
      }
    }
    return true;
  };
  side.kinds.resize(n);
  std::vector<int> members(n);
  for (int i = 0; i < n; ++i) {
    int kind = 0;
    while (kind < i && (members[kind] == 0 || !interchangeable(i, kind))) ++kind;
    side.kinds[i] = static_cast<Gene>(kind);
    side.interchangeable_pairs += members[kind]++;
  }
}

// The engine skips swaps of interchangeable facilities and exploits sparse flows.
bool suits_as_flow_better(const Side& a, const Side& b) {
  if (a.interchangeable_pairs != b.interchangeable_pairs) {
    return a.interchangeable_pairs > b.interchangeable_pairs;
  }
  return a.parts[0].nonzeros() < b.parts[0].nonzeros();
}

// No swap changes the cost by more.
double bound_on_deltas(const Side& flow, const Side& distance, const std::vector<Cost>& linear) {
  double bound = 0;
  for (std::size_t t = 0; t < flow.parts.size(); ++t)
    bound += bound_on_deltas(flow.parts[t], distance.parts[t]);
  if (linear.empty()) return bound;
  const auto [low, high] = std::minmax_element(linear.begin(), linear.end());
  return bound + 2 * static_cast<double>(*high - *low);
}

Width narrowest_width(const Side& flow, const Side& distance, double delta_bound, Width at_least) {
  Cost range = 0;
  for (std::size_t t = 0; t < flow.parts.size(); ++t) {
    range = std::max({range, flow.parts[t].range(), distance.parts[t].range()});
  }
  const auto holds = [&](auto types) {
    using Entry = typename decltype(types)::Entry;
    using Word = typename decltype(types)::Word;
    // Differences of entries must fit an entry; the multiply-add instructions for 16 and 32 bits
    // also take differences of differences.
    const Cost span = sizeof(Entry) == 1 ? range : 2 * range;
    return span <= std::numeric_limits<Entry>::max() &&
           delta_bound + 1 < static_cast<double>(kDeltaLimit<Word>);
  };
  auto width = static_cast<int>(at_least);
  while (width + 1 < kWidths && !with_types(static_cast<Width>(width), holds)) ++width;
  return static_cast<Width>(width);
}

Cost headroom_of(Width width, double delta_bound) {
  // Half the limit of 64 bits leaves room for the bound's rounding.
  const double limit = word_bytes(width) == 8 ? 0x1p61 : std::ldexp(1, 8 * word_bytes(width) - 2);
  return static_cast<Cost>(std::max(limit - delta_bound - 1, 0.0));
}

// The mean magnitude over some random swaps.
template <class Entry>
Cost typical_delta_of(const Matrices<Entry>& m) {
  const int samples = lesser(2 * m.n, 256);
  double total = 0;
  for (int sample = 0; sample < samples; ++sample) {
    const auto draw = [&](int k) { return Random(sample)[k].below(m.n); };
    double delta = 0;
    for (int t = 0; t < m.terms; ++t) {
      const Entry* flows[] = {m.flow(t, draw(0)), m.flow(t, draw(1))};
      const Entry* distances[] = {m.distance(t, draw(2)), m.distance(t, draw(3))};
      for (int k = 0; k < m.n; ++k) {
        delta += static_cast<double>(flows[0][k] - flows[1][k]) *
                 static_cast<double>(distances[0][k] - distances[1][k]);
      }
    }
    total += std::abs(delta);
  }
  return static_cast<Cost>(lesser(total / samples, 0x1p60));
}

template <class Entry>
std::shared_ptr<Entry> with_margins(std::size_t count) {
  const auto storage =
      std::make_shared<std::vector<Entry>>(count + std::size_t{2} * Problem::kMargin);
  return {storage, storage->data() + Problem::kMargin};
}

template <class Entry>
std::shared_ptr<const void> part_of(const Entry* matrices, int n, int terms,
                                    const std::vector<Gene>& chosen) {
  auto storage = with_margins<Entry>(terms * chosen.size() * chosen.size());
  Entry* next = storage.get();
  for (int t = 0; t < terms; ++t) {
    for (const Gene i : chosen) {
      const Entry* row = row_of(matrices, t * n + i, n);
      for (const Gene j : chosen) *next++ = row[j];
    }
  }
  return storage;
}

template <class Entry>
std::shared_ptr<const void> narrowed(const std::vector<MatrixPart>& parts, int n,
                                     const std::function<void()>& pause) {
  auto storage = with_margins<Entry>(parts.size() * n * n);
  Entry* next = storage.get();
  for (const MatrixPart& part : parts) {
    pause();
    part.each_row([&](int, const Cost* row) {
      next = std::transform(row, row + n, next, [](Cost x) { return static_cast<Entry>(x); });
    });
  }
  return storage;
}

void transpose(std::vector<Cost>& matrix, int n) {
  constexpr int kBand = 16;
  for (int first = 0; first < n && !matrix.empty(); first += kBand) {
    for (int j = first; j < n; ++j) {
      for (int i = first; i < std::min(first + kBand, j); ++i) {
        std::swap(row_of(matrix.data(), i, n)[j], row_of(matrix.data(), j, n)[i]);
      }
    }
  }
}

}  // namespace

Problem::Problem(const Input& input, bool may_flip, Width at_least,
                 const std::function<void()>& pause)
    : n_(input.n) {
  const double quadratic_bound = check_range(input);
  Side flow;
  Side distance;
  std::tie(flow, distance) = sides_of(input, pause);
  terms_ = static_cast<int>(flow.parts.size());
  symmetric_terms_ = static_cast<int>(flow.matrices.size());
  pause();
  linear_ = doubled_linear(input);
  double_unit_ = divide_out_unit(flow, distance, linear_);
  if (input.allowed != nullptr) {
    penalties_ = add_penalties(input.allowed, n_, bound_on_deltas(flow, distance, linear_),
                               4 * quadratic_bound / static_cast<double>(double_unit_), linear_);
  }

  const auto placing = [&](int facility, int location) {
    return linear_.empty() ? 0 : row_of(linear_.data(), facility, n_)[location];
  };
  pause();
  find_kinds(flow, n_, placing);
  if (may_flip) {
    find_kinds(distance, n_,
               [&](int location, int facility) { return placing(facility, location); });
    flipped_ = suits_as_flow_better(distance, flow);
  }
  if (flipped_) {
    std::swap(flow, distance);
  } else {
    transpose(linear_, n_);
  }

  if (flow.interchangeable_pairs != 0) kinds_ = flow.kinds;
  for (int i = 0; i < n_; ++i) kind_count_ += flow.kinds[i] == i ? 1 : 0;
  if (linear_.empty()) symmetries_ = find_symmetries(distance.matrices, n_);
  for (const MatrixPart& part : flow.parts) nonzero_flows_ += part.nonzeros();
  const double delta_bound = bound_on_deltas(flow, distance, linear_);
  headroom_ = headroom_of(narrowest_width(flow, distance, delta_bound, Width::k8x16), delta_bound);
  width_ = narrowest_width(flow, distance, delta_bound, at_least);
  headroom_as_built_ = headroom_of(width_, delta_bound);
  with_types(width_, [&](auto types) {
    using Entry = typename decltype(types)::Entry;
    flows_ = narrowed<Entry>(flow.parts, n_, pause);
    distances_ = narrowed<Entry>(distance.parts, n_, pause);
  });
  typical_delta_ = with_matrices(view(), [](const auto& m) { return typical_delta_of(m); });
  if (may_flip) groups_ = find_groups(view(), pause);
}

Problem::Problem(const Problem& whole, const std::vector<Gene>& members, const Gene* genes,
                 std::vector<Cost> linear)
    : n_(static_cast<int>(members.size())),
      terms_(whole.terms_),
      symmetric_terms_(whole.symmetric_terms_),
      width_(whole.width_),
      nonzero_flows_(static_cast<std::size_t>(terms_) * n_ * n_),
      linear_(std::move(linear)) {
  std::vector<Gene> places(n_);
  for (int a = 0; a < n_; ++a) places[a] = genes[members[a]];
  with_matrices(whole.view(), [&](const auto& m) {
    flows_ = part_of(m.flow(0, 0), m.n, terms_, members);
    distances_ = part_of(m.distance(0, 0), m.n, terms_, places);
  });
  for (int a = 0; a < n_ && !whole.kinds_.empty(); ++a) {
    int first = 0;
    while (whole.kinds_[members[first]] != whole.kinds_[members[a]]) ++first;
    kinds_.push_back(static_cast<Gene>(first));
  }
}

std::vector<Gene> inverse(const std::vector<Gene>& genes) {
  std::vector<Gene> result(genes.size());
  for (std::size_t i = 0; i < genes.size(); ++i) result[genes[i]] = static_cast<Gene>(i);
  return result;
}

std::vector<Gene> Problem::oriented(const std::vector<Gene>& genes) const {
  return flipped_ ? inverse(genes) : genes;
}

Cost Problem::cost(const Gene* genes) const { return assignment_cost(OneThread{}, view(), genes); }

ProblemView Problem::view() const {
  const auto data_of = [](const auto& values) { return values.empty() ? nullptr : values.data(); };
  return {n_,
          terms_,
          entry_bytes(width_),
          static_cast<std::uint8_t>(symmetric_terms_),
          nonzero_flows_ * 48 < static_cast<std::size_t>(n_) * n_,
          penalties_.is_tight,
          !groups_.empty(),
          flows_.get(),
          distances_.get(),
          data_of(linear_),
          data_of(kinds_),
          data_of(symmetries_),
          static_cast<int>(symmetries_.size()) / n_,
          kind_count_,
          typical_delta_,
          headroom_,
          penalties_.highest_placing,
          penalties_.fine};
}

}  // namespace qap
