#include "presolve/scaling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace qap::presolve {
namespace {

constexpr int kCostBits = 55;  // the engine takes 57
constexpr int kRoundedEntryBits = 41;
// Within these limits the cellular engine uses its 16-bit multiply-add and 32-bit deltas.
constexpr int kFastEntryBits = 12;
constexpr int kFastDeltaBits = 26;
constexpr int kFastFromSize = 33;
constexpr int kSparseDistanceBits = 29;
constexpr int kFineBits = 8;        // a typical entry with this many bits makes rounding harmless
constexpr int kPolishedFully = 12;  // up to this size the polish makes up for any rounding
constexpr double kUsualSharedBits = 2;
constexpr double kMostSharedBits = 24;  // finer differences may be the noise of floats
constexpr std::size_t kSampleOfABlock = 4096;
constexpr int kMostDecimals = 6;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

double power_of_ten(int exponent) {
  double power = 1;
  for (int k = 0; k < exponent; ++k) power *= 10;
  return power;
}

int floored(double bits) { return static_cast<int>(std::floor(bits)); }

// The entry that has this rank. It reorders them.
double ranked(std::vector<double>& entries, std::size_t rank) {
  const auto chosen = entries.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(entries.begin(), chosen, entries.end());
  return *chosen;
}

// The leading bits that most entries have in common, and that so tell none apart.
double shared_bits(const std::vector<double>& sample, double middle) {
  std::vector<double> gaps;
  for (const double entry : sample) {
    if (entry != middle) gaps.push_back(std::abs(entry - middle));
  }
  if (gaps.empty()) return 0;
  const double gap = ranked(gaps, (gaps.size() - 1) / 2) / 2 + ranked(gaps, gaps.size() / 2) / 2;
  return clamped(std::log2(middle) - std::log2(gap) - kUsualSharedBits, 0.0, kMostSharedBits);
}

// Binary logarithms of a matrix's magnitudes, which neither overflow nor underflow.
struct Magnitudes {
  Magnitudes(const Values& values, std::size_t width, bool is_in_full, const Pause& pause) {
    const double most = largest(values);
    if (most == 0) return;
    top = std::log2(most);
    double sum = 0;
    double smallest = kInfinity;
    std::vector<double> sample;
    std::vector<double> sizes;
    const std::size_t step = greater<std::size_t>(1, kBlock / width) * width;
    for (std::size_t first = 0, size = size_of(values); first < size; first += step) {
      pause();
      sizes.clear();
      std::visit(
          [&](const auto& array) {
            for (std::size_t k = first; k < lesser(first + step, size); ++k) {
              if (array[k] != 0) sizes.push_back(std::abs(static_cast<double>(array[k])));
            }
          },
          values);
      for (const double entry : sizes) {
        sum += entry / most;
        smallest = lesser(smallest, entry);
      }
      count += sizes.size();
      const std::size_t stride = 1 + sizes.size() / kSampleOfABlock;
      for (std::size_t k = 0; k < sizes.size(); k += stride) sample.push_back(sizes[k]);
    }
    if (!are_whole(values)) decimals = decimals_of(std::get<Array<double>>(values), pause);
    total = top + std::log2(sum);
    least = std::log2(smallest);
    const double middle = ranked(sample, (sample.size() - 1) / 2);
    typical = std::log2(middle);
    if (is_in_full && 2 * count > size_of(values)) typical -= shared_bits(sample, middle);
  }

  bool is_zero() const { return count == 0; }
  bool is_whole() const { return decimals == 0; }

  // These three are for the matrix multiplied by 2^shift, and rounded.
  bool is_exact_at(int shift) const { return is_zero() || (is_whole() && shift >= 0); }

  double bits_kept(int shift) const { return is_exact_at(shift) ? kInfinity : typical + shift; }

  bool is_coarse_at(int shift) const {
    return bits_kept(shift) < kFineBits || (!is_zero() && least + shift < 0);
  }

  std::size_t count = 0;  // of the entries that are not zero
  double top = -kInfinity;
  double total = -kInfinity;
  double typical = -kInfinity;
  double least = -kInfinity;
  std::optional<int> decimals = 0;
};

// 10^decimals * 2^shift; one of the two is 0.
struct Factor {
  int decimals = 0;
  int shift = 0;

