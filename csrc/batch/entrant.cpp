#include "batch/entrant.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "cellular_host/backend.hpp"
#include "problem/checks.hpp"

namespace qap::batch {
namespace {

// Lone walks need the room for their tolls, and narrower words would hardly speed them up.
Problem problem_of(const presolve::Presolved& presolved, const presolve::FullForm& form) {
  const auto& [flow, distance, linear] = form.matrices;
  const int n = presolved.size();
  return {{n, flow.data, distance.data, linear.data, presolved.mask().data},
          true,
          walks_alone(n) ? Width::k8x32 : Width::k8x16};
}

Task task_without_state(const Request& request, const Problem& problem) {
  const bool is_alone = walks_alone(problem.size());
  Task task{problem.view(), {}, nullptr, request.generations, work_budget(problem)};
  task.all.settings = settings_of(request.seed, is_alone);
  if (is_alone) task.problem.headroom = problem.headroom_as_built();
  return task;
}

// Points the task at the parts of a state, and returns their size. `state` may be null.
std::size_t lay_out(Task& task, unsigned char* state) {
  std::size_t end = 0;
  const auto allocate = [&](std::size_t bytes) -> void* {
    const std::size_t offset = std::exchange(end, end + round_up<std::size_t>(bytes, 16));
    return state == nullptr ? nullptr : state + offset;
  };
  task.cursor = static_cast<Cursor*>(allocate(sizeof(Cursor)));
  task.all = make_island_arrays(task.all.settings, task.problem.n, {}, allocate);
  return end;
}

}  // namespace

Entrant::Entrant(const Request& request, Ticket ticket)
    : ticket_(ticket),
      presolved_(read_problem(request, ticket.index)),
      form_(presolve::in_full(presolved_, [] {})),
      problem_(problem_of(presolved_, form_)),
      task_(task_without_state(request, problem_)),
      state_bytes_(lay_out(task_, nullptr)),
      state_(state_bytes_) {
  lay_out(task_, state_.data());
  start();
}

Task Entrant::task_at(unsigned char* state) const {
  Task task = task_;
  lay_out(task, state);
  return task;
}

// Under a mask, the first individuals obey it, as they do in `solve`.
void Entrant::start() {
  const IslandArrays& all = task_.all;
  const int cells = all.settings.torus.cells();
  *task_.cursor = {};
  *all.ledger = {};
  std::fill_n(all.costs, cells, kNoCost);
  std::fill_n(all.outcomes, cells, Outcome{});
  if (!presolved_.has_mask()) return;
  all.ledger->given = cells;
  for (int cell = 0; cell < cells; ++cell) {
    const std::vector<int> seats =
        presolved_.feasible(seating_key(all.settings.seed, 1 + cell)).locations;
    const std::vector<Gene> genes = problem_.oriented({seats.begin(), seats.end()});
    std::copy(genes.begin(), genes.end(), row_of(all.genes, cell, all.n));
  }
}

presolve::Indices Entrant::best_places() const {
  const Island island = task_.all.island(0);
  const Ranked child = OneThread{}.least(task_.all.settings.torus.cells(),
                                         [&](int cell) { return island.outcomes[cell].cost; });
  const Cost cost = lesser(child.cost, island.ledger->best_cost);
  if (cost == kNoCost) return {};
  const Gene* best = cost < island.ledger->best_cost ? island.child(child.index) : island.best;
  check_claim(problem_, best, cost);
  std::vector<Gene> genes = problem_.oriented({best, best + island.n});
  if (!presolved_.obeys({genes.begin(), genes.end()})) return {};
  if (form_.rounding.error != 0) {
    const bool is_thorough = is_done() && form_.rounding.is_blurred;
    genes = presolve::polished(presolved_, genes, is_thorough, INFINITY);
  }
  return presolved_.decode({genes.begin(), genes.end()});
}

}  // namespace qap::batch
