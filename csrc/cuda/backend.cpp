#include "cuda/backend.hpp"

#include <algorithm>
#include <chrono>
#include <cstring>

#include "cuda/host_children.hpp"
#include "cuda/kernels.hpp"
#include "cuda/mirror.hpp"
#include "cuda/packing.hpp"
#include "cuda/runtime.hpp"
#include "cuda/schedule.hpp"
#include "cuda/slices.hpp"
#include "cuda/soft_runs.hpp"

namespace qap::cuda {
namespace {

using Clock = std::chrono::steady_clock;

// Needs the device to be selected.
Job plan_job(const Problem& problem, const Settings& settings, int cells, const Device& device,
             const Overrides& overrides) {
  Job job{};
  job.shape = {problem.size(), problem.terms(), problem.width(), settings.method != Method::kPaper};
  job.plan = make_plan(job.shape, cells, device, free_memory(), overrides);
  allow_shared_memory(job, device);
  return job;
}

Device usable_device(int index) {
  const Device device = describe_device(index);
  check_is_supported(device);
  return device;
}

// The islands run freely, in rounds (see schedule.hpp).
class CudaBackend final : public Backend {
 public:
  CudaBackend(const Problem& problem, const Settings& settings, IslandRange range, int index,
              const Device& device, Overrides overrides, int threads)
      : host_children_(problem, settings, range, threads),
        schedule_(range.count, settings.torus.cells(),
                  host_children_.may_be_drawn() ? problem.size() : 0),
        slices_(problem.size(), overrides.slice),
        index_(index),
        stream_(index),
        cells_(range.count * settings.torus.cells()) {
    on_device(index_, [&] {
      const int n = problem.size();
      job_ = plan_job(problem, settings, cells_, device, overrides);
      mirror_.allocate(stream_, [&](const Mirror::Allocate& allocate) {
        job_.unfinished = static_cast<int*>(allocate(range.count * sizeof(int)));
        job_.all = make_island_arrays(settings, n, range, allocate);
      });
      orders_ = stream_.allocate(schedule_.most_bytes());
      job_.orders = schedule_.orders_at(orders_);
      const std::size_t slots = job_.plan.slots;
      job_.workspaces = static_cast<unsigned char*>(stream_.allocate(slots * job_.plan.layout.end));
      job_.walks = static_cast<Walk*>(stream_.allocate(slots * sizeof(Walk)));
      if (job_.plan.helpers != 0) {
        job_.handovers = static_cast<Handover*>(stream_.allocate(slots * sizeof(Handover)));
      }
      upload(problem);
      if (job_.plan.matrices == MatrixPlace::kConstant) take_constant_memory(overrides);
      soft_runs_ = std::make_unique<SoftRuns>(problem, job_, device, overrides, stream_);
    });
  }

  bool step(std::int64_t generation, std::int64_t limit, const StopFlag& stop) override {
    select_device(index_);
    if (starts_anew_) {
      host_children_.forget();
      schedule_.forget();
      soft_runs_->forget();
    }
    starts_anew_ = true;  // if the step fails or is stopped
    bool has_settled = false;
    while (!has_settled && !stop) {
      const bool has_other_work = plan_round(limit, stop);
      if (soft_runs_->has_a_round()) {
        mirror_.hand_over(stream_);
        host_children_.wake();
        soft_runs_->run_round();
      } else if (!has_other_work) {
        host_children_.wait_for_one(stop);
      }
      if (has_other_work) has_settled = run_round(generation == 0, stop);
    }
    if (stop && soft_runs_->has_a_round()) {
      mirror_.hand_over(stream_);
      soft_runs_->cut_short();
    }
    starts_anew_ = stop;
    return !starts_anew_;
  }

  void rest() override { host_children_.pause(); }
  const IslandArrays& islands() const override { return job_.all; }

  void read(const void* from, void* to_host, std::size_t bytes) const override {
    std::memcpy(to_host, on_host(from), bytes);
  }

