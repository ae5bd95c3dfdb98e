// A model of a run on an A100: how much of it the card spends with no kernel to run.
//
// The steps of every child come from a real search on the CPU. The rounds are the back end's own
// Schedule and Slices. The times below are simulated or assumed; none was measured on a GPU.
#include <cmath>
#include <cstdio>
#include <deque>
#include <map>
#include <queue>

#include "cellular/recipes.hpp"
#include "cuda/host_children.hpp"
#include "cuda/plan.hpp"
#include "cuda/schedule.hpp"
#include "cuda/slices.hpp"
#include "timing.hpp"

using namespace bench;

namespace {

constexpr int kMultiprocessors = 108;
constexpr std::size_t kSharedBytes = std::size_t{164} * 1024;
constexpr std::size_t kReservedBytes = 1024;  // for each block

// In seconds. Accel-Sim gives a tabu step at n = 100 2,677 cycles for a block that has its
// multiprocessor to itself, and 4,531 for each of three. With 16-bit entries, as here, a step has
// 1.2 times the instructions.
constexpr double kCycle = 1.2 / 1.41e9;
constexpr double kStepAlone = 2677 * kCycle;
constexpr double kStepForEachNeighbour = (4531 - 2677) / 2.0 * kCycle;

// A core is that of a Zen 1, on which the host's recipes take a tenth of a run.
constexpr double kStepOfACore = 2.7e-6;
constexpr double kStepOfARecipe = 4.7e-6;

// Assumed.
constexpr double kBetweenKernels = 2e-6;
constexpr double kTransfer = 10e-6;
constexpr double kByte = 1e-10;
constexpr double kPlanning = 10e-6;
constexpr double kWaking = 50e-6;  // a thread
constexpr double kExchange = 1e-3;
constexpr double kSettling = 10e-6;   // in its kernels
constexpr int kStepsOfBreeding = 16;  // see work_of()

constexpr int kShortRun = 200;  // generations
constexpr int kLongRun = 1000;
constexpr int kExchangeInterval = 50;
constexpr int kCells = tuning::kGridSide * tuning::kGridSide;

struct Child {
  std::int64_t on_card;  // steps
  std::int64_t on_host;
  bool is_of_the_host;
};
using Generation = std::vector<Child>;  // of all islands

std::vector<Generation> measure_steps(const Problem& problem, int islands) {
  const Settings settings = settings_for(Method::kMemetic, {tuning::kGridSide, tuning::kGridSide});
  std::unique_ptr<Backend> backend = on_cpu(problem, settings, {0, islands}, 2);
  const IslandArrays all = backend->islands();
  const auto engine = cellular_engine(problem, std::move(backend));
  std::vector<Generation> generations(kLongRun);
  for (int generation = 0; generation < kLongRun; ++generation) {
    engine->step(generation, kLongRun, StopFlag{false});
    for (int cell = 0; cell < islands * kCells; ++cell) {
      const bool is_of_the_host = memetic::is_of_the_host(all.outcomes[cell].recipe);
      const std::int64_t on_host = is_of_the_host ? all.child_costs[cell] : 0;
      generations[generation].push_back(
          {all.outcomes[cell].work - on_host - kStepsOfBreeding, on_host, is_of_the_host});
    }
  }
  return generations;
}

// Workers that each take the next job as soon as they are free.
class Workers {
 public:
  explicit Workers(int count) : free_at_(std::greater<>(), std::vector<double>(count)) {}

  double next_free() const { return free_at_.top(); }

  // Returns when the job ends.
  double take(double arrival, double seconds) {
    const double end = greater(free_at_.top(), arrival) + seconds;
    free_at_.pop();
    free_at_.push(end);
    return end;
  }

 private:
  std::priority_queue<double, std::vector<double>, std::greater<>> free_at_;
};

// As HostChildren: threads that begin the queued children, and a caller that may help them.
class Host {
 public:
  explicit Host(int threads) : threads_(threads), workers_(threads) {}

  void ask_for(int cell, double arrival, double seconds) {
    queue_.push_back({cell, arrival, seconds});
  }

