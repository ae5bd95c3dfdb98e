// What only an emulator can show: broken machines, and that its own checks work.
#include <dlfcn.h>

#include <cstring>
#include <thread>

#include "cuda/kernels.hpp"
#include "native/faults.hpp"
#include "native/gpu.hpp"

using namespace test;
using emulator::Machine;

static std::string error_on(const Machine& machine, int device = 0) {
  emulator::reset(machine);
  const Problem problem = Sample(6, Kind::kGeneral, 50).problem();
  return error_of([&] {
    trace(problem,
          cuda::make_backend(problem, settings_for(Method::kPaper, {1, 2}), {}, device,
                             {{}, {}, 32, 0, 100}),
          1);
  });
}

template <class T>
static Machine with(T Machine::* field, std::common_type_t<T> value) {
  Machine machine;
  machine.*field = value;
  return machine;
}

TEST(an_unusable_gpu_is_explained) {
  EXPECT(error_on({}).empty());
  expect_mention(error_on(with(&Machine::driver_version, 0)), "no NVIDIA driver");
  expect_mention(error_on(with(&Machine::driver_version, 11080)), "too old: it supports CUDA 11.8");
  expect_mention(error_on(with(&Machine::devices, 0)), "finds no GPU");
  expect_mention(error_on({}, 1), "no such device");
  expect_mention(error_on(with(&Machine::memory, 900)), "out of memory");
  expect_mention(error_on(with(&Machine::capability, 61)), "6.1; rebuild with a CUDA 12 compiler");
  Machine old_driver = with(&Machine::failure, cudaErrorUnsupportedPtxVersion);
  old_driver.failing_call = 8;
  expect_mention(error_on(old_driver), "too old to compile this build's PTX");
}

TEST(only_the_chosen_gpu_is_started) {
  EXPECT(error_on(with(&Machine::devices, 3), 1).empty());
  EXPECT(emulator::counts().contexts == 1U << 1);
}

TEST(the_callers_choice_of_gpu_is_left_alone) {
  emulator::reset(with(&Machine::devices, 3));
  const Problem problem = Sample(6, Kind::kGeneral).problem();
  int chosen = -1;
  {
    Search search(cellular_engine(
        problem, cuda::make_backend(problem, settings_for(Method::kPaper, {1, 2}), {}, 2)));
    std::thread([&] { search.run({1}, StopFlag{false}); }).join();
    EXPECT(search.engine().save(0).words[0] == 1 &&
           cuda::islands_to_fill(problem, settings_for(Method::kPaper, {1, 2}), 2) > 0);
  }
  EXPECT(cudaGetDevice(&chosen) == cudaSuccess && chosen == 0);
  EXPECT(emulator::counts().contexts == 1U << 2);
}

TEST(islands_fill_the_multiprocessors_as_far_as_memory_goes) {
  const auto square = [](int side) { return settings_for(Method::kMemetic, {side, side}); };
  Machine machine = with(&Machine::multiprocessors, 40);
  emulator::reset(machine);
  EXPECT(cuda::islands_to_fill(Sample(20, Kind::kSymmetric).problem(), square(4), 0) == 40);
  EXPECT(cuda::islands_to_fill(Sample(100, Kind::kSymmetric).problem(), square(4), 0) == 3);
  const Problem large = Sample(380, Kind::kSymmetric).problem();
  EXPECT(cuda::islands_to_fill(large, square(2), 0) == 20);
  machine.memory = std::size_t{8} << 20;
  emulator::reset(machine);
  EXPECT(cuda::islands_to_fill(large, square(2), 0) == 3);
}

TEST(a_large_problem_fills_the_card_with_few_individuals) {
  emulator::reset(with(&Machine::multiprocessors, 108));
  const cuda::Device card = device_or_skip();
  const Settings settings = settings_for(Method::kMemetic, {2, 2});
  for (const int n : {450, 700, 1100}) {
    const int cells = 4 * cuda::islands_to_fill(Sample(n, Kind::kSymmetric).problem(), settings, 0);
    const cuda::Plan plan = cuda::make_plan({n, 1, Width::k8x32}, cells, card, card.memory, {});
    EXPECT(cells * plan.helpers >= card.multiprocessors && (n < 1000 || cells == 4));
  }
}

