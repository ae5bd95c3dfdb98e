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

// Chooses the factors for the flows and the distances.
class Scaler {
 public:
  using Factors = std::pair<Factor, Factor>;

  Scaler(const Unscaled& given, int bits, const Pause& pause)
      : n_(given.locations),
        are_in_full_(given.are_in_full),
        prefers_speed_(given.prefers_speed || n_ >= kFastFromSize),
        bits_(bits),
        f_(given.flow, are_in_full_ ? side_of(given.flow) : 1, are_in_full_, pause),
        d_(given.distance, are_in_full_ ? n_ : 1, are_in_full_, pause),
        c_(given.linear, are_in_full_ ? n_ : 1, are_in_full_, pause),
        quadratic_(lesser(f_.total + d_.top, are_in_full_ ? d_.total + f_.top : kInfinity)),
        linear_(c_.top + std::log2(n_)),
        cost_size_(1 + std::max({quadratic_, linear_, -4000.0})) {}

  // Powers of ten that make every entry whole, if there are such and they fit.
  std::optional<Factors> exact_factors() const {
    if (!f_.decimals || !d_.decimals || !c_.decimals) return std::nullopt;
    const int of_flow = greater(*f_.decimals, *c_.decimals - *d_.decimals);
    const double most = cost_size_ - 1;
    const double both = most + std::log2(std::exp2(quadratic_ - most) + std::exp2(linear_ - most));
    if ((of_flow + *d_.decimals) * std::log2(10) > bits_ - both) return std::nullopt;
    return Factors{{of_flow, 0}, {*d_.decimals, 0}};
  }

  Factors binary_factors() const {
    const double room = bits_ - cost_size_;
    if (f_.is_zero()) return {{0, floored(room)}, {}};
    Shifts shifts = share(room, kRoundedEntryBits);
    if (!are_in_full_) {
      // Narrow distances fit the cache, and whole ones keep a lattice whole.
      const int most = d_.is_whole() ? 0 : floored(kSparseDistanceBits - d_.top);
      shifts = {shifts.flow + greater(0, shifts.distance - most), lesser(shifts.distance, most)};
    } else if (prefers_speed_) {
      const double step_size = greater(quadratic_ - std::log2(n_), c_.top - 1);
      const Shifts fast = share(lesser(room, kFastDeltaBits - step_size), kFastEntryBits);
      const double kept = lesser(quadratic_bits(fast), c_.bits_kept(fast.flow + fast.distance));
      if (kept >= kFineBits) shifts = fast;
    }
    return {{0, shifts.flow}, {0, shifts.distance}};
  }

  Rounding describe(const Factors& factors, bool is_exact) const {
    const auto& [flow, distance] = factors;
    const Factor both{flow.decimals + distance.decimals, flow.shift + distance.shift};
    Rounding rounding{both.decimals, both.shift, 0, both.times(cost_size_)};
    rounding.may_overflow = cost_size_ > 1023;
    if (is_exact) return rounding;
    // Each entry that is rounded at all is off by at most a half, or a little more in floats.
    const auto slip = [](const Magnitudes& side, int shift) {
      return side.is_exact_at(shift) ? 0 : 0.501;
    };
    const double flows = static_cast<double>(f_.count);
    rounding.error =
        std::ceil(slip(d_, distance.shift) * flow.times(f_.total) +
                  slip(f_, flow.shift) * flows * (distance.times(d_.top) + 1) + n_ + 2);
    rounding.cost_bound += rounding.error;
    rounding.is_coarse = f_.is_coarse_at(flow.shift) || d_.is_coarse_at(distance.shift) ||
                         c_.is_coarse_at(both.shift);
    rounding.is_blurred =
        lesser(quadratic_bits({flow.shift, distance.shift}), c_.bits_kept(both.shift)) < kFineBits;
    rounding.is_blind = n_ > kPolishedFully &&
                        (f_.is_zero() || quadratic_bits({flow.shift, distance.shift}) < 2) &&
                        (c_.is_zero() || c_.bits_kept(both.shift) < 2);
    return rounding;
  }

 private:
  struct Shifts {
    int flow;
    int distance;
  };

  static std::size_t side_of(const Values& square) {
    return static_cast<std::size_t>(std::sqrt(static_cast<double>(size_of(square))));
  }

  static int floored(double bits) { return static_cast<int>(std::floor(bits)); }

  double quadratic_bits(Shifts shifts) const {
    return lesser(f_.bits_kept(shifts.flow), d_.bits_kept(shifts.distance));
  }

  // Typical entries get equal precision, but whole numbers need none beyond their units.
  Shifts share(double total, int entry_bits) const {
    const auto most = [&](const Magnitudes& side) {
      return lesser(entry_bits - side.top, side.is_whole() ? 0 : kInfinity);
    };
    const double even = (total + d_.typical - f_.typical) / 2;
    const int first = floored(lesser(most(f_), greater(even, total - most(d_))));
    const int distance = floored(lesser(entry_bits - d_.top, total - first));
    return {floored(lesser(entry_bits - f_.top, total - distance)), distance};
  }

  int n_;
  bool are_in_full_;
  bool prefers_speed_;
  int bits_;
  Magnitudes f_;
  Magnitudes d_;
  Magnitudes c_;
  double quadratic_;  // these three are logarithms of bounds on a cost's parts, and on the whole
  double linear_;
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

Scaled to_integers(const Unscaled& given, int spare_bits, const Pause& pause) {
  const int bits = kCostBits - spare_bits;
  const auto top_of = [&](const Values& values) { return pause(), largest(values); };
  const double flow = top_of(given.flow);
  const double distance = top_of(given.distance);
  const double linear = top_of(given.linear);
  const double bound =
      static_cast<double>(size_of(given.flow)) * flow * distance + given.locations * linear;
  if (are_whole(given.flow) && are_whole(given.distance) && are_whole(given.linear) &&
      std::max({bound, flow, distance, linear}) < std::ldexp(1.0, bits)) {
    return {std::get<Array<Cost>>(given.flow), std::get<Array<Cost>>(given.distance),
            std::get<Array<Cost>>(given.linear), Rounding{0, 0, 0, bound}};
  }
  if ((flow == 0) != (distance == 0)) {
    const auto zeros = [&](const Values& like) {
      return made<Cost>(size_of(like), pause, [](std::size_t) { return 0; });
    };
    Unscaled placing = given;
    placing.flow = zeros(given.flow);
    placing.distance = zeros(given.distance);
    return to_integers(placing, spare_bits, pause);
  }
  const Scaler scaler(given, bits, pause);
  const std::optional<Scaler::Factors> exact = scaler.exact_factors();
  const Scaler::Factors factors = exact ? *exact : scaler.binary_factors();
  const Rounding rounding = scaler.describe(factors, exact.has_value());
  return {rounded(given.flow, factors.first, pause), rounded(given.distance, factors.second, pause),
          rounded(given.linear, {rounding.decimals, rounding.shift}, pause), rounding};
}

}  // namespace qap::presolve
