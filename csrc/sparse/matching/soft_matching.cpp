#include "sparse/matching/soft_matching.hpp"

#include <cmath>
#include <cstdlib>
#include <numeric>

#include "sparse/matching/rounding.hpp"
#include "sparse/matching/sinkhorn.hpp"

namespace qap::sparse {
namespace {

constexpr int kMostBands = 32;  // the tasks that the rows are cut into
constexpr int kBalancingSweeps = 4;
constexpr float kKept = 0.35F;  // of the last step's chances
constexpr float kEchoOdds = 10;
constexpr float kImpossible = -1e9F;

using Floats = std::vector<float>;

// Zero until written, and untouched until then, so that the threads share the cost of its pages.
class SoftMatrix {
 public:
  explicit SoftMatrix(int width)
      : width_(width),
        memory_(std::calloc(static_cast<std::size_t>(width) * width + kLanes, sizeof(float)),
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

// With X the probabilities and A and B the graphs, the bits for the pair (i, a) are
//   - degrees * (root[i] - root[a])^2
//   + 1/2 sum over j next to i of log2(1 + odds[a] * (X B)[j, a])
//   + 1/2 sum over b next to a of log2(1 + odds[i] * (A X)[i, b]).
// The logarithms keep one sure neighbour from outvoting several likely ones.
class SoftMatching {
 public:
  SoftMatching(const Level& level, const Evidence& evidence, const Indices& movers,
               const Weighing& weighing, const Kernel& kernel, Random random, Workers& workers,
               const Places& places)
      : level_(level),
        evidence_(evidence),
        movers_(movers),
        weighing_(weighing),
        kernel_(kernel),
        random_(random),
        workers_(workers),
        places_(places),
        size_(static_cast<int>(movers.size())),
        width_(width_for(size_)),
        blocks_((size_ + kLanes - 1) / kLanes),
        bands_(clamped(blocks_ / 4, 1, kMostBands)),
        row_of_(level.space->size(), -1),
        column_of_(level.space->size(), -1),
        chances_(width_),
        support_(width_),
        bits_(width_),
        ones_(width_, 1),
        sinkhorn_(kernel, size_, width_, bands_, 1e-9F, 1e9F),
        confidences_(size_) {
    for (int k = 0; k < size_; ++k) {
      locations_.push_back(places[movers[k]]);
      row_of_[movers[k]] = column_of_[locations_[k]] = k;
    }
    for (const Direction& direction : evidence.directions) {
      Part part{induced(direction.flows.edges, movers, row_of_),
                induced(direction.links.edges, locations_, column_of_), Floats(width_),
                Floats(width_)};
      for (int a = 0; a < size_; ++a) {
        part.roots[a] = direction.links.roots[locations_[a]];
        part.odds[a] = direction.links.odds[locations_[a]];
      }
      parts_.push_back(std::move(part));
    }
    for (int k = 0; k < 2 * width_; ++k)
      noise_.push_back(static_cast<float>(random[k].below(4096)) / 4096);
  }

  void run() {
    float last = 0;
    for (int step = 0, calm = 0; step < weighing_.steps && calm < 3 && !workers_.stopped();
         ++step) {
      for (std::size_t direction = 0; direction < parts_.size(); ++direction) {
        if (step > 0)
          each_block(
              [&](int first, int, float* scratch) { gather_support(direction, first, scratch); });
        each_block([&](int first, int band, float* scratch) {
          weigh(direction, step, first, band, scratch);
        });
        const std::int64_t edges =
            parts_[direction].flows.entries() + parts_[direction].links.entries();
        workers_.spend(std::int64_t{size_} * (6 * size_ + edges / 4));
      }
      balance(step == 0 ? 0 : kKept);
      const float sure = std::accumulate(confidences_.begin(), confidences_.end(), 0.0F) /
                         static_cast<float>(size_);
      calm = sure > 0.3F && std::abs(sure - last) < 0.001F ? calm + 1 : 0;
      last = sure;
    }
  }

  void round(Places& places) const {
    // If it was stopped in its first step, there is nothing to round but untouched memory.
    if (std::count(confidences_.begin(), confidences_.end(), 0.0F) == size_) return;
    std::vector<double> sureness(size_);
    for (int i = 0; i < size_; ++i) sureness[i] = std::trunc(1e9F * lesser(confidences_[i], 2.0F));
    const Indices columns = rounded(chances_, sureness);
    for (int i = 0; i < size_; ++i) places[movers_[i]] = locations_[columns[i]];
  }

 private:
  // A direction's graphs among the movers, and its figures for their locations.
  struct Part {
    Graph flows;
    Graph links;
    Floats roots;
    Floats odds;
  };

  // `task(first row, band, scratch for two blocks)`
  void each_block(const std::function<void(int, int, float*)>& task) {
    workers_.each(bands_, [&](int band) {
      const std::unique_ptr<float[]> scratch(new float[2 * kLanes * width_]);
      for (int block = blocks_ * band / bands_; block < blocks_ * (band + 1) / bands_; ++block) {
        if (!workers_.stopped()) task(block * kLanes, band, scratch.get());
      }
    });
  }

  int end_of(int first) const { return lesser(first + kLanes, size_); }

  void gather_support(std::size_t direction, int first, float* scratch) {
    const Part& part = parts_[direction];
    kernel_.times_graph(part.links, chances_[first], width_, scratch, support_[first]);
    for (int j = first; j < end_of(first); ++j) {
      kernel_.saturate(weighing_.odds, part.odds.data(), width_, support_[j]);
    }
  }

  void weigh(std::size_t direction, int step, int first, int band, float* scratch) {
    const Part& part = parts_[direction];
    const Floats& odds = evidence_.directions[direction].flows.odds;
    float* const block = scratch + kLanes * width_;
    std::fill_n(block, kLanes * width_, 0.0F);
    for (int i = first; i < end_of(first) && step > 0; ++i) {
      float* row = row_of(block, i - first, width_);
      kernel_.add_rows(part.flows, i, chances_[0], width_, row);
      kernel_.saturate(weighing_.odds * odds[movers_[i]], ones_.data(), width_, row);
    }
    if (step > 0) kernel_.times_graph(part.links, block, width_, scratch, block);
    for (int i = first; i < end_of(first); ++i) {
      float* row = row_of(block, i - first, width_);
      if (step > 0) kernel_.add_rows(part.flows, i, support_[0], width_, row);
      if (direction == 0) write_prior(i);
      kernel_.add(0.5F, row, width_, bits_[i]);
      if (direction + 1 < parts_.size()) continue;
      if (weighing_.echo > 0) {
        std::copy_n(chances_[i], width_, row);
        kernel_.saturate(kEchoOdds, ones_.data(), width_, row);
        kernel_.add(-weighing_.echo, row, width_, bits_[i]);
      }
      kernel_.exponentiate(width_, bits_[i]);
      sinkhorn_.scale_row(i, bits_[i], band);
    }
  }

  // What does not depend on the other movers: degrees, pins, placement costs and the mask.
  void write_prior(int i) {
    const int facility = movers_[i];
    float* row = bits_[i];
    std::fill_n(row, size_, level_.is_confined(facility) ? kImpossible : 0.0F);
    std::fill(row + size_, row + width_, 2 * kImpossible);
    if (level_.is_confined(facility)) {
      level_.allowed.rows().each(facility, [&](int location, Cost) {
        if (column_of_[location] >= 0) row[column_of_[location]] = 0;
      });
    }
    kernel_.add(weighing_.noise, noise_.data() + random_[-1][i].below(width_), width_, row);
    for (int a = 0; a < size_ && level_.has_placement_costs(); ++a) {
      row[a] += evidence_.bits_for(level_.placement_cost(facility, locations_[a]));
    }
    // One with no flows may only be filling a spare location, so its degree says nothing.
    if (level_.flows.degree(facility) == 0) return;
    for (std::size_t d = 0; d < parts_.size(); ++d) {
      const Direction& direction = evidence_.directions[d];
      const float root = direction.flows.roots[facility] * weighing_.root_scale(direction);
      kernel_.subtract_squares(weighing_.degrees, root, parts_[d].roots.data(), width_, row);
      direction.flows.edges.each(facility, [&](int partner, float weight) {
        if (row_of_[partner] >= 0) return;
        evidence_.links_back(d).each(
            level_.place_of(partner, places_), [&](int location, float link) {
              const int a = column_of_[location];
              if (a < 0) return;
              const float odds =
                  weighing_.odds * (direction.flows.odds[facility] + parts_[d].odds[a]) / 2;
              row[a] += weight * link * log2_of(1 + odds);
            });
      });
    }
  }

  // Sinkhorn's sweeps, from the last step's scales. `weigh` has made the first.
  void balance(float keep) {
    sinkhorn_.scale_columns();
    for (int sweep = 1; sweep < kBalancingSweeps; ++sweep) {
      each_block([&](int first, int band, float*) {
        for (int i = first; i < end_of(first); ++i) sinkhorn_.scale_row(i, bits_[i], band);
      });
      sinkhorn_.scale_columns();
    }
    each_block([&](int first, int, float*) {
      for (int i = first; i < end_of(first); ++i) {
        confidences_[i] = sinkhorn_.blend(i, bits_[i], keep, chances_[i]);
      }
    });
  }

  const Level& level_;
  const Evidence& evidence_;
  const Indices& movers_;
  const Weighing& weighing_;
  const Kernel& kernel_;
  Random random_;
  Workers& workers_;
  const Places& places_;

  int size_;
  int width_;
  int blocks_;
  int bands_;
  Indices locations_;  // of the columns
  Indices row_of_;     // a facility, or -1
  Indices column_of_;  // a location, or -1
  std::vector<Part> parts_;

  SoftMatrix chances_;
  SoftMatrix support_;
  SoftMatrix bits_;  // and then 2 to their power
  Floats ones_;
  Floats noise_;
  Sinkhorn sinkhorn_;
  Floats confidences_;
};

}  // namespace

void match_softly(const Level& level, const Evidence& evidence, const Indices& movers,
                  const Weighing& weighing, const Kernel& kernel, Random random, Workers& workers,
                  Places& places) {
  if (workers.stopped()) return;
  SoftMatching matching(level, evidence, movers, weighing, kernel, random, workers, places);
  matching.run();
  matching.round(places);
}

}  // namespace qap::sparse