TEST(an_island_does_not_wait_for_a_slower_one) {
  emulator::reset();
  const Problem problem = Sample(12, Kind::kSymmetric, 50).problem();
  const Settings settings = settings_for(Method::kMemetic, {1, 2});
  const auto engine = cellular_engine(
      problem, cuda::make_backend(problem, settings, {0, 2}, 0, {{}, {}, 0, 0, 50}));
  IslandState slow = engine->save(0);
  Ledger ledger = ledger_of(slow);
  ledger.era = 126;
  ledger.depth = 5;  // 32 times the effort
  slow.words = words_of(ledger);
  engine->load(0, slow);
  while (engine->standing(0).generation == 0) engine->step(0, 100, StopFlag{false});
  EXPECT(engine->standing(1).generation >= 3);
}

static bool is_soft(const emulator::Launch& launch) {
  Dl_info info{};
  return dladdr(launch.kernel, &info) != 0 && info.dli_sname != nullptr &&
         std::strstr(info.dli_sname, "soft_") != nullptr;
}

static Problem with_host_recipes() {
  const Sample sample = with_groups(Sample(20, Kind::kGeneral), 4, 9, true);
  return {sample.input(), true};
}

TEST(cells_breed_and_walk_while_the_host_begins_their_neighbours_children) {
  const Problem problem = with_host_recipes();
  const Settings settings = settings_for(Method::kMemetic, {2, 3});
  int overlapped = 0;
  int taken_up = 0;
  Machine machine;
  machine.observer = [&](const emulator::Launch& launch, const std::function<void()>& run) {
    if (is_soft(launch)) return run();
    const int* orders = static_cast<cuda::Job*>(launch.argument)->orders.of_cells;
    const auto given = [&](int order) { return std::count(orders, orders + 6, order) != 0; };
    overlapped += given(cuda::Orders::kBreed) && given(cuda::Orders::kRest) ? 1 : 0;
    taken_up += given(0) ? 1 : 0;
    run();
  };
  emulator::reset(machine);
  EXPECT(trace(problem, cuda::make_backend(problem, settings, {}, 0), 6) ==
         trace(problem, on_cpu(problem, settings), 6));
  EXPECT(overlapped > 0 && taken_up >= overlapped);
}

static void stop_after(int launches, StopFlag& stop) {
  Machine machine;
  machine.observer = [&stop, left = std::make_shared<int>(launches)](
                         const emulator::Launch&, const std::function<void()>& run) {
    run();
    if (--*left == 0) stop = true;
  };
  emulator::reset(machine);
}

TEST(a_stop_at_any_launch_loses_neither_the_path_nor_a_host_child) {
  const Problem problem = with_host_recipes();
  Settings settings = settings_for(Method::kMemetic, {1, 3});
  settings.effort = kUnitEffort / 4;
  const std::vector<Cost> path = trace(problem, on_cpu(problem, settings, {0, 2}), 5);
  for (const int slots : {0, 3}) {
    for (int last = 1; last < 90; last += 3) {
      StopFlag stop{false};
      stop_after(last, stop);
      Search search(cellular_engine(
          problem, cuda::make_backend(problem, settings, {0, 2}, 0, {{}, {}, 0, slots, 15}, 2)));
      search.run({5}, stop);
      EXPECT(trace(search, 5) == path);
    }
  }
}

TEST(a_soft_run_that_is_stopped_hands_in_its_rounding_and_keeps_its_path) {
  const Sample sample(20, Kind::kSymmetric, 50);
  const Problem problem = sample.problem();
  const std::vector<Cost> path = trace(problem, on_cpu(problem, all_soft({1, 3})), 2);
  for (const cuda::Overrides& way : {kSoftWays[1], kSoftWays[3]}) {
    for (const int last : {1, 2, 4, 7, 30}) {
      StopFlag stop{false};
      stop_after(last, stop);
      Search search(
          cellular_engine(problem, cuda::make_backend(problem, all_soft({1, 3}), {}, 0, way)));
      search.run({2}, stop);
      const Solution found = search.engine().best_unfinished();
      EXPECT(stop && found.cost * problem.double_unit() == 2 * sample.cost(found.places.data()));
      EXPECT(trace(search, 2) == path);
    }
  }
}

