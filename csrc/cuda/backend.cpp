#include "cuda/backend.hpp"

#include <algorithm>
#include <chrono>
#include <cstring>

#include "cpu/host_recipes.hpp"
#include "cuda/kernels.hpp"
#include "cuda/mirror.hpp"
#include "cuda/packing.hpp"
#include "cuda/runtime.hpp"
#include "search/instruction_sets.hpp"
#include "search/thread_pool.hpp"

namespace qap::cuda {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kShortRound(5);
constexpr std::chrono::milliseconds kLongRound(15);
constexpr int kLongestSlice = 1 << 16;

// Needs the device to be selected.
Job plan_job(const Problem& problem, const Settings& settings, int cells, const Device& device,
             const Overrides& overrides) {
  std::size_t free_memory = 0;
  std::size_t total_memory = 0;
  check(cudaMemGetInfo(&free_memory, &total_memory), "measuring free memory");
  Job job{};
  job.shape = {problem.size(), problem.terms(), problem.width(), settings.method != Method::kPaper};
  job.plan = make_plan(job.shape, cells, device, free_memory, overrides);
  allow_shared_memory(job, device);
  return job;
}

Device usable_device(int index) {
  const Device device = describe_device(index);
  check_is_supported(device);
  return device;
}

// The islands run freely. In each round, those between two generations breed, all walks advance by
// a slice, and the islands whose walks have all ended settle.
class CudaBackend final : public Backend {
 public:
  CudaBackend(const Problem& problem, const Settings& settings, IslandRange range, int index,
              const Device& device, Overrides overrides, int threads)
      : host_recipes_(problem, settings, instruction_sets().front()),
        threads_(threads),
        index_(index),
        stream_(index),
        cells_(range.count * settings.torus.cells()),
        slice_is_fixed_(overrides.slice != 0) {
    on_device(index_, [&] {
      const int n = problem.size();
      job_ = plan_job(problem, settings, cells_, device, overrides);
      job_.slice = slice_is_fixed_ ? overrides.slice : 1 + (1 << 20) / (n * n);
      job_.all = make_island_arrays(settings, n, range, [this](std::size_t bytes) {
        return mirror_.allocate(stream_, bytes);
      });
      job_.unfinished = static_cast<int*>(mirror_.allocate(stream_, range.count * sizeof(int)));
      const std::size_t slots = job_.plan.slots;
      job_.workspaces = static_cast<unsigned char*>(stream_.allocate(slots * job_.plan.layout.end));
      job_.walks = static_cast<Walk*>(stream_.allocate(slots * sizeof(Walk)));
      if (job_.plan.helpers != 0) {
        job_.errands = static_cast<Errand*>(stream_.allocate(slots * sizeof(Errand)));
      }
      upload(problem);
      if (job_.plan.matrices == MatrixPlace::kConstant) take_constant_memory(overrides);
    });
  }

  bool step(std::int64_t generation, std::int64_t limit, const StopFlag& stop) override {
    select_device(index_);
    job_.limit = limit;
    const Progress* progress = on_host(job_.all.progress);
    const auto running = std::count_if(progress, progress + job_.all.count,
                                       [&](const Progress& p) { return p.generation < limit; });
    if (host_recipes_.may_be_drawn()) begin_children(stop);
    if (stop) return false;
    mirror_.hand_over(stream_);
    if (starts_anew_ || goes_in_waves()) clear_unfinished();
    starts_anew_ = false;
    while (true) {
      const auto start = Clock::now();
      run_round(generation == 0, stop);
      const int unsettled = count_unsettled();
      if (stop) return false;
      if (!goes_in_waves()) size_slices(Clock::now() - start, unsettled, running);
      if (unsettled < running) return true;
    }
  }

