// The SIMD swap table. CMake compiles this file once for each instruction set.
#include "simd/swap_table.hpp"

#include <memory>

#include "simd/triangle.hpp"

QAP_BEGIN_TARGET
namespace qap::cpu::QAP_TARGET {
namespace {

struct NoChange {
  static constexpr bool kChanges = false;
  NoChange strip(int /*first*/) const { return *this; }
};

// (u[i] - u[j]) * (w[i] - w[j]), summed over Planes of padded arrays. With 16-bit Factors in
// 32-bit lanes, one plane holds two terms.
template <class Factor, class Word, int Planes>
struct Products {
  // A 16-bit lane is stored twice for its row, because only 32 bits broadcast straight from memory.
  using Row = std::conditional_t<sizeof(Word) == 2, std::uint32_t, Word>;
  using Lane = std::conditional_t<sizeof(Factor) == 2, std::uint16_t, Word>;

  struct Strip {
    static constexpr bool kChanges = true;
    const Row* rows;
    std::ptrdiff_t length;
    Vector<Lane> columns[2 * Planes];

    Vector<Word> gap(int array, int i) const {
      return Vector<Word>(Vector<Lane>(splat<Row>(rows[array * length + i])) - columns[array]);
    }
    Vector<Word> row(int i) const {
      auto sum = multiply_add<Factor, Word>(gap(0, i), gap(1, i));
      if constexpr (Planes == 2) sum += multiply_add<Factor, Word>(gap(2, i), gap(3, i));
      return sum;
    }
  };

  Strip strip(int first) const {
    Strip result{rows + padding.front, padding.length, {}};
#pragma GCC unroll 4
    for (int array = 0; array < 2 * Planes; ++array) {
      result.columns[array] = load<Lane>(row_of(columns, array, padding.length) + first);
    }
    return result;
  }

  const Word* columns;  // u and w of plane 0, then of plane 1
  const Row* rows;      // the same values
  Padding<Word> padding;
};

template <class Entry, class Word>
class SimdTable final : public SwapTable {
 public:
  SimdTable(const Matrices<Entry>& matrices, std::shared_ptr<const Flows<Entry, Word>> flows)
      : SwapTable(matrices.n),
        m_(matrices),
        flows_(std::move(flows)),
        padding_(m_.n),
        triangle_(m_.n),
        operands_(kBatch * flows_->depth() + 2 * Problem::kMargin),
        gaps_(m_.n + Problem::kMargin),
        products_(kBatch * padding_.length),
        line_(padding_.length),
        columns_(4 * padding_.length),
        rows_(sizeof(Word) == 2 ? 4 * padding_.length : 0) {}

  // Facility j's line gets the cost of every facility at j's location, less j's own.
  void build(int first, int last) override {
    if (first == 0) triangle_.clear();
    for (int j = first; j < last; j += kBatch) {
      const int count = lesser(int{kBatch}, last - j);
      for (int c = 0; c < count; ++c) {
        for (int t = 0; t < m_.terms; ++t) gather(m_.distance(t, genes()[j + c]), operand(c, t));
      }
      flows_->template multiply<kBatch>(operand(0, 0), products_.data());
      for (int c = 0; c < count; ++c) {
        Word* product = row_of(products_.data(), c, padding_.length);
        add_linear<1>(genes()[j + c], product);
        change_line<1, 1>(j + c, product, c);
        ban_interchangeable(j + c);
      }
    }
  }

  void swap(Pair pair) override { make_swap<false>(pair.i, pair.j); }

  Move swap_and_scan(Pair pair) override {
    make_swap<true>(pair.i, pair.j);
    return triangle_.noted_least();
  }

  Move least() override {
    triangle_.template update<true>(NoChange{});
    return triangle_.noted_least();
  }

  Move next_within(Pair from, Threshold threshold) override {
    return triangle_.next_within(from, threshold);
  }

  Cost delta(Pair pair) override { return Encoding<Word>::decode(triangle_.at(pair)); }
  void toggle_ban(Pair pair, Cost toll) override {
    Word& entry = triangle_.at(pair);
    entry = Encoding<Word>::toggle(entry, toll);
  }
  Cost change_by(Pair pair) override {
    const Word* x = products_.data() + padding_.front;
    return static_cast<typename Encoding<Word>::Signed>(x[pair.i] - x[pair.j]);
  }

