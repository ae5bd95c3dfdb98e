#include "presolve/in_full.hpp"

#include <chrono>
#include <cmath>
#include <limits>

#include "presolve/offsets.hpp"
#include "problem/checks.hpp"
#include "problem/polish.hpp"
#include "simd/tiles.hpp"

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

// What each free facility costs at each free location, by its flows to and from the pinned ones.
template <class T, class Sum>
class Pulls {
 public:
  Pulls(const Presolved& presolved, const Squares<T>& whole, const Pause& pause)
      : presolved_(presolved),
        flow_(whole.flow.data),
        pins_(static_cast<int>(presolved.given().pins.size())),
        width_(round_up(presolved.size(), cpu::kTileColumns)),
        flows_(std::size_t{kBand} * 2 * pins_),
        band_(std::size_t{kBand} * width_) {
    const Given& given = presolved.given();
    const auto write_strip = [&](int strip, Sum* out) {
      for (int c = 0; c < cpu::kTileColumns; ++c) {
        const int l =
            presolved.locations()[lesser(strip * cpu::kTileColumns + c, presolved.size() - 1)];
        both_ways(whole.distance.data, given.distance.rows, l, given.pins, cpu::kTileColumns,
                  out + c);
      }
    };
    strips_ = made_by_rows<Sum>(width_ / cpu::kTileColumns, strip_size(), pause, write_strip);
  }

  // Rows must be asked for in order.
  const Sum* row(int k) {
    if (k % kBand == 0) multiply_band(k);
    return row_of(band_.data(), k % kBand, width_);
  }

 private:
  static constexpr int kBand = 8 * cpu::kTileRows;  // rows whose flows stay in the cache

  int strip_size() const { return 2 * pins_ * cpu::kTileColumns; }

  static void both_ways(const T* matrix, int width, int own, const Indices& others, int step,
                        Sum* out) {
    for (const int other : others) {
      out[0] = static_cast<Sum>(row_of(matrix, own, width)[other]);
      out[step] = static_cast<Sum>(row_of(matrix, other, width)[own]);
      out = row_of(out, 2, step);
    }
  }

  void multiply_band(int first) {
    const Given& given = presolved_.given();
    const int count = lesser(kBand, static_cast<int>(presolved_.facilities().size()) - first);
    for (int k = 0; k < count; ++k) {
      both_ways(flow_, given.flow.rows, presolved_.facilities()[first + k], given.pinned, 1,
                row_of(flows_.data(), k, 2 * pins_));
    }
    for (int l = 0; l < width_; l += cpu::kTileColumns) {
      const Sum* strip = row_of(strips_.data, l / cpu::kTileColumns, strip_size());
      for (int k = 0; k < count; k += cpu::kTileRows) {
        multiply_(row_of(flows_.data(), k, 2 * pins_), strip, 2 * pins_,
                  row_of(band_.data(), k, width_) + l, width_);
      }
    }
  }

  const Presolved& presolved_;
  const T* flow_;
  int pins_;
  int width_;
  cpu::Tile<Sum> multiply_ = std::get<cpu::Tile<Sum>>(cpu::fastest_tiles());
  Array<Sum> strips_;  // of the distances to and from the pins
  std::vector<Sum> flows_;
  std::vector<Sum> band_;
};

template <class Sum, class T>
Array<T> with_pulls(const Presolved& presolved, const Squares<T>& whole, const Pause& pause) {
  const Given& given = presolved.given();
  const int n = presolved.size();
  Pulls<T, Sum> pulls(presolved, whole, pause);
  return made_by_rows<T>(n, n, pause, [&](int k, T* row) {
    std::fill_n(row, n, T{0});
    if (k >= static_cast<int>(presolved.facilities().size())) return;
    const Sum* pull = pulls.row(k);
    for (int l = 0; l < n; ++l) row[l] = given.sign * static_cast<T>(pull[l]);
    if (whole.linear.size == 0) return;
    const T* own = row_of(whole.linear.data, presolved.facilities()[k], given.distance.rows);
    for (int l = 0; l < n; ++l) row[l] += given.sign * own[presolved.locations()[l]];
  });
}

