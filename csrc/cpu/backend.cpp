#include "cpu/backend.hpp"

#include <cstring>
#include <optional>

#include "cellular/generation.hpp"
#include "cpu/soft_runs.hpp"
#include "cpu/sparse_sweeper.hpp"
#include "cpu/walk_memory.hpp"
#include "recipes/host_recipes.hpp"
#include "search/thread_pool.hpp"
#include "simd/aligned.hpp"

namespace qap::cpu {
namespace {

struct Workspace : WalkMemory {
  Workspace(int n, std::unique_ptr<SwapTable> new_table)
      : WalkMemory(n), table(std::move(new_table)) {}

  std::unique_ptr<SwapTable> table;
  std::unique_ptr<Sweeper> sweeper;  // made when it is first of use
};

class CpuBackend final : public Backend {
 public:
  CpuBackend(const Problem& problem, const Settings& settings, IslandRange range, int threads,
             SwapTableMaker make_table, const std::string& instruction_set)
      : problem_(problem.view()),
        make_table_(std::move(make_table)),
        make_sweeper_(sparse_sweeper_maker(problem)),
        host_recipes_(problem, settings, instruction_set),
        all_(make_island_arrays(settings, problem.size(), range,
                                [this](std::size_t bytes) -> void* {
                                  return memory_.emplace_back(raw_lines(bytes)).get();
                                })),
        workspaces_(clamped(threads, 1, range.count * settings.torus.cells())),
        soft_runs_(problem_, settings, threads, instruction_set),
        // About a millisecond between looks at the stop flag.
        slice_(round_up(1 + (1 << 22) / (all_.n * all_.n), 4)) {}

  bool step(std::int64_t generation, std::int64_t /*limit*/, const StopFlag& stop) override {
    if (!pool_) pool_ = std::make_unique<ThreadPool>(static_cast<int>(workspaces_.size()));
    const Settings& settings = all_.settings;
    due_.clear();
    soft_.clear();
    for (int index = 0; index < all_.count; ++index) {
      const Island island = all_.island(index, generation);
      if (island.ledger->generation != generation) continue;
      (memetic::is_soft(problem_, settings, *island.ledger) ? soft_ : due_).push_back(island);
    }
    if (settings.method == Method::kPaper && generation == 0) {
      for_each_cell(stop, [&](const Island& island, int cell, Workspace& space) {
        paper::populate(OneThread{}, problem_, island, cell, space.table->genes());
      });
    }
    if (settings.method == Method::kPaper) {
      for_each_cell(stop, [&](const Island& island, int cell, Workspace& space) {
        paper::cross(OneThread{}, problem_, settings, island, cell, space.table->genes(),
                     space.scratch());
      });
    }
    for_each_cell(stop, [&](const Island& island, int cell, Workspace& space) {
      raise_child(island, cell, space, stop);
    });
    if (!soft_.empty()) raise_soft_children(stop);
    due_.insert(due_.end(), soft_.begin(), soft_.end());
    for (const Island& island : due_) {
      if (stop) return false;
      for (int cell = 0; cell < settings.torus.cells(); ++cell)
        admit(OneThread{}, problem_, settings, island, cell);
      settle(OneThread{}, problem_, settings, island);
    }
    return true;
  }

  void rest() override {
    pool_.reset();
    soft_runs_.rest();
  }
  const IslandArrays& islands() const override { return all_; }

  void read(const void* from, void* to_host, std::size_t bytes) const override {
    std::memcpy(to_host, from, bytes);
  }
  void write(const void* from_host, void* to, std::size_t bytes) override {
    std::memcpy(to, from_host, bytes);
  }

 private:
  template <class Body>
  void for_each_cell(const StopFlag& stop, Body body) {
    const int cells = all_.settings.torus.cells();
    // In batches, since even skipping millions of tasks takes a while.
    constexpr int kBatch = 1 << 16;
    const int count = static_cast<int>(due_.size()) * cells;
    for (int first = 0; first < count && !stop; first += kBatch) {
      pool_->run(lesser(kBatch, count - first), [&](int task, int worker) {
        if (!stop) body(due_[(first + task) / cells], (first + task) % cells, workspace(worker));
      });
    }
  }

  Workspace& workspace(int worker) {
    std::optional<Workspace>& space = workspaces_[worker];
    return space ? *space : space.emplace(all_.n, make_table_());
  }

  void raise_soft_children(const StopFlag& stop) {
    const int cells = all_.settings.torus.cells();
    soft_runs_.run(soft_, *pool_, stop, [&](int task, int worker) {
      if (!stop) raise_child(soft_[task / cells], task % cells, workspace(worker), stop);
    });
  }

  void raise_child(const Island& island, int cell, Workspace& space, const StopFlag& stop) const {
    host_recipes_.begin_child(island, cell, stop);
    Gene* genes = space.table->genes();
    Walk walk = breed(OneThread{}, problem_, all_.settings, island, cell, genes, space.scratch());
    if (make_sweeper_ && walk.stage != Stage::kTabu) {
      if (!space.sweeper) space.sweeper = make_sweeper_();
      copy(OneThread{}, all_.n, genes, space.sweeper->genes());
      genes = space.sweeper->genes();
      improve(*space.sweeper, walk, space.trail(all_.n), stop);
    } else {
      improve(*space.table, walk, space.trail(all_.n), stop);
    }
    deliver(OneThread{}, problem_, island, cell, walk, genes, space.trail(all_.n));
  }

  template <class AnyTable>
  void improve(AnyTable& table, Walk& walk, Trail trail, const StopFlag& stop) const {
    const OneThread team;
    Walker walker(team, all_.n, table, walk, trail);
    while (!walker.advance(slice_) && !stop) {
    }
  }

  ProblemView problem_;
  SwapTableMaker make_table_;
  SweeperMaker make_sweeper_;
  HostRecipes host_recipes_;
  std::vector<std::unique_ptr<Line[]>> memory_;
  IslandArrays all_;
  std::vector<std::optional<Workspace>> workspaces_;
  SoftRuns soft_runs_;
  int slice_;
  std::vector<Island> due_;
  std::vector<Island>
      soft_;  // those that are due a soft generation, until their children are raised
  std::unique_ptr<ThreadPool> pool_;
};

}  // namespace

std::unique_ptr<Backend> make_backend(const Problem& problem, const Settings& settings,
                                      IslandRange range, int threads, SwapTableMaker make_table,
                                      const std::string& instruction_set) {
  return std::make_unique<CpuBackend>(problem, settings, range, threads, std::move(make_table),
                                      instruction_set);
}

}  // namespace qap::cpu