  // The size that such a logarithm becomes, at most.
  double times(double log_size) const {
    return std::ceil(std::exp2(log_size + shift) * power_of_ten(decimals) * (1 + 1e-9));
  }
};

Array<Cost> rounded(const Values& values, Factor factor, const Pause& pause) {
  if (are_whole(values) && 0 <= factor.shift && factor.shift < 62) {
    const auto& whole = std::get<Array<Cost>>(values);
    const Cost times = static_cast<Cost>(power_of_ten(factor.decimals)) << factor.shift;
    if (times == 1) return whole;
    return made<Cost>(whole.size, pause, [&](std::size_t k) { return whole[k] * times; });
  }
  // In two steps, since the factor may lie beyond the range of floats.
  const int shift = clamped(factor.shift, -2000, 2000);
  const double first = std::ldexp(power_of_ten(factor.decimals), shift / 2);
  const double second = std::ldexp(1.0, shift - shift / 2);
  return std::visit(
      [&](const auto& array) {
        return made<Cost>(array.size, pause, [&](std::size_t k) {
          return static_cast<Cost>(std::rint(static_cast<double>(array[k]) * first * second));
        });
      },
      values);
}

// The logarithm of the sum of two numbers, from theirs.
double log_of_sum(double a, double b) {
  const double most = greater(a, b);
  return lesser(a, b) == -kInfinity ? most
                                    : most + std::log2(std::exp2(a - most) + std::exp2(b - most));
}

// The magnitudes of a term, and how it shares a power of two between its matrices.
struct TermSizes {
  TermSizes(const Both<Values>& term, const Unscaled& given, const Pause& pause)
      : f(term.flow, given.are_in_full ? side_of(term.flow) : 1, given.are_in_full, pause),
        d(term.distance, given.are_in_full ? given.locations : 1, given.are_in_full, pause) {}

  static std::size_t side_of(const Values& square) {
    return static_cast<std::size_t>(std::sqrt(static_cast<double>(size_of(square))));
  }

  double bits_kept(Both<int> shifts) const {
    return lesser(f.bits_kept(shifts.flow), d.bits_kept(shifts.distance));
  }

  // Typical entries get equal precision, but whole numbers need none beyond their units.
  Both<int> share(double total, int entry_bits) const {
    if (f.is_zero()) return {floored(total), 0};
    const auto most = [&](const Magnitudes& side) {
      return lesser(entry_bits - side.top, side.is_whole() ? 0 : kInfinity);
    };
    const double even = (total + d.typical - f.typical) / 2;
    const int first = floored(lesser(most(f), greater(even, total - most(d))));
    const int distance = floored(lesser(entry_bits - d.top, total - first));
    return {floored(lesser(entry_bits - f.top, total - distance)), distance};
  }

  Magnitudes f;
  Magnitudes d;
};

// Chooses the factors for the flows and the distances. Every term's have the same product.
class Scaler {
 public:
  using Factors = std::vector<Both<Factor>>;

  Scaler(const Unscaled& given, int bits, const Pause& pause)
      : n_(given.locations),
        are_in_full_(given.are_in_full),
        prefers_speed_(!given.cancels && (given.prefers_speed || n_ >= kFastFromSize)),
        bits_(bits),
        c_(given.linear, are_in_full_ ? n_ : 1, are_in_full_, pause),
        linear_(c_.top + std::log2(n_)) {
    for (const Both<Values>& term : given.terms) {
      const auto& [f, d] = terms_.emplace_back(term, given, pause);
      quadratic_ = log_of_sum(quadratic_,
                              lesser(f.total + d.top, are_in_full_ ? d.total + f.top : kInfinity));
    }
    cost_size_ = 1 + std::max({quadratic_, linear_, -4000.0});
  }

  // Powers of ten that make every entry whole, if there are such and they fit.
  std::optional<Factors> exact_factors() const {
    if (!c_.decimals) return std::nullopt;
    int decimals = *c_.decimals;
    for (const auto& [f, d] : terms_) {
      if (!f.decimals || !d.decimals) return std::nullopt;
      decimals = greater(decimals, *f.decimals + *d.decimals);
    }
    if (decimals * std::log2(10) > bits_ - log_of_sum(quadratic_, linear_)) return std::nullopt;
    Factors factors;
    for (const auto& [f, d] : terms_) {
      const int of_distance = d.decimals.value_or(0);
      factors.push_back({{decimals - of_distance, 0}, {of_distance, 0}});
    }
    return factors;
  }

  Factors binary_factors() const {
    const double room = bits_ - cost_size_;
    Shifts shifts = share(room, kRoundedEntryBits);
    if (are_in_full_ && prefers_speed_ && quadratic_ > -kInfinity) {
      const double step_size = greater(quadratic_ - std::log2(n_), c_.top - 1);
      const Shifts fast = share(lesser(room, kFastDeltaBits - step_size), kFastEntryBits);
      if (bits_kept(fast) >= kFineBits) shifts = fast;
    }
    Factors factors;
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      const auto [flow, distance] = shifts[t];
      // Narrow distances fit the cache, and whole ones keep a lattice whole.
      const Magnitudes& d = terms_[t].d;
      const int most = are_in_full_   ? distance
                       : d.is_whole() ? 0
                                      : floored(kSparseDistanceBits - d.top);
      factors.push_back({{0, flow + greater(0, distance - most)}, {0, lesser(distance, most)}});
    }
    return factors;
  }