 private:
  using Factor = typename Flows<Entry, Word>::Factor;
  static constexpr int kLanes = kLanesOf<Word>;
  static constexpr int kBatch = 4;  // products that share one pass over the flows
  static constexpr bool kTermsShareLanes =
      kHasMultiplyAdd && sizeof(Word) == 4 && sizeof(Entry) <= 2;
  using UpdateFactor =
      std::conditional_t<kTermsShareLanes, std::int16_t,
                         std::conditional_t<kHasMultiplyAdd && sizeof(Entry) == 4, Entry, Word>>;

  Factor* operand(int index, int term) {
    return operands_.data() + Problem::kMargin + index * flows_->depth() +
           term * flows_->term_length();
  }

  // The lanes at padded index `first` of an array that has no padding but readable margins.
  template <class T>
  Vector<Word> lanes(const T* array, int first) const {
    return load_as<Word>(array + first - padding_.front);
  }

  void gather(const Entry* by_location, Factor* __restrict by_facility) {
    const Gene* p = genes();
    const int n = m_.n;
#pragma GCC unroll 4
    for (int k = 0; k < n; ++k) by_facility[k] = static_cast<Factor>(by_location[p[k]]);
  }

  template <int Sign>
  void add_linear(int location, Word* __restrict padded) const {
    if (m_.linear == nullptr) return;
    const int n = m_.n;
    const Cost* costs = row_of(m_.linear, location, n);
    padded += padding_.front;
    for (int k = 0; k < n; ++k) padded[k] += static_cast<Word>(Sign * costs[k]);
  }

  template <int Sign, int FlowScale>
  void change_line(int facility, const Word* x, int index) {
    const auto own = splat<Word>(x[padding_.front + facility]);
    const auto write = [&](int term, auto change_at) {
      const Entry* flow = m_.flow(term, facility);
      const Factor* w = operand(index, term);
      for (int k = 0; k < padding_.length; k += kLanes)
        store(line_.data() + k, change_at(k, lanes(flow, k) * FlowScale * lanes(w, k)));
    };
    write(0, [&](int k, Vector<Word> direct) {
      const Vector<Word> change = QAP_LINE_CHANGE(load<Word>(x + k), own, direct);
      return Sign > 0 ? change : -change;
    });
    for (int t = 1; m_.is_symmetric(t); ++t) {
      write(t, [&](int k, Vector<Word> direct) {
        return load<Word>(line_.data() + k) + (Sign > 0 ? direct : -direct);
      });
    }
    triangle_.add_line(facility, line_.data());
  }

  void ban_interchangeable(int j) {
    if (m_.kinds == nullptr) return;
    for (int i = m_.kinds[j]; i < j; ++i) {
      if (m_.interchangeable(i, j)) triangle_.at({i, j}) += Encoding<Word>::kBan;
    }
  }

  template <bool Scan>
  void make_swap(int r, int s) {
    Gene* p = genes();
    for (int t = 0; t < m_.terms; ++t) {
      const Entry* to = m_.distance(t, p[s]);
      const Entry* from = m_.distance(t, p[r]);
      using Bits = std::make_unsigned_t<Entry>;
      for (int l = 0; l < m_.n; l += kLanesOf<Entry>) {
        store(gaps_.data() + l, load<Bits>(to + l) - load<Bits>(from + l));
      }
      if (m_.is_symmetric(t)) gaps_[p[r]] = gaps_[p[s]] = 0;
      gather(gaps_.data(), operand(0, t));
    }
    flows_->template multiply<1>(operand(0, 0), products_.data());
    add_linear<1>(p[s], products_.data());
    add_linear<-1>(p[r], products_.data());
    change_line<1, 2>(r, products_.data(), 0);
    change_line<-1, 2>(s, products_.data(), 0);
    std::swap(p[r], p[s]);

    if (few_flows(r, s)) {
      update_lines_of<-1>(r);
      update_lines_of<1>(s);
      if constexpr (Scan) triangle_.template update<true>(NoChange{});
      return;
    }
    // A pass over the triangle takes two terms. The last may have one, and scans.
    constexpr int kPlanesOfTwo = kTermsShareLanes ? 1 : 2;
    int first = 0;
    for (; first + 2 < m_.terms; first += 2) update_all<false, kPlanesOfTwo>(r, s, first);
    if (first + 1 == m_.terms) {
      update_all<Scan, 1>(r, s, first);
    } else {
      update_all<Scan, kPlanesOfTwo>(r, s, first);
    }
  }

