#include "cuda/batch.hpp"

#include <algorithm>
#include <deque>

#include "cuda/tray.hpp"
#include "search/thread_pool.hpp"

namespace qap::cuda {
namespace {

using batch::Clock;

constexpr int kTrays = 2;  // the card has one while the host sees to the other
constexpr int kProblemsOfAMultiprocessor = 64;
constexpr std::size_t kMostBytesOfAProblem = 3 << 19;
constexpr std::size_t kMostBytesOfATray = 64 << 20;
constexpr int kNewcomersOfAThread = 16;

// Slices grow until the host has to wait for the card, and shrink if a stop would have to.
constexpr int kFirstSlice = 512;
constexpr int kLongestSlice = 1 << 16;
constexpr std::chrono::milliseconds kShortWait(5);
constexpr std::chrono::milliseconds kLongWait(20);

// Keeps the trays going round until the batch has no problem left for them.
class Ferry {
 public:
  Ferry(batch::Batch& batch, int searchers, int index, int threads, const Overrides& overrides)
      : batch_(batch),
        device_(describe_device(index)),
        overrides_(overrides),
        threads_(threads),
        pool_(threads),
        slice_(overrides.slice != 0 ? overrides.slice : kFirstSlice) {
    allow_batch_shared_memory(device_);
    const int most = overrides.slots != 0 ? overrides.slots
                                          : kProblemsOfAMultiprocessor * device_.multiprocessors;
    const int problems = clamped(batch.request().count - batch.finished(), 1, most);
    const std::size_t bytes = lesser(kMostBytesOfATray, problems * kMostBytesOfAProblem);
    for (int k = 0; k < kTrays; ++k) trays_.emplace_back(index, problems, bytes);
    at_once_ = searchers * kTrays * problems;
  }

  void run(const StopFlag& stop) {
    for (bool is_busy = true; is_busy;) {
      is_busy = false;
      for (Tray& tray : trays_) {
        if (!tray.is_empty()) take_back(tray, stop);
        fill(tray, stop);
        if (!tray.is_empty()) tray.launch(slice_);
        is_busy = is_busy || !tray.is_empty();
      }
    }
  }

 private:
  // The problems whose searches go on stay on the tray.
  void take_back(Tray& tray, const StopFlag& stop) {
    const Clock::time_point began = Clock::now();
    tray.wait();
    const Clock::duration waited = Clock::now() - began;
    Passengers passengers = tray.unload([&](const Passenger& one, std::int64_t work) {
      batch_.note_work(one.entrant().problem().size(), work);
    });
    Passengers leaving;
    for (auto& one : passengers) {
      if (stop || one->entrant().is_over()) {
        leaving.push_back(std::move(one));
      } else {
        tray.board(std::move(one));
      }
    }
    pool_.run(static_cast<int>(leaving.size()), [&](int k, int /*worker*/) {
      batch_.hand_in(leaving[k]->entrant());
      leaving[k].reset();
    });
    if (overrides_.slice != 0) return;
    if (waited > kLongWait) slice_ = (slice_ + 1) / 2;
    if (waited < kShortWait && !tray.is_empty()) slice_ = lesser(2 * slice_, kLongestSlice);
  }

  void fill(Tray& tray, const StopFlag& stop) {
    while (!stop) {
      if (waiting_.empty()) presolve_more();
      if (waiting_.empty() || !tray.has_room_for(*waiting_.front())) break;
      tray.board(std::move(waiting_.front()));
      waiting_.pop_front();
    }
    if (tray.is_empty() && !waiting_.empty() && !stop) throw Error("a problem fits no launch");
  }

  void presolve_more() {
    std::vector<batch::Ticket> tickets;
    while (static_cast<int>(tickets.size()) < kNewcomersOfAThread * threads_) {
      const std::optional<batch::Ticket> ticket = batch_.take(at_once_);
      if (!ticket) break;
      tickets.push_back(*ticket);
    }
    waiting_.resize(tickets.size());
    pool_.run(static_cast<int>(tickets.size()), [&](int k, int /*worker*/) {
      waiting_[k] = std::make_unique<Passenger>(batch_.request(), tickets[k], device_, overrides_);
    });
  }

  batch::Batch& batch_;
  Device device_;
  Overrides overrides_;
  int threads_;
  ThreadPool pool_;
  int slice_;
  int at_once_ = 1;
  std::deque<Tray> trays_;
  std::deque<std::unique_ptr<Passenger>> waiting_;
};

}  // namespace

batch::Searcher batch_searcher(int device, int threads, const Overrides& overrides) {
  check_is_supported(describe_device(device));
  return {[=](batch::Batch& batch, int searchers, const StopFlag& stop) {
    on_device(device, [&] { Ferry(batch, searchers, device, threads, overrides).run(stop); });
  }};
}

}  // namespace qap::cuda