template <class T>
Squares<T> reduced(const Presolved& presolved, const Squares<T>& whole, const Pause& pause) {
  const Given& given = presolved.given();
  const Indices& free = presolved.facilities();
  const Indices& vacant = presolved.locations();
  const int n = presolved.size();
  Squares<T> left{square_part(whole.flow, given.flow.rows, free, free, n, given.sign, pause),
                  square_part(whole.distance, given.distance.rows, vacant, vacant, n, 1, pause),
                  {}};
  if (!given.pins.empty()) {
    // Floats multiply many times faster, and are exact within 53 bits.
    const auto terms = static_cast<double>(2 * given.pins.size());
    const bool fits = largest(whole.flow) * largest(whole.distance) * terms < 0x1p53;
    left.linear =
        fits ? with_pulls<double>(presolved, whole, pause) : with_pulls<T>(presolved, whole, pause);
  } else if (whole.linear.size != 0) {
    left.linear =
        square_part(whole.linear, given.distance.rows, free, vacant, n, given.sign, pause);
  }
  return left;
}

Cost among_the_pinned(const Given& given, const Scaled& whole) {
  const int n = given.distance.rows;
  Cost cost = 0;
  for (std::size_t a = 0; a < given.pins.size(); ++a) {
    const Cost* flows = row_of(whole.flow.data, given.pinned[a], given.flow.rows);
    const Cost* distances = row_of(whole.distance.data, given.pins[a], n);
    for (std::size_t b = 0; b < given.pins.size(); ++b) {
      cost += flows[given.pinned[b]] * distances[given.pins[b]];
    }
    if (given.linear) cost += row_of(whole.linear.data, given.pinned[a], n)[given.pins[a]];
  }
  return cost;
}

void require_room(const Given& given) {
  require(given.distance.rows <= given.most_in_full, "the problem is too large to write out");
}

}  // namespace

FullForm in_full(const Presolved& presolved, const Pause& pause) {
  const Given& given = presolved.given();
  require_room(given);
  Matrix flow = given.flow.in_full(pause);
  Matrix distance = given.distance.in_full(pause);
  // With spare locations, what all flows share draws the facilities together.
  bool has_offsets = flow.rows == distance.rows && level_pairs(flow, pause);
  has_offsets |= level_pairs(distance, pause);
  Unscaled unscaled{flow.values, distance.values, {}, distance.rows, true, given.prefers_speed};
  if (given.linear) {
    Matrix linear = given.linear->in_full(pause);
    has_offsets |= level_lines(linear, pause);
    unscaled.linear = linear.values;
  }
  // A mask's penalties need room for the costs of all facilities together.
  const int penalty_bits = presolved.has_mask() ? 65 - leading_zeros(presolved.size()) : 0;
  const Scaled whole = to_integers(unscaled, penalty_bits, pause);
  return {reduced<Cost>(presolved, {whole.flow, whole.distance, whole.linear}, pause),
          whole.rounding,
          has_offsets ? std::nullopt : std::optional(among_the_pinned(given, whole))};
}

std::vector<Gene> polished(const Presolved& presolved, const std::vector<Gene>& genes,
                           bool is_thorough, double seconds) {
  const Given& given = presolved.given();
  require_room(given);
  const int n = presolved.size();
  const auto began = std::chrono::steady_clock::now();
  const auto is_late = [&] {
    return std::chrono::steady_clock::now() - began > std::chrono::duration<double>(seconds);
  };
  struct TooLate : std::exception {};
  const Pause pause = [&] {
    if (is_late()) throw TooLate{};
  };
  const auto floats = [&](const Matrix& matrix) {
    return as_floats(matrix.in_full(pause).values, pause);
  };
  Squares<double> left;
  try {
    const Array<double> linear = given.linear ? floats(*given.linear) : Array<double>{};
    left = reduced<double>(presolved, {floats(given.flow), floats(given.distance), linear}, pause);
    if (const Array<bool>& mask = presolved.mask(); mask.size != 0) {
      left.linear = made<double>(mask.size, pause, [&](std::size_t k) {
        if (!mask[k]) return std::numeric_limits<double>::infinity();
        return left.linear.size != 0 ? left.linear[k] : 0;
      });
    }
  } catch (const TooLate&) {
    return genes;
  }
  const auto kicks =
      static_cast<int>(is_thorough ? lesser(kMostKicks, kKickProducts / n / n / n) : 0);
  return polish({n, left.flow.data, left.distance.data, left.linear.data}, genes, kicks,
                kPolishProducts / n, is_late);
}

}  // namespace qap::presolve
