// Many small problems, their answers so far, and the queue from which devices take them.
#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>

#include "batch/entrant.hpp"
#include "search/engine.hpp"

namespace qap::batch {

struct Answers {
  int width = 0;
  std::vector<std::ptrdiff_t> places;  // a row for each problem, padded with -1
  std::vector<Cost> whole_costs;       // if every matrix is whole
  std::vector<double> float_costs;     // otherwise
  std::vector<std::int64_t> generations;
  std::vector<std::uint16_t> confirmations;
  std::vector<std::uint8_t> are_finished;
};

class Batch;

// Takes problems until none is left or it is stopped. So many `searchers` do that side by side.
struct Searcher {
  std::function<void(Batch& batch, int searchers, const StopFlag& stop)> run;
};

class Batch {
 public:
  // Checks every problem, and gives it a first answer. If any is bad, it names the first.
  Batch(Request request, int threads);

  // Searches the problems that are not finished. They share the time to the stop's deadline, and
  // those that it cuts short begin again if the others leave some. A later call may use other
  // searchers.
  void search(const std::vector<Searcher>& searchers, const StopFlag& stop);

  const Request& request() const { return request_; }
  const Answers& answers() const { return answers_; }

  // Any thread may ask these. Work is in no unit, and about in step with a core's time.
  int finished() const { return finished_; }
  std::int64_t work() const { return work_; }
  int first_rounded_blind() const { return first_blind_; }  // or the count, if there is none

  // For the searchers, on any thread. `at_once` is how many problems are searched side by side.
  std::optional<Ticket> take(int at_once);
  void note_work(int n, std::int64_t steps);
  void hand_in(const Entrant& entrant);

 private:
  void check_all(int threads);
  void note(int index, const presolve::Indices& places, presolve::Number cost);
  bool improves(int index, presolve::Number cost) const;
  int size_of(int index) const { return request_.location_count(index); }

  Request request_;
  Answers answers_;
  std::atomic<int> finished_{0};
  std::atomic<std::int64_t> work_{0};
  std::atomic<int> first_blind_;

  // The smallest go first, so that the time which they do not need is left to the larger.
  std::vector<int> order_;  // empty if all have one size
  std::mutex mutex_;
  int next_ = 0;
  int waiting_ = 0;
  Clock::time_point deadline_;
};

}  // namespace qap::batch
