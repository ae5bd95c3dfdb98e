#include "sparse/matching/soft_matching.hpp"

#include <cmath>
#include <cstdlib>
#include <numeric>

#include "sparse/matching/sinkhorn.hpp"

namespace qap::sparse {
namespace {

constexpr int kMostBands = 32;  // the tasks that the rows are cut into
constexpr int kBalancingSweeps = 4;
constexpr float kKept = 0.35F;  // of the last step's chances
constexpr float kEchoOdds = 10;
constexpr float kImpossible = -1e9F;
constexpr float kDoubtOfARefuge = 6;  // in bits, of all together against the best other location

using Floats = std::vector<float>;

// Zero until written, and untouched until then, so that the threads share the cost of its pages.
class SoftMatrix {
 public:
  SoftMatrix(int rows, int width)
      : width_(width),
        memory_(std::calloc(static_cast<std::size_t>(rows) * width + kLanes, sizeof(float)),
                &std::free) {
    if (!memory_) throw std::bad_alloc();
    const std::size_t past_line =
        reinterpret_cast<std::uintptr_t>(memory_.get()) / sizeof(float) % kLanes;
    first_ = static_cast<float*>(memory_.get()) + (kLanes - past_line);
  }

  float* operator[](int row) const { return row_of(first_, row, width_); }

 private:
  int width_;
  std::unique_ptr<void, void (*)(void*)> memory_;
  float* first_;
};

// Rows of a power-of-two length would compete for the same lines of the cache.
int width_for(int size) {
  const int width = round_up(size, kLanes);
  return width % 128 == 0 ? width + kLanes : width;
}

Graph induced(const Graph& graph, const Indices& nodes, const Indices& slot_of) {
  Graph part;
  for (const int node : nodes) {
    graph.each(node, [&](int other, float weight) {
      if (slot_of[other] >= 0) part.add(slot_of[other], weight);
    });
    part.end_row();
  }
  return part;
}

// The rows or the columns.
struct Side {
  Side(Indices chosen, int node_count) : nodes(std::move(chosen)), slot_of(node_count, -1) {
    for (int k = 0; k < size(); ++k) slot_of[nodes[k]] = k;
  }
  int size() const { return static_cast<int>(nodes.size()); }

  Indices nodes;
  Indices slot_of;  // a node, or -1
};

// The rows leave out the nodes of which nothing is known.
Side side_of(const Level& level, const Places& places, const Indices& movers, bool has_locations,
             bool has_rows) {
  Indices nodes;
  for (const int i : movers) {
    const bool matters =
        has_locations ? level.has_preferences() || level.space->links()->degree(places[i]) > 0
                      : level.cares(i);
    if (matters || !has_rows) nodes.push_back(has_locations ? places[i] : i);
  }
  return {std::move(nodes), level.space->size()};
}

// With X the probabilities, A the rows' graph and B the columns', the bits for the pair (i, a) are
//   sum over j next to i of log2(1 + odds * (X B)[j, a])
//   - crowding * (the neighbours of a that are taken) * (the share of their edges that A has)
//   - degrees * (root[i] - root[a])^2.
// The first two are the likelihood of A as a sample of B's nodes and edges.
class SoftMatching final : public SoftRun {
 public:
  SoftMatching(const Level& level, const Evidence& evidence, const Kernel& kernel,
               const Places& places, const Indices& movers, const Weighing& weighing, Random random)
      : kernel_(kernel),
        places_(places),
        weighing_(weighing),
        random_(random),
        rows_(side_of(level, places, movers, weighing.is_mirrored, true)),
        columns_(side_of(level, places, movers, !weighing.is_mirrored, false)),
        width_(width_for(columns_.size())),
        blocks_((rows_.size() + kLanes - 1) / kLanes),
        bands_(clamped(lesser(blocks_, width_ / kLanes / 4), 1, kMostBands)),
        chances_(blocks_ * kLanes, width_),
        support_(blocks_ * kLanes, width_),
        bits_(blocks_ * kLanes, width_),
        sinkhorn_(kernel, rows_.size(), columns_.size(), width_, bands_),
        fixed_crowds_(width_),
        taken_(width_, static_cast<float>(rows_.size()) / static_cast<float>(columns_.size())),
        confidences_(rows_.size()) {
    const Indices holders = inverse(places);
    for (const Direction& direction : evidence.directions) add_part(level, direction, holders);
    if (level.has_preferences() || columns_.size() < level.space->size()) {
      known_.emplace(rows_.size(), width_);
      for (const int facility : movers) write_what_is_known(level, evidence, movers, facility);
    }
    for (int k = 0; k < 2 * width_; ++k)
      noise_.push_back(static_cast<float>(random[k].below(4096)) / 4096);
  }

