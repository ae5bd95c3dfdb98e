// Percolation: extends a matching one pair at a time, the surest first, and bears missing edges.
#pragma once

#include <queue>

#include "common/random.hpp"
#include "search/workers.hpp"
#include "sparse/matching/evidence.hpp"
#include "sparse/matching/tally.hpp"

namespace qap::sparse {

// The bits for and against a pair.
struct Judgement {
  float matched;     // for an edge to a placed node that both have
  float lost_flow;   // against one that only the facility has
  float lost_link;   // or only the location
  float too_few;     // against each squared gap between their roots, if the location's is less
  float too_many;    // or more
  float root_scale;  // from a facility's root to a location's
  float noise;
  float lead;            // for taking a hub early, by its root
  float link_scale = 1;  // from a link's weight to a flow's
  int squarings = 0;     // of the ratio of two weights, which make it fall off faster

  // From 0 to 1.
  float agreement(float flow, float link) const {
    float ratio = lesser(flow, link * link_scale) / greater(flow, link * link_scale);
    for (int k = 0; k < squarings; ++k) ratio = greater(ratio * ratio, 1e-6F);
    return ratio;
  }
};

// A pair to start from, and the stream that breaks the ties after it.
struct Seed {
  int facility;  // or -1, to start from the pins alone
  int location;
  Random random;
};

class Percolation {
 public:
  // All but the movers count as pins.
  Percolation(const Level& level, const Evidence& evidence, const Kernel& kernel,
              const Judgement& judgement, const Places& places, const Indices& movers);

  bool has_pins() const { return !beside_pins_.empty(); }

  // Starts again, and places up to `count`. Returns the sum of their bits.
  float run(const Seed& seed, std::size_t count, const Workers& workers);

  // Of the last run. It may break the mask.
  Places places() const;

  std::int64_t work() const { return work_; }

 private:
  struct Choice {
    int location = -1;
    float bits = 0;
    float odds = 0;  // in bits, that it is right
  };

  // A partner that has been placed.
  struct Witness {
    const Graph* links;
    int location;
    float flow;
  };

  float lead_of(int i) const { return judgement_.lead * evidence_.directions[0].flows.roots[i]; }
  float bits_for(int i, int location, float matched) const;
  void tally_matches(int i);
  Choice choose(int i, Random random);
  void enqueue(int i, float priority);
  void tell_neighbours(int i, int location, int change);
  void place(int i, int location);

  const Level& level_;
  const Evidence& evidence_;
  const Kernel& kernel_;
  Judgement judgement_;
  std::int64_t most_work_;  // of a run
  Places places_;           // and then the anchors'
  Indices holders_;
  Indices placed_;  // of each facility's partners
  Indices taken_;   // of each location's neighbours
  Indices beside_pins_;
  Indices order_;                  // in which this run has placed them
  std::vector<float> priorities_;  // guesses from above, until a facility comes to the top
  std::priority_queue<std::pair<float, int>> queue_;
  std::vector<Witness> witnesses_;
  Tally tally_;
  std::int64_t work_ = 0;
};

}  // namespace qap::sparse