  void rest() override { pool_.reset(); }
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
      on_device(index_, [&] { mirror_.fetch(stream_, {address}); });
    }
    return reinterpret_cast<T*>(mirror_.find(address, to_write));
  }

  // Of the islands that the next round breeds. No later round of a step breeds any.
  void begin_children(const StopFlag& stop) {
    IslandArrays all = job_.all;
    all.progress = on_host(all.progress);
    all.genes = on_host(all.genes);
    all.costs = on_host(all.costs);
    all.children = on_host(all.children, true);
    all.child_costs = on_host(all.child_costs, true);
    all.outcomes = on_host(all.outcomes, true);
    const int* unfinished = starts_anew_ || goes_in_waves() ? nullptr : on_host(job_.unfinished);
    const int cells = all.settings.torus.cells();
    if (!pool_) pool_ = std::make_unique<ThreadPool>(clamped(threads_, 1, cells_));
    pool_->run(cells_, [&](int task, int /*worker*/) {
      const int index = task / cells;
      const std::int64_t generation = all.progress[index].generation;
      if (stop || generation >= job_.limit || (unfinished != nullptr && unfinished[index] != 0))
        return;
      host_recipes_.begin_child(all.island(index, generation), task % cells, stop);
    });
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

  void run_round(bool may_populate, const StopFlag& stop) {
    if (job_.all.settings.method == Method::kPaper) {
      if (may_populate) for_each_wave(stop, [&](int blocks) { run(Kernel::kPopulate, blocks); });
      for_each_wave(stop, [&](int blocks) { run(Kernel::kCross, blocks); });
    }
    for_each_wave(stop, [&](int blocks) {
      run(Kernel::kBreed, blocks);
      bool goes_on = true;
      while (goes_on) {
        const auto start = Clock::now();
        clear_unfinished();
        advance_walks(blocks);
        goes_on = goes_in_waves() && count_unsettled() != 0 && !stop;
        if (goes_in_waves()) size_slices(Clock::now() - start, goes_on ? 1 : 0, 1);
      }
    });
    // After a stop some walks may not have begun. An island that is left unsettled breeds again.
    if (!stop) run(Kernel::kSettle, job_.all.count);
  }

  void advance_walks(int blocks) {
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
  void for_each_wave(const StopFlag& stop, Body body) {
    for (int first = 0; first < cells_ && !stop; first += job_.plan.slots) {
      if (first != 0) stream_.wait();  // a long queue could not be stopped
      job_.first_cell = first;
      body(lesser(job_.plan.slots, cells_ - first));
    }
  }

  void clear_unfinished() {
    check(cudaMemsetAsync(job_.unfinished, 0, job_.all.count * sizeof(int), stream_.get()),
          "clearing memory");
  }

  // Waits for the launches, and counts the islands that have unfinished walks.
  int count_unsettled() {
    mirror_.fetch(stream_, {job_.unfinished, job_.all.progress});
    const int* walks = on_host(job_.unfinished);
    return static_cast<int>(job_.all.count - std::count(walks, walks + job_.all.count, 0));
  }

  // Slices do not change a walk's path, so the clock may size them to keep launches short on any
  // card. A block whose walk has ended idles until the round does, so they also shrink until a
  // quarter of the islands need another.
  void size_slices(Clock::duration took, std::int64_t unsettled, std::int64_t running) {
    int& slice = job_.slice;
    if (slice_is_fixed_) return;
    if (took > kLongRound) {
      slice = (slice + 1) / 2;
    } else if (took < kShortRound && 2 * unsettled > running) {
      slice = lesser(slice + 1 + slice / 2, kLongestSlice);
    } else if (unsettled < running / 4) {
      slice -= slice / 4;
    }
  }

  cpu::HostRecipes host_recipes_;
  int threads_;
  std::unique_ptr<ThreadPool> pool_;
  int index_;
  // These two outlive the stream, whose last work may still use them.
  ConstantLease lease_;
  mutable Mirror mirror_;
  Stream stream_;
  int cells_;
  bool slice_is_fixed_;
  bool starts_anew_ = true;  // an island was written, so the walks under way are void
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