  int steps() const override { return steps_; }
  bool is_done() const override { return steps_ >= weighing_.steps || calm_ >= 3 || blocks_ == 0; }

  std::int64_t work_of_a_step() const override {
    const std::int64_t rows = std::int64_t{blocks_} * kLanes;
    std::int64_t work = 0;
    for (const Part& part : parts_) {
      const std::int64_t products =
          rows * part.columns.entries() + std::int64_t{width_} * part.rows.entries();
      work += 4 * (rows + 8) * width_ + products / 8;
    }
    return work;
  }

  void step(Workers& workers) override {
    sinkhorn_.carry_over();
    weigh_crowds();
    for (const Part& part : parts_) {
      if (steps_ > 0)
        each_block(workers, [&](int first, int, float* scratch) { vouch(part, first, scratch); });
      each_block(workers, [&](int first, int band, float* scratch) {
        for (int i = first; i < end_of(first); ++i) weigh(part, i, band, scratch);
      });
    }
    const float keep = steps_ == 0 ? 0 : kKept;
    balance(keep, workers);
    for (int a = 0; a < columns_.size(); ++a)
      taken_[a] = keep * taken_[a] + (1 - keep) * (1 - sinkhorn_.vacancy(a));
    const float sure = std::accumulate(confidences_.begin(), confidences_.end(), 0.0F) /
                       static_cast<float>(rows_.size());
    calm_ = sure > 0.3F && std::abs(sure - sure_) < 0.001F ? calm_ + 1 : 0;
    sure_ = sure;
    ++steps_;
  }

  // Each row takes its best column among those that are still vacant, the surest rows first.
  Places rounded() const override {
    Places places = places_;
    // If it was stopped in its first step, there is nothing to round but untouched memory.
    if (sure_ == 0) return places;
    std::vector<Cost> doubts(confidences_.size());
    for (std::size_t i = 0; i < doubts.size(); ++i)
      doubts[i] = static_cast<Cost>(-1e9F * lesser(confidences_[i], 2.0F));
    Indices order = identity(rows_.size());
    sort_by(order, doubts);
    Indices holders = inverse(places);
    Indices vacant = identity(columns_.size());
    for (const int i : order) {
      const float* row = chances_[i];
      const auto best = std::max_element(vacant.begin(), vacant.end(),
                                         [row](int a, int b) { return row[a] < row[b]; });
      const auto [facility, location] = oriented(rows_.nodes[i], columns_.nodes[*best]);
      const int evicted = holders[location];
      std::swap(places[facility], places[evicted]);
      holders[places[evicted]] = evicted;
      vacant.erase(best);
    }
    return places;
  }

 private:
  // A direction's graphs among the movers, and the roots of their nodes in the columns' units.
  struct Part {
    Graph rows;
    Graph columns;
    Floats row_roots;
    Floats column_roots;
    float odds;
  };

  // From a row's and a column's to a facility's and a location's, or back.
  template <class T>
  std::pair<T, T> oriented(T first, T second) const {
    return weighing_.is_mirrored ? std::pair(second, first) : std::pair(first, second);
  }