  // The caller begins children while more than `backlog` are queued, and returns when it is free.
  double help(double now, double until, std::size_t backlog) {
    catch_up(now);
    while (now < until && queue_.size() > backlog) {
      now += queue_.front().seconds;
      begun_.emplace(now, queue_.front().cell);
      queue_.pop_front();
      catch_up(now);
    }
    return now;
  }
  double help_while_card_runs(double now, double until) {
    return help(now, until, cuda::HostChildren::kBacklog * threads_);
  }

  double wait_for_one(double now) {
    const double helped = help(now, std::nextafter(now, INFINITY), 0);
    return helped > now ? helped : greater(now, begun_.begin()->first) + kWaking;
  }

  double wait_for_all(double now) {
    catch_up(INFINITY);
    return begun_.empty() ? now : begun_.rbegin()->first;
  }

  std::vector<int> take_begun(double now) {
    std::vector<int> cells;
    for (catch_up(now); !begun_.empty() && begun_.begin()->first <= now;
         begun_.erase(begun_.begin())) {
      cells.push_back(begun_.begin()->second);
    }
    return cells;
  }

 private:
  struct Task {
    int cell;
    double arrival;
    double seconds;
  };

  void catch_up(double now) {
    for (; !queue_.empty() && workers_.next_free() <= now; queue_.pop_front()) {
      const Task& task = queue_.front();
      begun_.emplace(workers_.take(task.arrival, task.seconds), task.cell);
    }
  }

  std::size_t threads_;
  Workers workers_;
  std::deque<Task> queue_;
  std::multimap<double, int> begun_;  // cells, by the time at which their children are ready
};

struct Machine {
  int islands;
  int resident;  // blocks of a multiprocessor
  int cores;
  bool overlaps;  // otherwise the card waits for all the children that a round leaves to the host
};

class Run {
 public:
  Run(const std::vector<Generation>& steps, int n, int generations, Machine machine)
      : steps_(steps),
        n_(n),
        machine_(machine),
        schedule_(machine.islands, kCells, n),
        slices_(n, 0),
        host_(machine.overlaps ? machine.cores - 1 : machine.cores),
        generations_(machine.islands),
        left_(std::size_t{1} * machine.islands * kCells) {
    for (int limit = kExchangeInterval; limit <= generations; limit += kExchangeInterval) {
      while (*std::min_element(generations_.begin(), generations_.end()) < limit) {
        if (plan(limit)) {
          launch();
        } else {
          now_ = host_.wait_for_one(now_);
        }
      }
      now_ += machine.islands > 1 ? kExchange : 0;
    }
  }

  double speed_in_cores() const { return core_seconds_ / now_; }
  double idle_share() const { return 1 - busy_ / now_; }

 private:
  const Child& child(int cell) const { return steps_[generations_[cell / kCells]][cell]; }

  bool plan(int limit) {
    now_ += kPlanning;
    schedule_.begin_round([&](int island) { return generations_[island] < limit; });
    for (const int island : schedule_.breeders()) {
      for (int cell = island * kCells; cell < (island + 1) * kCells; ++cell) {
        if (!child(cell).is_of_the_host) continue;
        schedule_.postpone(cell);
        const double seconds = static_cast<double>(child(cell).on_host) * kStepOfARecipe;
        core_seconds_ += seconds;
        host_.ask_for(cell, now_ + (machine_.overlaps ? kWaking : 0), seconds);
      }
    }
    if (!machine_.overlaps) now_ = host_.wait_for_all(now_);
    const std::vector<Gene> genes(n_);
    for (const int cell : host_.take_begun(now_)) schedule_.hand_in(cell, 0, genes.data());
    return schedule_.end_planning();
  }

  // Of a kernel whose blocks take so many steps each.
  double seconds_of_kernel(const std::vector<std::int64_t>& blocks) const {
    const double crowd = clamped<double>(
        std::ceil(static_cast<double>(blocks.size()) / kMultiprocessors), 1, machine_.resident);
    const double step = kStepAlone + (crowd - 1) * kStepForEachNeighbour;
    Workers card(kMultiprocessors * machine_.resident);
    double end = 0;
    for (const std::int64_t steps : blocks)
      end = greater(end, card.take(0, step * static_cast<double>(steps)));
    return end;
  }

