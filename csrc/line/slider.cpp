#include "line/slider.hpp"

#include <array>
#include <cmath>
#include <cstdlib>

namespace qap::line {
namespace {

constexpr int kNoises = 1024;
constexpr int kLogarithmTerms = 400;  // enough for all but the lowest few draws
constexpr int kSparsestTable = 6;     // places for each weight
constexpr int kWorkOfASlide = 30;     // beside one for each partner and each block passed
constexpr int kSettlingReach = 48;
constexpr int kWorkOfARider = 4;

// Gumbel's distribution, to base 2. The least of some costs, each less such a number, is a draw
// from a heat bath.
std::array<float, kNoises> gumbel_noise() noexcept {
  std::array<float, kNoises> noise{};
  const Shuffle shuffle(Random(0), kNoises);
  for (int k = 0; k < kNoises; ++k) {
    const int rank = shuffle(k);
    const double share = (rank + 0.5) / kNoises;
    // The natural logarithm, by a series that is the same on every machine.
    const double ratio = (1 - share) / (1 + share);
    double exponential = 0;
    double power = ratio;
    for (int term = 1; term < kLogarithmTerms; term += 2) {
      exponential += 2 * power / term;
      power = power > 1e-9 ? power * ratio * ratio : 0;
    }
    const auto scaled = static_cast<std::uint64_t>(exponential * 0x1p32);
    noise[k] = 32 - static_cast<float>(log2_in_256ths(scaled)) / 256;
  }
  return noise;
}
const std::array<float, kNoises> kNoise = gumbel_noise();

}  // namespace

struct Slider::Run {
  int begin;
  int end;
  Cost length = 0;
  Cost lean = 0;      // to the blocks outside it
  Cost reversal = 0;  // the change of cost if it turns where it is
  int partners = 0;
  Score placing = {};  // where it is
};

struct Slider::Choice {
  double value;  // the change, with penalty and noise
  int passed;    // so many blocks to the right, or if negative to the left
  bool is_reversed;
  Cost violation;  // its change
};

Slider::Slider(const Stretch& stretch, Indices order)
    : stretch_(stretch),
      order_(std::move(order)),
      positions_(sparse::inverse(order_)),
      needs_swaps_(stretch.has_riders() ||
                   std::any_of(stretch.weights.values.begin(), stretch.weights.values.end(),
                               [](Cost weight) { return weight < 0; })) {
  int next = stretch.origin;
  for (const int block : order_) {
    seats_.push_back({lean_of(block), stretch.lengths[block], 0, 0});
    firsts_.push_back(next);
    violation_ += stretch.placing(block, next).violation;
    next += stretch.lengths[block];
  }
  const int n = stretch.size();
  if (!stretch.has_riders() && Cost{n} * n <= kSparsestTable * Cost{stretch.weights.entries()}) {
    table_.resize(static_cast<std::size_t>(n) * n);
    for (int block = 0; block < n; ++block) {
      Cost* const row = row_of(table_.data(), block, n);
      stretch.weights.each(block, [&](int other, Cost weight) { row[other] = weight; });
    }
  }
  work_ = stretch.weights.entries() + 10 * stretch.size();
}

Cost Slider::lean_of(int block) const {
  Cost lean = stretch_.pulls[block];
  const int own = positions_[block];
  stretch_.weights.each(
      block, [&](int other, Cost weight) { lean += positions_[other] > own ? weight : -weight; });
  return lean;
}

void Slider::set_firsts(int begin, int end) {
  for (int k = begin + 1; k < end && needs_swaps_; ++k)
    firsts_[k] = firsts_[k - 1] + static_cast<int>(seats_[k - 1].length);
}

// A geometric mean, since weights may have heavy tails.
double Slider::stiffness() const {
  Cost logarithms = 0;
  Cost count = 0;
  for (int k = 0; k + 1 < stretch_.size(); ++k) {
    const Seat& left = seats_[k];
    const Seat& right = seats_[k + 1];
    Cost tie = 0;
    stretch_.weights.each(
        order_[k], [&](int other, Cost weight) { tie += other == order_[k + 1] ? weight : 0; });
    Score change{0, left.length * (right.lean + tie) - right.length * (left.lean - tie)};
    if (stretch_.has_riders()) {
      const auto shift = static_cast<int>(right.length);
      change += stretch_.placing(order_[k], firsts_[k] + shift) -
                stretch_.placing(order_[k], firsts_[k]) +
                stretch_.placing(order_[k + 1], firsts_[k]) -
                stretch_.placing(order_[k + 1], firsts_[k + 1]);
    }
    if (change.cost == 0) continue;
    logarithms += log2_in_256ths(std::abs(change.cost));
    ++count;
  }
  const auto mean = static_cast<int>(logarithms / greater<Cost>(count, 1));
  return std::ldexp(1 + mean % 256 / 256.0, mean / 256);
}

Slider::Run Slider::lift(int begin, int end) {
  Run run{begin, end};
  for (int k = begin; k < end; ++k) run.length += seats_[k].length;
  Cost offset = -run.length;
  for (int k = begin; k < end; ++k) {
    offset += seats_[k].length;
    const int block = order_[k];
    Cost lean = stretch_.pulls[block];
    if (end - begin == 1) {
      lean = seats_[k].lean;
      stretch_.weights.each(
          block, [&](int other, Cost weight) { seats_[positions_[other]].tie = weight; });
    } else {
      stretch_.weights.each(block, [&](int other, Cost weight) {
        const int there = positions_[other];
        if (begin <= there && there < end) return;
        seats_[there].tie += weight;
        seats_[there].skew += weight * offset;
        lean += there < begin ? -weight : weight;
      });
    }
    run.lean += lean;
    run.reversal += lean * offset;
    run.partners += stretch_.weights.degree(block);
    offset += seats_[k].length;
  }
  if (!stretch_.has_riders()) return run;
  ridden_.clear();
  for (int k = begin; k < end; ++k) {
    if (stretch_.riders.degree(order_[k]) > 0) ridden_.push_back(k);
  }
  run.placing = placing_of(run, firsts_[begin], false);
  return run;
}

Score Slider::placing_of(const Run& run, int first, bool is_reversed) const {
  Score sum;
  for (const int k : ridden_) {
    const int offset = firsts_[k] - firsts_[run.begin];
    const auto turned = static_cast<int>(run.length - seats_[k].length) - offset;
    sum += stretch_.placing(order_[k], first + (is_reversed ? turned : offset));
  }
  return sum;
}

// Weighs the places on one side, as far as the position `last`.
template <int kWay, bool kMayReverse, bool kHasRiders>
void Slider::scan(const Run& run, int last, double heat, Random random, Choice& choice) {
  const int from = kWay > 0 ? run.end - 1 : run.begin;
  auto noise = static_cast<unsigned>(random.bits());
  Cost ahead = kWay * run.lean;  // the weight that is still ahead, less that behind
  Cost both = 0;                 // what the change is, whichever way the run is turned
  Cost skews = 0;
  Score passed;  // the change for the riders of those passed
  int first = kHasRiders ? firsts_[run.begin] : 0;
  double least = choice.value;
  for (int k = from + kWay; k != last + kWay; k += kWay) {
    const Seat& seat = seats_[k];
    both += passing(run.length, kWay, seat, seat.tie, ahead);
    if constexpr (kMayReverse) skews += kWay * seat.skew;
    if constexpr (kHasRiders) {
      first += kWay * static_cast<int>(seat.length);
      if (const int riders = stretch_.riders.degree(order_[k]); riders > 0) {
        const int shifted = firsts_[k] - kWay * static_cast<int>(run.length);
        passed += stretch_.placing(order_[k], shifted) - stretch_.placing(order_[k], firsts_[k]);
        work_ += 2 * kWorkOfARider * riders;
      }
    }
    const auto weigh = [&](bool is_reversed, Score change) {
      double value = -heat * kNoise[noise++ % kNoises];
      if constexpr (kHasRiders) {
        change += passed + placing_of(run, first, is_reversed) - run.placing;
        value += penalty_ * static_cast<double>(change.violation);
      }
      value += static_cast<double>(change.cost);
      if (value < least) choice = {least = value, k - from, is_reversed, change.violation};
    };
    weigh(false, {0, both + skews});
    if constexpr (kMayReverse) weigh(true, {0, run.reversal + both - skews});
  }
  work_ += kWay * (last - from) * (1 + kWorkOfARider * static_cast<Cost>(ridden_.size()));
}

bool Slider::slide(int begin, int end, int reach, double heat, Random random) {
  const Run run = lift(begin, end);
  reach += run.partners;
  const int left = greater(begin - reach, 0);
  const int right = lesser(end - 1 + reach, stretch_.size() - 1);
  const auto noise = [&](int k) { return heat * kNoise[random[k].bits() % kNoises]; };
  Choice choice{-noise(0), 0, false, 0};
  const auto scan_both = [&](auto may_reverse, auto has_riders) {
    scan<1, may_reverse(), has_riders()>(run, right, heat, random[1], choice);
    scan<-1, may_reverse(), has_riders()>(run, left, heat, random[2], choice);
  };
  const bool has_riders = stretch_.has_riders();
  if (end - begin == 1) {
    has_riders ? scan_both(std::false_type(), std::true_type())
               : scan_both(std::false_type(), std::false_type());
  } else {
    Score change{0, run.reversal};
    if (has_riders) change += placing_of(run, firsts_[begin], true) - run.placing;
    const double value = static_cast<double>(change.cost) +
                         penalty_ * static_cast<double>(change.violation) - noise(3);
    if (value < choice.value) choice = {value, 0, true, change.violation};
    has_riders ? scan_both(std::true_type(), std::true_type())
               : scan_both(std::true_type(), std::false_type());
  }
  work_ += kWorkOfASlide + 2 * run.partners;
  move(run, choice);
  return choice.passed != 0 || choice.is_reversed;
}

// Most of the time on a dense problem goes here, so it reads the weights from a table.
bool Slider::settle(int position) {
  const int n = stretch_.size();
  if (table_.empty()) {
    const bool is_astray =
        violation_ > 0 && stretch_.placing(order_[position], firsts_[position]).violation > 0;
    return slide(position, position + 1, is_astray ? n : kSettlingReach, 0, {});
  }
  const Cost* const ties = row_of(table_.data(), order_[position], n);
  const Seat own = seats_[position];
  Cost least = 0;
  int best = position;
  const auto scan_to = [&](auto way, int end) {
    Cost change = 0;
    Cost ahead = way * own.lean;
    for (int k = position + way; k != end; k += way) {
      const Cost tie = ties[order_[k]];
      change += passing(own.length, way, seats_[k], tie, ahead);
      if (change < least) least = change, best = k;
    }
  };
  scan_to(std::integral_constant<int, 1>(), n);
  scan_to(std::integral_constant<int, -1>(), -1);
  work_ += kWorkOfASlide + n / 2;
  if (best == position) return false;
  const int way = best > position ? 1 : -1;
  const int block = order_[position];
  Seat moved = own;
  for (int k = position; k != best; k += way) {
    const Cost turn = 2 * way * ties[order_[k + way]];
    positions_[order_[k] = order_[k + way]] = k;
    (seats_[k] = seats_[k + way]).lean += turn;
    moved.lean -= turn;
  }
  positions_[order_[best] = block] = best;
  seats_[best] = moved;
  set_firsts(lesser(position, best), greater(position, best) + 1);
  work_ += 2 * way * (best - position);
  return true;
}

// Also clears the ties.
void Slider::move(const Run& run, const Choice& choice) {
  const int low = run.begin + lesser(choice.passed, 0);
  const int high = run.end + greater(choice.passed, 0);
  for (int k = low; k < run.begin; ++k) seats_[k].lean -= 2 * seats_[k].tie;
  for (int k = run.end; k < high; ++k) seats_[k].lean += 2 * seats_[k].tie;
  for (int k = run.begin; k < run.end; ++k) {
    stretch_.weights.each(order_[k], [&](int other, Cost) {
      Seat& seat = seats_[positions_[other]];
      seat.tie = seat.skew = 0;
    });
  }
  if (choice.passed == 0 && !choice.is_reversed) return;
  const auto rearrange = [&](auto start) {
    if (choice.is_reversed) std::reverse(start + run.begin, start + run.end);
    std::rotate(start + low, start + (choice.passed > 0 ? run.end : run.begin), start + high);
  };
  rearrange(order_.begin());
  rearrange(seats_.begin());
  for (int k = low; k < high; ++k) positions_[order_[k]] = k;
  for (int k = run.begin + choice.passed; k < run.end + choice.passed; ++k)
    seats_[k].lean = lean_of(order_[k]);
  set_firsts(low, high);
  violation_ += choice.violation;
  work_ += run.partners + 2 * (high - low);
}

void Slider::try_swap(int position, double heat, Random random) {
  const Rows& weights = stretch_.weights;
  const int n = stretch_.size();
  const int block = order_[position];
  int there = random[0].below(n);
  if (const int way = random[1].below(3); way > 0) {
    const bool is_aimed = way == 1 && weights.degree(block) > 0;
    const int near = is_aimed ? positions_[weights.columns[weights.begin(block) +
                                                           random[2].below(weights.degree(block))]]
                              : position;
    const int reach = 2 << random[3].below(64 - leading_zeros(n));
    there = near - reach + random[0].below(2 * reach + 1);
  }
  work_ += kWorkOfASlide / 2;
  if (there < 0 || there >= n || there == position ||
      seats_[there].length != seats_[position].length)
    return;
  const auto centre = [&](int k) { return 2 * Cost{firsts_[k]} + seats_[k].length; };
  Score change;
  for (const auto& [from, to] : {std::pair(position, there), std::pair(there, position)}) {
    const int own = order_[from];
    change += stretch_.placing(own, firsts_[to]) - stretch_.placing(own, firsts_[from]);
    Cost twice = -stretch_.pulls[own] * (centre(to) - centre(from));
    weights.each(own, [&, from = from, to = to](int other, Cost weight) {
      const int k = positions_[other];
      if (k != to)
        twice += weight * (std::abs(centre(k) - centre(to)) - std::abs(centre(k) - centre(from)));
    });
    change.cost += twice / 2;
    work_ += 2 * weights.degree(own) + 2 * kWorkOfARider * stretch_.riders.degree(own);
  }
  const double noise =
      heat * (kNoise[random[4].bits() % kNoises] - kNoise[random[5].bits() % kNoises]);
  if (static_cast<double>(change.cost) + penalty_ * static_cast<double>(change.violation) >= noise)
    return;

  const auto [left, right] = std::minmax(position, there);
  for (const int end : {left, right}) {
    weights.each(order_[end], [&, left = left, right = right](int other, Cost weight) {
      const int k = positions_[other];
      if (left < k && k < right) seats_[k].lean += end == left ? 2 * weight : -2 * weight;
    });
  }
  std::swap(order_[left], order_[right]);
  std::swap(positions_[order_[left]], positions_[order_[right]]);
  for (const int end : {left, right}) seats_[end].lean = lean_of(order_[end]);
  violation_ += change.violation;
}

std::pair<int, int> Slider::run_at(int position, int most, bool rightwards) {
  std::pair<int, int> best{position, position + 1};
  Cost least = kNoCost;
  Cost outside = 0;  // the weight that leaves the run, less that which leaves its first block
  for (const bool is_second : {false, true}) {
    auto [begin, end] = best;
    for (int added = 1; added <= most; ++added) {
      if (rightwards != is_second ? end == stretch_.size() : begin == 0) break;
      const int block = order_[rightwards != is_second ? end++ : --begin];
      stretch_.weights.each(block, [&, begin = begin, end = end](int other, Cost weight) {
        const bool is_inside = begin <= positions_[other] && positions_[other] < end;
        outside += is_inside ? -weight : weight;
      });
      work_ += 4 + stretch_.weights.degree(block);
      if ((is_second || 2 * added >= most) && outside <= least) {
        least = outside;
        best = {begin, end};
      }
    }
    if (least == kNoCost) least = 0;
    outside = least;
  }
  return best;
}

}  // namespace qap::line