  bool few_flows(int r, int s) const {
    if (!flows_->sparse()) return false;
    const auto count = (flows_->end(r) - flows_->begin(r)) + (flows_->end(s) - flows_->begin(s));
    return count * kLanes < m_.n;
  }

  // The products are linear in u, so each flow of a swapped facility changes one line.
  template <int Sign>
  void update_lines_of(int facility) {
    for (const auto* flow = flows_->begin(facility); flow != flows_->end(facility); ++flow) {
      const Factor* w = operand(0, flow->term);
      const auto own = splat<Word>(static_cast<Word>(w[flow->column]));
      const auto u = splat<Word>(Sign > 0 ? flow->value : static_cast<Word>(-flow->value));
      for (int k = 0; k < padding_.length; k += kLanes) store(&line_[k], u * (own - lanes(w, k)));
      triangle_.add_line(flow->column, line_.data());
    }
  }

  template <bool Scan, int Planes>
  void update_all(int r, int s, int first) {
    const int length = padding_.length;
    for (int t = first; t < lesser(first + 2, m_.terms); ++t) {
      const Entry* flow_r = m_.flow(t, r);
      const Entry* flow_s = m_.flow(t, s);
      const Factor* w = operand(0, t);
      for (int k = 0; k < length; k += kLanes) {
        put(t - first, k, lanes(flow_r, k) - lanes(flow_s, k));
        put(t - first, length + k, lanes(w, k));
      }
    }
    using Change = Products<UpdateFactor, Word, Planes>;
    if constexpr (sizeof(Word) == 2) {
      for (int k = 0; k < 2 * Planes * length; k += kLanes / 2) {
        const auto low = load_as<std::uint32_t>(&columns_[k]) & 0xFFFF;
        store(&rows_[k], low | low << 16);
      }
      triangle_.template update<Scan>(Change{columns_.data(), rows_.data(), padding_});
    } else {
      triangle_.template update<Scan>(Change{columns_.data(), columns_.data(), padding_});
    }
  }

  void put(int term, int index, Vector<Word> values) {
    if constexpr (kTermsShareLanes) {
      Word* to = &columns_[index];
      store(to, term == 0 ? values & 0xFFFF : load<Word>(to) | values << 16);
    } else {
      store(&columns_[2 * term * padding_.length + index], values);
    }
  }

  Matrices<Entry> m_;
  std::shared_ptr<const Flows<Entry, Word>> flows_;
  Padding<Word> padding_;
  Triangle<Word> triangle_;
  Aligned<Factor> operands_;  // w, or rows of distances while building
  Aligned<Entry> gaps_;       // w by location
  Aligned<Word> products_;    // x
  Aligned<Word> line_;
  Aligned<Word> columns_;
  Aligned<std::uint32_t> rows_;
};

}  // namespace
}  // namespace qap::cpu::QAP_TARGET
QAP_END_TARGET

namespace qap::cpu::QAP_TARGET {

SwapTableMaker table_maker(const Problem& problem) {
  return with_types(problem.width(), [&](auto types) -> SwapTableMaker {
    using Entry = typename decltype(types)::Entry;
    using Word = typename decltype(types)::Word;
    const auto flows = std::make_shared<const Flows<Entry, Word>>(problem);
    return [flows, matrices = problem.matrices<Entry>()]() -> std::unique_ptr<SwapTable> {
      return std::make_unique<SimdTable<Entry, Word>>(matrices, flows);
    };
  });
}

}  // namespace qap::cpu::QAP_TARGET