  void add_part(const Level& level, const Direction& direction, const Indices& holders) {
    const auto graphs = oriented(&direction.flows, &direction.links);
    const WeightedGraph& of_rows = *graphs.first;
    const WeightedGraph& of_columns = *graphs.second;
    Part part{induced(of_rows.edges, rows_.nodes, rows_.slot_of),
              induced(of_columns.edges, columns_.nodes, columns_.slot_of),
              {},
              Floats(width_),
              weighing_.odds * static_cast<float>(level.space->size()) /
                  (of_columns.mean_root * of_columns.mean_root)};
    for (const int node : rows_.nodes) {
      part.row_roots.push_back(of_rows.roots[node] * of_columns.mean_root / of_rows.mean_root);
      rows_weight_ += of_rows.roots[node] * of_rows.roots[node];
    }
    for (int a = 0; a < columns_.size(); ++a) {
      part.column_roots[a] = of_columns.roots[columns_.nodes[a]];
      of_columns.edges.each(columns_.nodes[a], [&](int node, float weight) {
        const bool is_taken =
            weighing_.is_mirrored || node >= level.size || level.cares(holders[node]);
        if (is_taken && columns_.slot_of[node] < 0) fixed_crowds_[a] += weight;
      });
    }
    parts_.push_back(std::move(part));
  }

  // What does not depend on the other movers: pins, placement costs and the mask.
  void write_what_is_known(const Level& level, const Evidence& evidence, const Indices& movers,
                           int facility) {
    const auto sides = oriented(&rows_, &columns_);
    const Indices& facilities = sides.first->slot_of;
    const Indices& locations = sides.second->slot_of;
    if (facilities[facility] < 0) return;
    float unused = 0;
    const auto bits_at = [&](int location) -> float& {
      const auto [row, column] = oriented(facilities[facility], locations[location]);
      return locations[location] < 0 ? unused : (*known_)[row][column];
    };
    if (level.is_confined(facility)) {
      for (const int i : movers) bits_at(places_[i]) = kImpossible;
      level.allowed.rows().each(facility, [&](int location, Cost) { bits_at(location) = 0; });
    }
    if (!level.linear.empty()) {
      level.linear.rows().each(
          facility, [&](int location, Cost cost) { bits_at(location) += evidence.bits_for(cost); });
    }
    if (level.has_loops(facility)) {
      for (const int i : movers)
        bits_at(places_[i]) += evidence.bits_for(level.loop_cost(facility, places_[i]));
    }
    // Until edges speak for a pair, a refuge would look better, and all would stay in one.
    if (!level.refuges.empty()) {
      float best = 0.5F * kImpossible;
      for (const int location : level.refuges) bits_at(location) = kImpossible;
      for (const int i : movers) {
        if (locations[places_[i]] >= 0) best = greater(best, bits_at(places_[i]));
      }
      const float doubt = kDoubtOfARefuge + log2_of(static_cast<float>(level.refuges.size()));
      for (const int location : level.refuges)
        bits_at(location) = (best > 0.5F * kImpossible ? best : 0) - doubt;
    }
    for (std::size_t d = 0; d < parts_.size(); ++d) {
      const float bits = log2_of(1 + parts_[d].odds);
      evidence.directions[d].flows.edges.each(facility, [&](int partner, float weight) {
        if (facilities[partner] >= 0) return;
        evidence.links_back(d).each(
            level.place_of(partner, places_),
            [&](int location, float link) { bits_at(location) += weight * link * bits; });
      });
    }
  }

  // `task(first row, band, scratch for a block)`
  void each_block(Workers& workers, const std::function<void(int, int, float*)>& task) const {
    workers.each(bands_, [&](int band) {
      const std::unique_ptr<float[]> scratch(new float[kLanes * width_]);
      for (int block = blocks_ * band / bands_; block < blocks_ * (band + 1) / bands_; ++block) {
        if (!workers.stopped()) task(block * kLanes, band, scratch.get());
      }
    });
  }