TEST(small_soft_runs_all_share_one_launch_and_another_rounds_them) {
  const Problem problem = Sample(20, Kind::kSymmetric, 50).problem();
  int launches = 0;
  Machine machine;
  machine.observer = [&](const emulator::Launch& launch, const std::function<void()>& run) {
    launches += is_soft(launch) ? 1 : 0;
    EXPECT(!is_soft(launch) || launch.blocks == 6);
    run();
  };
  emulator::reset(machine);
  trace(problem, cuda::make_backend(problem, all_soft({2, 3}), {}, 0, {{}, {}, 0, 0, 500}), 1);
  EXPECT(launches == 2);
}

// Makes each runtime call of `body` fail in turn. Returns how many of the last ones went unheard.
static long calls_forgiven_in(const std::function<void()>& body) {
  const auto error_at = [&](long call) {
    emulator::reset(with(&Machine::failing_call, call));
    return error_of(std::cref(body));
  };
  EXPECT(error_at(-1).empty());
  const long calls = emulator::counts().calls;
  long forgiven = 0;
  for (long call = 0; call < calls; ++call) {
    const bool is_reported = !error_at(call).empty();
    EXPECT(emulator::live_resources() == 0 && (!is_reported || forgiven == 0));
    forgiven += is_reported ? 0 : 1;
  }
  return forgiven;
}

TEST(a_soft_generation_reports_every_failing_call) {
  const Problem problem = Sample(6, Kind::kGeneral, 50).problem();
  const auto search = [&] {
    trace(problem, cuda::make_backend(problem, all_soft({1, 1}), {}, 0, {{}, {}, 0, 0, 100}), 1);
  };
  EXPECT(calls_forgiven_in(search) < 28);
}

TEST(a_batch_reports_every_failing_call) {
  Samples samples;
  for (const int n : {4, 5, 6}) samples.add(Sample(n, Kind::kGeneral));
  const auto search = [&] { samples.answers_of({cuda::batch_searcher(0, 1, {{}, {}, 0, 2})}, 1); };
  EXPECT(calls_forgiven_in(search) <= 8);  // each tray's clean-up
}

TEST(every_launch_of_a_batch_is_full_until_the_problems_run_out) {
  Samples samples;
  for (int k = 0; k < 60; ++k) samples.add(Sample(6, Kind::kSymmetric, 99, k));
  std::vector<int> blocks;
  Machine machine;
  machine.observer = [&](const emulator::Launch& launch, const std::function<void()>& run) {
    blocks.push_back(static_cast<int>(launch.blocks));
    run();
  };
  emulator::reset(machine);
  samples.answers_of({cuda::batch_searcher(0, 1, {{}, {}, 0, 5, 100})}, batch::kByOwnRule);
  const auto is_full = [](int count) { return count == 5; };
  const auto last_full = std::find_if(blocks.rbegin(), blocks.rend(), is_full).base();
  EXPECT(std::count(blocks.begin(), blocks.end(), 5) > 30 && blocks.end() - last_full < 16);
  EXPECT(std::count(blocks.begin(), last_full, 5) >= last_full - blocks.begin() - 4);
}

TEST(every_failing_runtime_call_is_reported_and_nothing_leaks) {
  error_on({});
  const long calls = emulator::counts().calls;
  long first_forgiven = calls;
  for (long call = 0; call < calls; ++call) {
    const std::string error = error_on(with(&Machine::failing_call, call));
    EXPECT(emulator::live_resources() == 0);
    if (error.empty()) {
      first_forgiven = lesser(first_forgiven, call);
    } else {
      expect_mention(error, "CUDA failed");
      EXPECT(call < first_forgiven);  // only the final clean-up may fail unheard
    }
  }
  EXPECT(calls - first_forgiven < 24 && first_forgiven > 40);
}

TEST(a_wrong_result_fails_the_hosts_cost_check) {
  emulator::reset();
  const Problem problem = Sample(9, Kind::kGeneral, 50).problem();
  Search search(cellular_engine(
      problem, cuda::make_backend(problem, settings_for(Method::kPaper, {1, 2}), {}, 0)));
  search.run({1}, StopFlag{false});
  emulator::reset(with(&Machine::corrupts_results, true));
  expect_mention(error_of([&] { search.engine().best(0); }), "cost check");
}