  void write(const void* from_host, void* to, std::size_t bytes) override {
    std::memcpy(on_host(to, true), from_host, bytes);
    starts_anew_ = true;
  }

 private:
  template <class T>
  T* on_host(T* address, bool to_write = false) const {
    if (mirror_.find(address, false) == nullptr) {
      on_device(index_, [&] { mirror_.fetch(stream_, address, address); });
    }
    return reinterpret_cast<T*>(mirror_.find(address, to_write));
  }

  // Returns whether the card has anything to do besides soft runs.
  bool plan_round(std::int64_t limit, const StopFlag& stop) {
    IslandArrays all = job_.all;
    all.ledger = on_host(all.ledger);
    schedule_.begin_round([&](int island) { return all.ledger[island].generation < limit; });
    for (const HostChildren::Child& child : host_children_.take_begun()) {
      schedule_.hand_in(child.cell, child.work, child.genes);
    }
    if (host_children_.may_be_drawn()) {
      all.genes = on_host(all.genes);
      all.costs = on_host(all.costs);
      for (const int island : schedule_.breeders()) {
        for (const int cell : host_children_.ask_for(all, island)) schedule_.postpone(cell);
      }
    }
    for (const int island : schedule_.breeders()) {
      for (const int cell : soft_runs_->ask_for(all, island)) schedule_.postpone(cell);
    }
    for (const int cell : soft_runs_->plan_round(all, stop)) schedule_.resume(cell);
    return schedule_.end_planning();
  }

  template <class T>
  const T* uploaded(const T* host, std::size_t count) {
    if (host == nullptr) return nullptr;
    void* copy = stream_.allocate(count * sizeof(T));
    stream_.write(host, copy, count * sizeof(T));
    stream_.wait();
    return static_cast<const T*>(copy);
  }

  void upload(const Problem& problem) {
    ProblemView& view = job_.problem = problem.view();
    const std::size_t n = view.n;
    const std::vector<unsigned char> packed = pack_matrices(view, job_.plan);
    job_.matrices = uploaded(packed.data(), packed.size());
    view.flows =
        uploaded(static_cast<const char*>(view.flows), n * n * view.terms * view.entry_bytes);
    view.distances = job_.matrices + job_.plan.matrix_layout.distances;
    view.linear = uploaded(view.linear, n * n);
    view.kinds = uploaded(view.kinds, n);
    view.symmetries = uploaded(view.symmetries, view.symmetry_count * n);
  }

  void take_constant_memory(const Overrides& overrides) {
    if (lease_.try_acquire(index_)) {
      fill_constant_memory(job_, stream_.get());
    } else if (overrides.matrices == MatrixPlace::kAuto) {
      job_.plan.matrices = MatrixPlace::kGlobal;
    } else {
      throw Error("another search holds this GPU's constant memory");
    }
  }

  // With fewer slots than cells, each wave of walks must end before the next takes its slots.
  bool goes_in_waves() const { return job_.plan.slots < cells_; }

  // Returns whether an island has settled.
  bool run_round(bool may_populate, const StopFlag& stop) {
    const int slots = job_.plan.slots;
    auto start = Clock::now();
    const auto time_the_slice = [&](int walking, int still_walking) {
      slices_.learn(job_.slice, Clock::now() - start, walking, still_walking);
      start = Clock::now();
    };
    mirror_.hand_over(stream_);
    stream_.write(schedule_.bytes(), orders_, schedule_.used_bytes());
    if (job_.all.settings.method == Method::kPaper) {
      if (may_populate) {
        for_each_wave(stop, slots, [&](int blocks) { run(Kernel::kPopulate, blocks); });
      }
      for_each_wave(stop, slots, [&](int blocks) { run(Kernel::kCross, blocks); });
    }
    for_each_wave(stop, slots, [&](int blocks) {
      run(Kernel::kBreed, blocks);
      host_children_.wake();
      bool goes_on = true;
      while (goes_on) {
        job_.slice = slices_.steps(goes_in_waves() ? 1 : schedule_.walking());
        advance_walks(blocks);
        goes_on = goes_in_waves() && has_unfinished_walks() && !stop;
        if (goes_in_waves()) time_the_slice(1, goes_on ? 1 : 0);
      }
    });
    settle_islands(stop);
    bool has_helped = false;  // the clock then says nothing of the card
    for (; host_children_.is_behind() && !stop && stream_.is_busy(); has_helped = true) {
      host_children_.help(stop);
    }

    const void* last = job_.all.ledger;
    if (host_children_.may_be_drawn()) last = job_.all.costs;
    mirror_.fetch(stream_, job_.unfinished, last);
    if (stop) return false;
    const int walking = schedule_.walking();
    const bool has_settled = schedule_.end_round(on_host(job_.unfinished));
    if (!goes_in_waves() && !has_helped) time_the_slice(walking, schedule_.walking());
    return has_settled;
  }