  void launch() {
    const cuda::Orders orders = schedule_.orders_at(const_cast<void*>(schedule_.bytes()));
    const int walking = schedule_.walking();
    const int slice = slices_.steps(walking);
    std::vector<std::int64_t> breeding;
    std::vector<std::int64_t> improving;
    std::vector<int> unfinished(machine_.islands);
    for (int cell = 0; cell < static_cast<int>(left_.size()); ++cell) {
      if (orders.of_cells[cell] >= cuda::Orders::kBreed) {
        breeding.push_back(kStepsOfBreeding);
        left_[cell] = child(cell).on_card;
        core_seconds_ += static_cast<double>(kStepsOfBreeding + left_[cell]) * kStepOfACore;
      }
      if (left_[cell] == 0) continue;
      improving.push_back(lesser<std::int64_t>(slice, left_[cell]));
      left_[cell] -= improving.back();
      unfinished[cell / kCells] += left_[cell] != 0 ? 1 : 0;
    }
    const double kernels = seconds_of_kernel(breeding) + seconds_of_kernel(improving) + kSettling;
    const auto fetched = static_cast<double>(left_.size() * (n_ * sizeof(Gene) + sizeof(Cost)));
    const double began = now_;
    now_ += kTransfer + static_cast<double>(schedule_.used_bytes()) * kByte;
    const double ends = now_ + kernels + 5 * kBetweenKernels;
    const double free_at = host_.help_while_card_runs(now_, ends);
    const bool has_helped = free_at > now_;
    now_ = greater(ends, free_at) + kTransfer + fetched * kByte;
    busy_ += kernels;
    for (int island = 0; island < machine_.islands; ++island) {
      if (orders.may_settle[island] != 0 && unfinished[island] == 0) ++generations_[island];
    }
    schedule_.end_round(unfinished.data());
    if (has_helped) return;
    slices_.learn(slice, cuda::Slices::Seconds(now_ - began), walking, schedule_.walking());
  }

  const std::vector<Generation>& steps_;
  int n_;
  Machine machine_;
  cuda::Schedule schedule_;
  cuda::Slices slices_;
  Host host_;
  std::vector<int> generations_;
  std::vector<std::int64_t> left_;  // steps of each cell's walk
  double core_seconds_ = 0;         // that the CPU back end would take
  double now_ = 0;
  double busy_ = 0;
};

}  // namespace

TEST(idling) {
  const Sample sample = qaplib("tai100b");
  const Problem problem(sample.input(), true);
  const cuda::Device card{"A100", 8, 0, kMultiprocessors, 1024, kSharedBytes - kReservedBytes,
                          65536};
  const cuda::Shape shape{sample.n, problem.terms(), problem.width()};
  const cuda::Plan plan = cuda::make_plan(shape, INT32_MAX, card, SIZE_MAX, {});
  const auto resident = static_cast<int>(kSharedBytes / (plan.shared_bytes + kReservedBytes));
  const int filling = whole_parts(kMultiprocessors * resident, kCells);
  const std::vector<Generation> steps = measure_steps(problem, filling);
  std::printf(
      "| islands | generations | cores | idle | speed, in cores | idle if it waited | speed if it "
      "waited |\n");
  std::printf("| --- | --- | --- | --- | --- | --- | --- |\n");
  const int rows[][3] = {{filling, kShortRun, 16}, {filling, kShortRun, 8}, {filling, kLongRun, 8},
                         {filling, kShortRun, 4},  {filling, kShortRun, 2}, {1, kShortRun, 8}};
  for (const auto& [islands, generations, cores] : rows) {
    std::printf("| %d | %d | %d |", islands, generations, cores);
    for (const bool overlaps : {true, false}) {
      const Run run(steps, sample.n, generations, {islands, resident, cores, overlaps});
      std::printf(" %.0f%% | %.0f |", 100 * run.idle_share(), run.speed_in_cores());
    }
    std::printf("\n");
  }
}