  int end_of(int first) const { return lesser(first + kLanes, rows_.size()); }

  void weigh_crowds() {
    column_bits_ = fixed_crowds_;
    float offered = 1;
    for (int a = 0; a < columns_.size() && steps_ > 0; ++a) {
      for (const Part& part : parts_)
        part.columns.each(a, [&](int b, float weight) { column_bits_[a] += weight * taken_[b]; });
      offered += taken_[a] * column_bits_[a];
    }
    const float bits = steps_ == 0 ? 0 : weighing_.crowding * lesser(rows_weight_ / offered, 1.0F);
    for (float& crowd : column_bits_) crowd *= -bits;
    std::fill(column_bits_.begin() + columns_.size(), column_bits_.end(), 2 * kImpossible);
  }

  // What each row of a block says for the places of its neighbours.
  void vouch(const Part& part, int first, float* scratch) {
    kernel_.times_graph(part.columns, chances_[first], width_, scratch, support_[first]);
    for (int j = first; j < end_of(first); ++j) kernel_.saturate(part.odds, width_, support_[j]);
  }

  void weigh(const Part& part, int i, int band, float* scratch) {
    float* row = bits_[i];
    if (&part == &parts_.front()) {
      std::copy_n(column_bits_.begin(), width_, row);
      kernel_.add(weighing_.noise, noise_.data() + random_[-1][i].below(width_), width_, row);
      if (known_) kernel_.add(1, (*known_)[i], width_, row);
    }
    kernel_.subtract_squares(weighing_.degrees, part.row_roots[i], part.column_roots.data(), width_,
                             row);
    if (steps_ > 0) kernel_.add_rows(part.rows, i, support_[0], width_, row);
    if (&part != &parts_.back()) return;
    if (weighing_.echo > 0) {
      std::copy_n(chances_[i], width_, scratch);
      kernel_.saturate(kEchoOdds, width_, scratch);
      kernel_.add(-weighing_.echo, scratch, width_, row);
    }
    sinkhorn_.exponentiate(row);
    sinkhorn_.scale_row(i, row, band);
  }

  // Sinkhorn's sweeps, from the last step's scales. `weigh` has made the first.
  void balance(float keep, Workers& workers) {
    sinkhorn_.scale_columns();
    for (int sweep = 1; sweep < kBalancingSweeps; ++sweep) {
      each_block(workers, [&](int first, int band, float*) {
        for (int i = first; i < end_of(first); ++i) sinkhorn_.scale_row(i, bits_[i], band);
      });
      sinkhorn_.scale_columns();
    }
    each_block(workers, [&](int first, int, float*) {
      for (int i = first; i < end_of(first); ++i) {
        confidences_[i] = sinkhorn_.blend(i, bits_[i], keep, chances_[i]);
      }
    });
  }

  const Kernel& kernel_;
  Places places_;
  Weighing weighing_;
  Random random_;

  Side rows_;
  Side columns_;
  int width_;
  int blocks_;
  int bands_;
  std::vector<Part> parts_;
  float rows_weight_ = 0;  // of their edges

  SoftMatrix chances_;
  SoftMatrix support_;
  SoftMatrix bits_;  // and then 2 to their power
  std::optional<SoftMatrix> known_;
  Sinkhorn sinkhorn_;
  Floats noise_;
  Floats fixed_crowds_;  // of each column, among those that do not move
  Floats taken_;         // the chance of that, for each column
  Floats column_bits_;   // that all rows share
  Floats confidences_;
  float sure_ = 0;  // their mean
  int steps_ = 0;
  int calm_ = 0;  // the last steps that hardly changed it
};

}  // namespace

std::unique_ptr<SoftRun> soft_run(const Level& level, const Evidence& evidence,
                                  const Kernel& kernel, const Places& places, const Indices& movers,
                                  const Weighing& weighing, Random random) {
  return std::make_unique<SoftMatching>(level, evidence, kernel, places, movers, weighing, random);
}

}  // namespace qap::sparse