  // In waves of whole islands, since one that is half admitted must not be stopped.
  void settle_islands(const StopFlag& stop) {
    const int cells = job_.all.settings.torus.cells();
    for_each_wave(stop, greater(job_.plan.slots / cells, 1) * cells, [&](int blocks) {
      run(Kernel::kAdmit, blocks);
      run(Kernel::kSettle, blocks / cells);
    });
  }

  void advance_walks(int blocks) {
    check(cudaMemsetAsync(job_.unfinished, 0, job_.all.count * sizeof(int), stream_.get()),
          "clearing memory");
    if (job_.plan.helpers == 0) return run(Kernel::kImprove, blocks);
    for (int step = 0; step < job_.slice; ++step) {
      run(Kernel::kImprove, blocks);
      run(Kernel::kMultiply, blocks * job_.plan.helpers);
      run(Kernel::kUpdate, blocks * job_.plan.helpers);
    }
    Job last = job_;
    last.slice = 0;
    launch(Kernel::kImprove, last, blocks, stream_.get());
  }

  void run(Kernel kernel, int blocks) { launch(kernel, job_, blocks, stream_.get()); }

  template <class Body>
  void for_each_wave(const StopFlag& stop, int most_blocks, Body body) {
    for (int first = 0; first < cells_ && !stop; first += most_blocks) {
      if (first != 0) stream_.wait();  // a long queue could not be stopped
      job_.first_cell = first;
      body(lesser(most_blocks, cells_ - first));
    }
  }

  // Waits for the launches.
  bool has_unfinished_walks() {
    mirror_.fetch(stream_, job_.unfinished, job_.unfinished);
    const int* walks = on_host(job_.unfinished);
    return std::count(walks, walks + job_.all.count, 0) != job_.all.count;
  }

  HostChildren host_children_;
  Schedule schedule_;
  Slices slices_;
  int index_;
  ConstantLease lease_;
  mutable Mirror mirror_;
  std::unique_ptr<SoftRuns> soft_runs_;
  Stream stream_;  // those above outlive it, since its last work may still use them
  int cells_;
  bool starts_anew_ = true;  // the generations under way are void, as after an island is written
  void* orders_ = nullptr;   // on the device
  Job job_{};
};

}  // namespace

int islands_to_fill(const Problem& problem, const Settings& settings, int device) {
  const int cells = settings.torus.cells();
  const Device card = usable_device(device);
  int islands = 0;
  on_device(device, [&] {
    const Job many = plan_job(problem, settings, INT32_MAX, card, {});
    const int helpers = plan_job(problem, settings, cells, card, {}).plan.helpers;
    const int busy = helpers != 0 ? kHelpersOfAMultiprocessor * card.multiprocessors / helpers
                                  : round_up(card.multiprocessors * resident_blocks(many), cells);
    islands = lesser(busy, many.plan.slots) / cells;
  });
  return greater(islands, 1);
}

std::unique_ptr<Backend> make_backend(const Problem& problem, const Settings& settings,
                                      IslandRange range, int device, const Overrides& overrides,
                                      int threads) {
  return std::make_unique<CudaBackend>(problem, settings, range, device, usable_device(device),
                                       overrides, threads);
}

}  // namespace qap::cuda