TEST(vectors_leave_shared_memory_where_they_no_longer_fit) {
  Machine machine;
  machine.shared_bytes = machine.shared_bytes_opt_in = 2560;
  emulator::reset(machine);
  const int last = cuda::reach_of(2, Width::k8x16, device_or_skip()).split;
  for (const int n : {last, last + 1}) {
    const Problem problem = Sample(n, Kind::kGeneral).problem();
    const Settings settings = settings_for(Method::kMemetic, {1, 2});
    EXPECT(trace(problem, cuda::make_backend(problem, settings, {}, 0), 2) ==
           trace(problem, on_cpu(problem, settings), 2));
    const auto forced = [&] {
      cuda::make_backend(problem, settings, {}, 0, {{}, cuda::TablePlace::kSplit});
    };
    EXPECT(error_of(forced).empty() == (n == last));
  }
}

TEST(constant_memory_reaches_the_sizes_that_the_types_allow) {
  emulator::reset();
  EXPECT(cuda::reach_of(1, Width::k8x32, device_or_skip()).constant == 256);
  EXPECT(cuda::reach_of(1, Width::k16x32, device_or_skip()).constant == 176);
  EXPECT(cuda::reach_of(1, Width::k32x32, device_or_skip()).constant == 128);
}

TEST(a_long_walk_is_cut_into_many_launches) {
  emulator::reset();
  const Problem problem = Sample(10, Kind::kSymmetric, 50).problem();
  Settings settings = settings_for(Method::kMemetic, {1, 1});
  settings.local_search = LocalSearch::kTabu;
  settings.effort = 10 * kUnitEffort;
  trace(problem, cuda::make_backend(problem, settings, {}, 0, {{}, {}, 0, 0, 10}), 1);
  EXPECT(emulator::counts().launches >= 10);
}

TEST(the_emulator_enforces_a_devices_rules) {
  const auto sound = [](int*) { __syncthreads(); };
  EXPECT(fault_of(sound, 1024, 49152).empty());
  EXPECT(!fault_of(sound, 1056, 0).empty());
  EXPECT(!fault_of(sound, 32, 49153).empty());
  const auto lopsided = [](int*) {
    if (threadIdx.x != 40) __syncthreads();
  };
  expect_mention(fault_of(lopsided, 64, 0), "barrier that not all threads reach");
  const auto divergent = [](int*) {
    if (threadIdx.x != 3) __ballot_sync(~0U, 1);
  };
  expect_mention(fault_of(divergent, 32, 0), "not all lanes reach");
#ifndef __SANITIZE_ADDRESS__  // which would end the process first
  const auto overrunning = [](int*) { shared_memory[threadIdx.x] = {}; };
  expect_mention(fault_of(overrunning, 32, 31 * sizeof(uint4)), "beyond the shared memory");
#endif
}

#ifndef __clang__
static __global__ void __launch_bounds__(64, 1) bounded_kernel(int* /*memory*/) { __syncthreads(); }

TEST(the_emulator_enforces_launch_bounds) {
  EXPECT(fault_of(bounded_kernel, 64, 0).empty());
  EXPECT(!fault_of(bounded_kernel, 96, 0).empty());
}
#endif

TEST(the_emulator_defers_a_streams_work_and_counts_what_is_alive) {
  emulator::reset();
  cudaStream_t stream = nullptr;
  void* memory = nullptr;
  int value = 1;
  EXPECT(cudaStreamCreateWithFlags(&stream, 0) == cudaSuccess && emulator::live_resources() == 1);
  EXPECT(cudaMalloc(&memory, sizeof value) == cudaSuccess && emulator::live_resources() == 2);
  cudaMemsetAsync(memory, 0, sizeof value, stream);
  cudaMemcpyAsync(&value, memory, sizeof value, cudaMemcpyDeviceToHost, stream);
  EXPECT(value == 1);
  EXPECT(cudaStreamSynchronize(stream) == cudaSuccess && value == 0);
  EXPECT(cudaFree(memory) == cudaSuccess && cudaStreamDestroy(stream) == cudaSuccess);
  EXPECT(emulator::live_resources() == 0);
}
