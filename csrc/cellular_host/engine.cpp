#include "cellular_host/engine.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "cellular_host/convergence.hpp"
#include "problem/checks.hpp"

namespace qap {
namespace {

template <class To, class From>
std::vector<To> converted(const std::vector<From>& values) {
  return {values.begin(), values.end()};
}

class CellularEngine final : public Engine {
 public:
  CellularEngine(const Problem& problem, std::unique_ptr<Backend> backend)
      : problem_(problem),
        backend_(std::move(backend)),
        all_(backend_->islands()),
        cells_(all_.settings.torus.cells()),
        ledger_(all_.count),
        is_blank_(all_.count, true) {}

  IslandRange islands() const override { return {all_.first_id, all_.count}; }

  void start(int island, const std::vector<Permutation>& given) override {
    store(island, fresh(given));
  }

  void load(int island, const IslandState& state) override {
    check(state);
    store(island, state);
  }

  IslandState save(int island) const override {
    if (is_blank_.at(island)) return fresh({});
    const Island from = all_.island(island, 0);
    return {words_of(ledger_.at(island)), converted<Place>(read(from.best, all_.n)),
            converted<Place>(read(from.genes, cells_ * all_.n)), costs(island)};
  }

  IslandState recosted(IslandState state, const Permutation& best) const override {
    check(state);
    const int n = all_.n;
    const std::vector<Gene> own_best = genes_of(best);
    const bool was_flipped_otherwise = converted<Place>(own_best) != state.best;
    const std::vector<Cost> old_costs = state.costs;
    for (int cell = 0; cell < cells_; ++cell) {
      Place* const stored = row_of(state.genes.data(), cell, n);
      std::vector<Gene> genes(stored, stored + n);
      if (was_flipped_otherwise) genes = inverse(genes);
      std::copy(genes.begin(), genes.end(), stored);
      state.costs[cell] = problem_.cost(genes.data());
    }
    Ledger ledger = ledger_of(state);
    ledger.best_cost = problem_.cost(own_best.data());
    if (state.costs != old_costs) {
      ledger.heat = 0;  // the next annealing finds the scale anew
      ledger.soft.mark = SoftAccount::kNoMark;
      const Cost least = *std::min_element(state.costs.begin(), state.costs.end());
      if (ledger.era_cost != kNoCost) ledger.era_cost = least;
    }
    return {words_of(ledger), converted<Place>(own_best), state.genes, state.costs};
  }

  Cost cost(const Permutation& places) const override {
    return problem_.cost(genes_of(places).data());
  }

  bool step(std::int64_t generation, std::int64_t limit, const StopFlag& stop) override {
    for (int island = 0; island < all_.count; ++island) {
      if (stop) return false;
      if (is_blank_[island]) start(island, {});
    }
    const bool finished = backend_->step(generation, limit, stop);
    ledger_ = read(all_.ledger, all_.count);
    return finished;
  }

  void rest() override { backend_->rest(); }

  Standing standing(int island) const override {
    const Ledger& ledger = ledger_.at(island);
    return {ledger.generation, ledger.best_cost,
            has_converged(ledger, problem_.view(), all_.settings, work_budget(problem_)),
            ledger.confirmations};
  }

  std::vector<Cost> costs(int island) const override {
    return read(all_.island(island, 0).costs, cells_);
  }

  Solution best(int island) const override {
    return verified(ledger_.at(island).best_cost, all_.island(island, 0).best);
  }

  Solution best_unfinished() const override {
    Ranked least;
    for (int island = 0; island < all_.count; ++island) {
      if (is_blank_[island]) continue;
      const std::vector<Outcome> outcomes = read(all_.island(island, 0).outcomes, cells_);
      for (int cell = 0; cell < cells_; ++cell) {
        least = lesser(least, Ranked{outcomes[cell].cost, island * cells_ + cell});
      }
    }
    return least.cost == kNoCost ? Solution{}
                                 : verified(least.cost, row_of(all_.children, least.index, all_.n));
  }

 private:
  template <class T>
  std::vector<T> read(const T* from, int count) const {
    std::vector<T> values(count);
    backend_->read(from, values.data(), sizeof(T) * values.size());
    return values;
  }

  template <class T>
  void write(const std::vector<T>& values, T* to) {
    backend_->write(values.data(), to, sizeof(T) * values.size());
  }

  std::vector<Gene> genes_of(const Permutation& places) const {
    require(static_cast<int>(places.size()) == all_.n && is_permutation(places.data(), all_.n),
            "not a permutation of the problem's size");
    return problem_.oriented(converted<Gene>(places));
  }

  IslandState fresh(const std::vector<Permutation>& given) const {
    const int n = all_.n;
    Ledger ledger;
    ledger.given = std::min<std::int64_t>(cells_, static_cast<std::int64_t>(given.size()));
    IslandState state{words_of(ledger), Permutation(n), {}, std::vector<Cost>(cells_, kNoCost)};
    std::iota(state.best.begin(), state.best.end(), Place{0});
    state.genes.reserve(static_cast<std::size_t>(cells_) * n);
    for (int cell = 0; cell < ledger.given; ++cell) {
      const std::vector<Gene> genes = genes_of(given[cell]);
      state.genes.insert(state.genes.end(), genes.begin(), genes.end());
    }
    for (auto cell = ledger.given; cell < cells_; ++cell) {
      state.genes.insert(state.genes.end(), state.best.begin(), state.best.end());
    }
    return state;
  }

  void check(const IslandState& state) const {
    const std::size_t n = all_.n;
    require(state.best.size() == n && state.genes.size() == n * cells_ &&
                state.costs.size() == static_cast<std::size_t>(cells_),
            "the saved island has another size");
    bool sound = is_permutation(state.best.data(), all_.n) && is_sound(ledger_of(state));
    for (int cell = 0; cell < cells_; ++cell) {
      sound = sound && is_permutation(row_of(state.genes.data(), cell, all_.n), all_.n);
    }
    require(sound, "the saved island is damaged");
  }

  void store(int island, const IslandState& state) {
    ledger_.at(island) = ledger_of(state);
    is_blank_[island] = false;
    const Island to = all_.island(island, 0);
    write(std::vector{ledger_[island]}, to.ledger);
    write(converted<Gene>(state.best), to.best);
    write(converted<Gene>(state.genes), to.genes);
    write(state.costs, to.costs);
    write(std::vector<Outcome>(cells_), to.outcomes);
  }

  Solution verified(Cost claimed, const Gene* genes) const {
    if (claimed == kNoCost) return {};
    const std::vector<Gene> local = read(genes, all_.n);
    check_claim(problem_, local.data(), claimed);
    return {claimed, converted<Place>(problem_.oriented(local))};
  }

  const Problem& problem_;
  std::unique_ptr<Backend> backend_;
  IslandArrays all_;
  int cells_;
  std::vector<Ledger> ledger_;
  // Islands not yet written. Millions of cells take seconds, so a step does it, and can be stopped.
  std::vector<bool> is_blank_;
};

}  // namespace

std::unique_ptr<Engine> cellular_engine(const Problem& problem, std::unique_ptr<Backend> backend) {
  return std::make_unique<CellularEngine>(problem, std::move(backend));
}

}  // namespace qap
