// Anneals some facilities among their own locations, while all others stand still. It does not see
// crowdings, which only two graphs have.
#pragma once

#include "common/random.hpp"
#include "search/workers.hpp"
#include "sparse/level.hpp"
#include "sparse/thermostat.hpp"

namespace qap::sparse {

// A compact copy of a part of a level. Slot k is movers[k], and also the location that it began at.
class Patch {
 public:
  // `holders` is the inverse of `places`. Neither may change while it anneals.
  Patch(const Level& level, const Places& places, const Indices& holders, const Indices& movers);

  // Runs the sweeps from `first` to before `last`, and returns the temperature then. A temperature
  // of 0 has it find one. Call it once; after a whole schedule it holds the best that it met.
  double anneal(const Schedule& schedule, int first, int last, double temperature, Random random,
                Workers& workers);

  void write(Places& places) const;

 private:
  // A strand's weights for the entries of `flows_`, and the key of each slot's present location.
  struct Copy {
    const Space* space;
    const std::vector<Cost>* source;
    bool is_one_way;
    std::vector<Cost> weights = {};
    Indices keys = {};
  };

  void copy_flows();
  void copy_near();
  int target(int i, std::uint64_t bits) const;
  void weigh(Step* steps, int count);
  int violations(const Step& step) const;
  Cost swap_cost(int i, int j);
  double melting_point() const;
  double find_temperature(double rate, Random random);
  void try_batch(const int* batch, int count, double temperature, double penalty, Random random);

  const Level& level_;
  const Indices& holders_;
  int size_;
  bool is_plain_;  // only the flows of one strand count
  std::uint64_t roaming_mask_;

  // The movers, and then their partners outside.
  Indices facilities_;
  Indices locations_;
  Indices slot_of_;  // a facility of the level, or -1
  Indices at_;       // the slot whose location each has now
  Indices tenants_;  // the inverse of at_

  Indices active_;  // the movers that care where they are, by degree
  Rows flows_;
  std::vector<Copy> strands_;
  Rows near_;
  std::pair<int, Cost> standing_;  // the violations of the mask and the cost, that it has added
  // In this sweep. Proposals that change nothing do not count, or clusters would have to melt.
  int proposals_ = 0;
  int rises_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace qap::sparse
