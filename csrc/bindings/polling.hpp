// Long native work that Python can watch and stop.
#pragma once

#include <chrono>
#include <future>

#include "bindings/gil.hpp"
#include "search/engine.hpp"

namespace qap::bindings {

// work(stop) gets a thread of its own. This one watches the clock and, between naps, calls `poll`,
// which lets Python handle signals and draw progress. `poll` stops the work by returning true.
template <class Work>
void run_polling(double seconds, const py::function& poll, Work work) {
  using Seconds = std::chrono::duration<double>;
  WithoutGil released;
  StopFlag stop{seconds <= 0};
  constexpr double kLongestLimit = 1e9;  // the clock cannot count much further
  if (seconds < kLongestLimit) {
    stop.deadline = StopFlag::Clock::now() + std::chrono::duration_cast<StopFlag::Clock::duration>(
                                                 Seconds(greater(seconds, 0.0)));
  }
  auto running = std::async(std::launch::async, [&] { work(stop); });
  try {
    while (!stop) {
      const double left = stop.seconds_left();
      const double nap = clamped(left, 0.0, 0.015);
      if (running.wait_for(Seconds(nap)) == std::future_status::ready) break;
      stop = left <= nap;
      if (released.call(poll)) stop = true;
    }
  } catch (const py::error_already_set&) {
    stop = true;
    throw;
  }
  running.get();
}

// Runs work(pause) without the GIL. Taking that back can take 5 ms, so Python hears of few pauses.
template <class Work>
auto pausing(const py::object& pause, Work work) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kInterval(10);
  WithoutGil released;
  auto due = Clock::now() + kInterval;
  return work([&] {
    if (pause.is_none() || Clock::now() < due) return;
    released.call(pause);
    due = Clock::now() + kInterval;
  });
}

}  // namespace qap::bindings
