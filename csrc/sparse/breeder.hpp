// How a generation makes new assignments, for each kind of problem.
#pragma once

#include "common/random.hpp"
#include "search/populations.hpp"
#include "sparse/matching/accounts.hpp"
#include "sparse/matching/soft_matching.hpp"
#include "sparse/problem.hpp"

namespace qap::sparse {

// What a breeder knows of the generation that it makes.
struct Generation {
  std::int64_t number;  // from 0
  std::int64_t stalls;  // the generations since the best last improved
  Random random;
  Workers& workers;

  // Only matchings need the rest.
  int island;
  Random of_island;
  Accounts& accounts;
  std::unique_ptr<SoftRun>& soft_run;  // that the accounts speak of, unless it has been lost
};

class Breeder {
 public:
  explicit Breeder(const Level& level) : level_(level) {}
  Breeder(const Breeder&) = delete;
  Breeder& operator=(const Breeder&) = delete;
  virtual ~Breeder() = default;

  // Improves the individuals or adds to them. They come with the best first, and in generation 0
  // are the caller's starts, if any. The best cost must not rise.
  virtual void breed(const Generation& generation, std::vector<Individual>& population) const = 0;

  // Makes it obey the mask, and costs it.
  Individual finished(Places places, Random random, Workers& workers) const;

 protected:
  const Level& level() const { return level_; }

  // Makes `parent` the better of the two, with whatever the other does better.
  void unite(Individual child, Workers& workers, Individual& parent) const;

 private:
  const Level& level_;
};

// For flows between locations that all have distances.
std::unique_ptr<Breeder> mapping_breeder(const Problem& problem);

// For two graphs whose overlap is wanted.
std::unique_ptr<Breeder> matching_breeder(const Problem& problem, const Kernel& kernel);

}  // namespace qap::sparse
