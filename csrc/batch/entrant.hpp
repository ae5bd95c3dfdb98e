// A problem of a batch while it is being searched: its presolve, and the state of its search.
#pragma once

#include "batch/request.hpp"
#include "batch/rules.hpp"
#include "presolve/in_full.hpp"
#include "search/engine.hpp"
#include "simd/aligned.hpp"

namespace qap::batch {

using Clock = StopFlag::Clock;

struct Ticket {
  int index;
  Clock::time_point deadline;  // of this problem's share of the time
};

class Entrant {
 public:
  Entrant(const Request& request, Ticket ticket);

  const Ticket& ticket() const { return ticket_; }
  const presolve::Given& given() const { return given_; }
  const Problem& problem() const { return problem_; }
  bool is_rounded_blind() const { return form_.rounding.is_blind; }

  // The search on the host. A device carries on with a copy of the state, and copies that back.
  const Task& task() const { return task_; }
  Task task_at(unsigned char* state) const;
  unsigned char* state() { return state_.data(); }
  std::size_t state_bytes() const { return state_bytes_; }

  bool is_done() const { return task_.cursor->is_done != 0; }
  bool is_over() const { return is_done() || Clock::now() >= ticket_.deadline; }

  // The best so far, which is checked, and polished if it was found on rounded numbers. It is empty
  // if nothing has been found that obeys the mask.
  presolve::Indices best_places() const;

 private:
  void start();
  void assign_linearly();

  Ticket ticket_;
  presolve::Given given_;
  presolve::Presolved presolved_;  // with its terms folded
  presolve::FullForm form_;
  Problem problem_;
  Task task_{};
  std::size_t state_bytes_;
  cpu::Aligned<unsigned char> state_;
};

}  // namespace qap::batch
