#include "cpu/backend.hpp"

#include <cstring>
#include <optional>

#include "core/generation.hpp"
#include "cpu/aligned.hpp"
#include "cpu/crew.hpp"

namespace qap::cpu {
namespace {

struct Workspace {
  Workspace(int n, std::unique_ptr<Table> new_table)
      : table(std::move(new_table)), taken(n), list(n), mate(n), best(n), bans(Trail::ban_slots(n)) {}

  Scratch scratch() { return {taken.data(), list.data(), mate.data()}; }
  Trail trail() { return {best.data(), bans.data()}; }

  std::unique_ptr<Table> table;
  Aligned<Gene> taken;
  Aligned<Gene> list;
  Aligned<Gene> mate;
  Aligned<Gene> best;
  Aligned<std::uint32_t> bans;
};

template <class Entry>
class CpuBackend final : public Backend {
 public:
  CpuBackend(const Problem& problem, const Settings& settings, Share share, int threads,
             TableMaker make_table)
      : matrices_(problem.matrices<Entry>()), make_table_(std::move(make_table)),
        all_(make_archipelago(settings, problem.size(), share,
                              [this](std::size_t bytes) -> void* { return memory_.emplace_back(bytes).data(); })),
        workspaces_(clamped(threads, 1, share.count * settings.torus.cells())),
        // About a millisecond between looks at the stop flag.
        slice_(round_up(1 + (1 << 22) / (all_.n * all_.n), 4)) {}

  bool step(std::int64_t generation, const StopFlag& stop) override {
    if (!crew_) crew_.emplace(static_cast<int>(workspaces_.size()));
    const Settings& settings = all_.settings;
    due_.clear();
    for (int index = 0; index < all_.count; ++index) {
      if (all_.progress[index].generation == generation) due_.push_back(all_.island(index, generation));
    }
    if (settings.method == Method::kPaper && generation == 0) {
      for_each_cell(stop, [&](const Island& island, int cell, Workspace& space) {
        paper::populate(Solo{}, matrices_, island, cell, space.table->genes());
      });
    }
    if (settings.method == Method::kPaper) {
      for_each_cell(stop, [&](const Island& island, int cell, Workspace& space) {
        paper::cross(Solo{}, matrices_, settings, island, cell, space.table->genes(), space.scratch());
      });
    }
    for_each_cell(stop, [&](const Island& island, int cell, Workspace& space) {
      raise_child(island, cell, space, stop);
    });
    if (stop) return false;
    for (const Island& island : due_) settle(Solo{}, settings, island);
    return true;
  }

  void rest() override { crew_.reset(); }
  const Archipelago& islands() const override { return all_; }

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
    crew_->run(static_cast<int>(due_.size()) * cells, [&](int task, int worker) {
      if (stop) return;
      std::optional<Workspace>& space = workspaces_[worker];
      if (!space) space.emplace(all_.n, make_table_());
      body(due_[task / cells], task % cells, *space);
    });
  }

  void raise_child(const Island& island, int cell, Workspace& space, const StopFlag& stop) const {
    const Solo team;
    Table& table = *space.table;
    Walk walk = breed(team, matrices_, all_.settings, island, cell, table.genes(), space.scratch());
    Walker walker(team, all_.n, table, walk, space.trail());
    while (!walker.advance(slice_) && !stop) {
    }
    deliver(team, island, cell, walk, table.genes(), space.trail());
  }

  Matrices<Entry> matrices_;
  TableMaker make_table_;
  std::vector<Aligned<std::byte>> memory_;
  Archipelago all_;
  std::vector<std::optional<Workspace>> workspaces_;
  int slice_;
  std::vector<Island> due_;
  std::optional<Crew> crew_;
};

}  // namespace

std::unique_ptr<Backend> make_backend(const Problem& problem, const Settings& settings, Share share,
                                      int threads, TableMaker make_table) {
  return with_types(problem.width(), [&](auto types) -> std::unique_ptr<Backend> {
    return std::make_unique<CpuBackend<typename decltype(types)::Entry>>(
        problem, settings, share, threads, std::move(make_table));
  });
}

}  // namespace qap::cpu