  Rounding describe(const Factors& factors, bool is_exact) const {
    const Factor both{factors[0].flow.decimals + factors[0].distance.decimals,
                      factors[0].flow.shift + factors[0].distance.shift};
    Rounding rounding{both.decimals, both.shift, 0, both.times(cost_size_)};
    rounding.may_overflow = cost_size_ > 1023;
    if (is_exact) return rounding;

    // Each entry that is rounded at all is off by at most a half, or a little more in floats.
    const auto slip = [](const Magnitudes& side, int shift) {
      return side.is_exact_at(shift) ? 0 : 0.501;
    };
    rounding.is_coarse = c_.is_coarse_at(both.shift);
    rounding.is_blurred = c_.bits_kept(both.shift) < kFineBits;
    rounding.is_blind = n_ > kPolishedFully && (c_.is_zero() || c_.bits_kept(both.shift) < 2);
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      const auto& [f, d] = terms_[t];
      const auto [flow, distance] = factors[t];
      rounding.error +=
          slip(d, distance.shift) * flow.times(f.total) +
          slip(f, flow.shift) * static_cast<double>(f.count) * (distance.times(d.top) + 1);
      const double kept = terms_[t].bits_kept({flow.shift, distance.shift});
      rounding.is_coarse |= f.is_coarse_at(flow.shift) || d.is_coarse_at(distance.shift);
      rounding.is_blurred |= kept < kFineBits;
      rounding.is_blind &= f.is_zero() || kept < 2;
    }
    rounding.error = std::ceil(rounding.error + n_ + 2);
    rounding.cost_bound += rounding.error;
    return rounding;
  }

 private:
  using Shifts = std::vector<Both<int>>;

  // The least that any typical entry keeps.
  double bits_kept(const Shifts& shifts) const {
    double kept = c_.bits_kept(shifts[0].flow + shifts[0].distance);
    for (std::size_t t = 0; t < terms_.size(); ++t)
      kept = lesser(kept, terms_[t].bits_kept(shifts[t]));
    return kept;
  }

  // The term whose entries leave the least room sets the total for all.
  Shifts share(double total, int entry_bits) const {
    Shifts shifts;
    int least = INT32_MAX;
    for (const TermSizes& term : terms_) {
      shifts.push_back(term.share(total, entry_bits));
      least = lesser(least, shifts.back().flow + shifts.back().distance);
    }
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      if (shifts[t].flow + shifts[t].distance > least)
        shifts[t] = terms_[t].share(least, entry_bits);
    }
    return shifts;
  }

  int n_;
  bool are_in_full_;
  bool prefers_speed_;
  int bits_;
  std::vector<TermSizes> terms_;
  Magnitudes c_;
  double linear_;  // these three are logarithms of bounds on a cost's parts, and on the whole
  double quadratic_ = -kInfinity;
  double cost_size_;
};

}  // namespace

std::optional<int> decimals_of(const Array<double>& values, const Pause& pause) {
  // An entry that fits in some places need not fit in more, so each try checks them all.
  for (int decimals = 0; decimals <= kMostDecimals; ++decimals) {
    const double unit = power_of_ten(decimals);
    std::size_t k = 0;
    for (; k < values.size; ++k) {
      if (k % kBlock == 0) pause();
      const double entry = values[k];
      if (std::abs(entry) >= 0x1p55) return std::nullopt;
      if (std::rint(entry * unit) / unit != entry) break;
    }
    if (k == values.size) return decimals;
  }
  return std::nullopt;
}

Scaled to_integers(Unscaled given, int spare_bits, const Pause& pause) {
  const int bits = kCostBits - spare_bits;
  const auto top_of = [&](const Values& values) { return pause(), largest(values); };
  double top = top_of(given.linear);
  double bound = given.locations * top;
  bool is_whole = are_whole(given.linear);
  std::vector<bool> is_void;
  for (const auto& [flow, distance] : given.terms) {
    const Both<double> tops{top_of(flow), top_of(distance)};
    top = std::max({top, tops.flow, tops.distance});
    bound += static_cast<double>(size_of(flow)) * tops.flow * tops.distance;
    is_whole = is_whole && are_whole(flow) && are_whole(distance);
    is_void.push_back((tops.flow == 0) != (tops.distance == 0));
  }
  Scaled scaled{{}, {}, {0, 0, 0, bound}};
  Scaler::Factors factors(given.terms.size());
  if (!is_whole || greater(bound, top) >= std::ldexp(1.0, bits)) {
    for (std::size_t t = 0; t < given.terms.size(); ++t) {
      for (Values* side : {&given.terms[t].flow, &given.terms[t].distance}) {
        if (is_void[t]) *side = made<Cost>(size_of(*side), pause, [](std::size_t) { return 0; });
      }
    }
    if (std::count(is_void.begin(), is_void.end(), true) > 0)
      return to_integers(given, spare_bits, pause);
    const Scaler scaler(given, bits, pause);
    const std::optional<Scaler::Factors> exact = scaler.exact_factors();
    factors = exact ? *exact : scaler.binary_factors();
    scaled.rounding = scaler.describe(factors, exact.has_value());
  }
  for (std::size_t t = 0; t < factors.size(); ++t) {
    scaled.terms.push_back({rounded(given.terms[t].flow, factors[t].flow, pause),
                            rounded(given.terms[t].distance, factors[t].distance, pause)});
  }
  scaled.linear = rounded(given.linear, {scaled.rounding.decimals, scaled.rounding.shift}, pause);
  return scaled;
}

}  // namespace qap::presolve
