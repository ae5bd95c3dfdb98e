#include "batch/entrant.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "cellular_host/backend.hpp"
#include "exact/assignment.hpp"

namespace qap::batch {
namespace {

// Restarts need the room for their tolls, and narrower words would hardly speed them up.
Problem problem_of(const presolve::Presolved& presolved, const presolve::FullForm& form) {
  const auto& [flow, distance, linear] = form.matrices;
  const int n = presolved.size();
  return {{n, flow.data, distance.data, linear.data, presolved.mask().data,
           static_cast<int>(presolved.given().terms.size())},
          true,
          suits_restarts(presolved.given().facility_count(), n) ? Width::k8x32 : Width::k8x16};
}

Task task_without_state(const Request& request, const Problem& problem, int facilities) {
  Task task{problem.view(), {}, nullptr, {}, request.generations, work_budget(problem)};
  ProblemView as_built = task.problem;
  as_built.headroom = problem.headroom_as_built();
  task.restarts = restarts_for(as_built, facilities);
  task.all.settings = settings_of(request.seed, task.restarts.walks != 0);
  return task;
}

// The engine's flows are also zero if the distances are.
bool has_no_flows(const ProblemView& problem) {
  return with_matrices(problem, [](const auto& m) {
    return std::all_of(m.flow(0, 0), m.flow(m.terms, 0), [](auto flow) { return flow == 0; });
  });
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
      given_(read_problem(request, ticket.index)),
      presolved_(folded(given_)),
      form_(presolve::in_full(presolved_, [] {})),
      problem_(problem_of(presolved_, form_)),
      task_(task_without_state(request, problem_, given().facility_count())),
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
  if (has_no_flows(task_.problem)) assign_linearly();
  if (!presolved_.has_mask()) return;
  all.ledger->given = cells;
  for (int cell = 0; cell < cells; ++cell) {
    const std::vector<int> seats =
        presolved_.feasible(seating_key(all.settings.seed, 1 + cell)).locations;
    const std::vector<Gene> genes = problem_.oriented({seats.begin(), seats.end()});
    std::copy(genes.begin(), genes.end(), row_of(all.genes, cell, all.n));
  }
}

// With no flows it is a linear assignment problem, which needs no search.
void Entrant::assign_linearly() {
  const ProblemView& problem = task_.problem;
  const int n = problem.n;
  std::vector<Cost> costs;
  for (int k = 0; k < n * n; ++k) {
    const Cost placing = problem.placing(k / n, k % n);
    if (std::abs(placing) >= (Cost{1} << 60) / n) return;
    costs.push_back(problem.forbids(k / n, k % n) ? kNoCost : placing);
  }
  exact::Assignment assignment;
  assignment.solve(costs.data(), n);
  std::copy(assignment.column_of.begin(), assignment.column_of.end(), task_.all.best);
  task_.all.ledger->best_cost = problem_.cost(task_.all.best);
  task_.all.ledger->confirmations = 1;
  task_.cursor->is_done = 1;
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
