#include "batch/batch.hpp"

#include <algorithm>
#include <future>
#include <numeric>
#include <string>

#include "search/thread_pool.hpp"

namespace qap::batch {
namespace {

constexpr int kChecksInATask = 256;
constexpr int kLeastPairsOfAStep = 400;

Answers blank_answers(const Request& request) {
  Answers answers;
  bool has_floats = false;
  for (int index = 0; index < request.count; ++index) {
    answers.width = clamped(request.facility_count(index), answers.width, kLargestProblem);
    const auto note = [&](const Strided& matrix) {
      has_floats |= matrix.type.kind == 'f' && matrix.rows != 0;
    };
    note(request.linear[index]);
    for (const auto& [flows, distances] : request.terms) {
      note(flows[index]);
      note(distances[index]);
    }
  }
  answers.places.assign(static_cast<std::size_t>(request.count) * answers.width, -1);
  answers.whole_costs.resize(has_floats ? 0 : request.count);
  answers.float_costs.resize(has_floats ? request.count : 0);
  answers.generations.resize(request.count);
  answers.confirmations.resize(request.count);
  answers.are_finished.resize(request.count);
  return answers;
}

}  // namespace

Batch::Batch(Request request, int threads)
    : request_(std::move(request)),
      answers_(blank_answers(request_)),
      first_blind_(request_.count) {
  check_all(threads);
  if (request_.terms[0].distance.listed.empty()) return;
  order_.resize(request_.count);
  std::iota(order_.begin(), order_.end(), 0);
  std::sort(order_.begin(), order_.end(),
            [&](int a, int b) { return std::pair(size_of(a), a) < std::pair(size_of(b), b); });
}

void Batch::check_all(int threads) {
  std::atomic<int> first_bad{request_.count};
  std::string cause;
  const int tasks = whole_parts(request_.count, kChecksInATask);
  ThreadPool(clamped(tasks, 1, threads)).run(tasks, [&](int task, int /*worker*/) {
    const int first = task * kChecksInATask;
    for (int index = first; index < first + kChecksInATask && index < first_bad; ++index) {
      try {
        const presolve::Given given = read_problem(request_, index);
        const presolve::Indices places = first_places(given, request_.seed);
        note(index, places, cost_of(given, places));
        if (request_.is_trivial(index) || request_.generations == 0) {
          answers_.are_finished[index] = 1;
          ++finished_;
        }
      } catch (const std::invalid_argument& error) {
        const std::lock_guard lock(mutex_);
        if (index < first_bad) first_bad = index, cause = error.what();
      }
    }
  });
  if (first_bad < request_.count)
    throw std::invalid_argument("problem " + std::to_string(first_bad) + ": " + cause);
}

void Batch::search(const std::vector<Searcher>& searchers, const StopFlag& stop) {
  deadline_ = stop.deadline.value_or(Clock::time_point::max());
  const int count = static_cast<int>(searchers.size());
  while (finished_ < request_.count && !stop && Clock::now() < deadline_) {
    next_ = 0;
    waiting_ = request_.count - finished_;
    const auto run = [&](const Searcher& searcher) {
      try {
        searcher.run(*this, count, stop);
      } catch (...) {
        const std::lock_guard lock(mutex_);
        waiting_ = 0;  // so that the others end too
        throw;
      }
    };
    std::vector<std::future<void>> others;
    for (int k = 1; k < count; ++k)
      others.push_back(std::async(std::launch::async, run, std::cref(searchers[k])));
    run(searchers.at(0));
    for (std::future<void>& other : others) other.get();
  }
}

std::optional<Ticket> Batch::take(int at_once) {
  const Clock::time_point now = Clock::now();
  const std::lock_guard lock(mutex_);
  if (waiting_ == 0 || now >= deadline_) return std::nullopt;
  int index = 0;
  do {
    index = order_.empty() ? next_ : order_[next_];
    ++next_;
  } while (answers_.are_finished[index] != 0);
  const int turns = whole_parts(waiting_--, at_once);
  const bool is_limited = deadline_ != Clock::time_point::max();
  return Ticket{index, is_limited ? now + (deadline_ - now) / turns : deadline_};
}

void Batch::note_work(int n, std::int64_t steps) { work_ += steps * (n * n + kLeastPairsOfAStep); }

// A finished search has the last word, so that an earlier try leaves no trace in the answer.
void Batch::hand_in(const Entrant& entrant) {
  const int index = entrant.ticket().index;
  const Ledger& ledger = *entrant.task().all.ledger;
  answers_.generations[index] = greater(answers_.generations[index], ledger.generation);
  if (const presolve::Indices places = entrant.best_places(); !places.empty()) {
    const presolve::Number cost = cost_of(entrant.given(), places);
    if (entrant.is_done() || improves(index, cost)) note(index, places, cost);
  }
  if (entrant.is_rounded_blind()) {
    const std::lock_guard lock(mutex_);
    first_blind_ = lesser<int>(first_blind_, index);
  }
  if (!entrant.is_done()) return;
  answers_.confirmations[index] =
      static_cast<std::uint16_t>(lesser<std::int64_t>(ledger.confirmations, UINT16_MAX));
  answers_.are_finished[index] = 1;
  ++finished_;
}

void Batch::note(int index, const presolve::Indices& places, presolve::Number cost) {
  std::copy(places.begin(), places.end(), row_of(answers_.places.data(), index, answers_.width));
  if (answers_.float_costs.empty()) {
    answers_.whole_costs[index] = presolve::as<Cost>(cost);
  } else {
    answers_.float_costs[index] = presolve::as<double>(cost);
  }
}

bool Batch::improves(int index, presolve::Number cost) const {
  const int sign = request_.sign;
  return answers_.float_costs.empty()
             ? sign * presolve::as<Cost>(cost) < sign * answers_.whole_costs[index]
             : sign * presolve::as<double>(cost) < sign * answers_.float_costs[index];
}

}  // namespace qap::batch
