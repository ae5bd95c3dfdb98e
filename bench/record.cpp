// Records one launch of the local search on the emulator, for bench/kernels.py to replay.
//
// Usage: record tabu|greedy|annealing SKIPPED STEPS CONSTANT, with n, the flows and the distances
// on standard input. The launch follows SKIPPED steps, of which the table's build takes the first
// n. It makes STEPS more, or as many as the walk has swaps left. CONSTANT 0 forbids constant
// memory.
#include <dlfcn.h>

#include <iostream>

#include "cuda/backend.hpp"
#include "cuda/kernels.hpp"
#include "emulator/emulator.hpp"
#include "native/samples.hpp"

using namespace test;

namespace {

constexpr std::size_t kSharedOfAnA100 = std::size_t{163} * 1024;

std::string name_of(const void* kernel) {
  Dl_info info{};
  return dladdr(kernel, &info) != 0 && info.dli_sname != nullptr ? info.dli_sname : "";
}

std::uintptr_t address_of(const void* pointer) { return reinterpret_cast<std::uintptr_t>(pointer); }

// A line of JSON, then the argument, the constants, and the memory before and after.
void record(const emulator::Launch& launch, const std::function<void()>& run) {
  const auto& job = *static_cast<const cuda::Job*>(launch.argument);
  std::cout << R"({"kernel": ")" << name_of(launch.kernel) << R"(", "threads": )" << launch.threads
            << R"(, "shared_bytes": )" << launch.shared_bytes << R"(, "steps": )" << job.slice
            << R"(, "steps_at": )" << offsetof(cuda::Job, slice) << R"(, "parts": [[0, )"
            << sizeof job << "], [0, " << launch.constants.size() << "]";
  for (const auto part : launch.memory) {
    std::cout << ", [" << address_of(part.data()) << ", " << part.size() << "]";
  }
  std::cout << "]}\n"
            << std::string_view(static_cast<const char*>(launch.argument), sizeof job)
            << launch.constants;
  for (const auto part : launch.memory) std::cout << part;
  run();
  for (const auto part : launch.memory) std::cout << part;
}

void measure(const std::vector<std::string>& arguments) {
  int n = 0;
  std::cin >> n;
  Sample sample(n, Kind::kSymmetric);
  for (Cost& entry : sample.flow) std::cin >> entry;
  for (Cost& entry : sample.distance) std::cin >> entry;
  const Problem problem = sample.problem();
  const std::string& search = arguments.at(1);
  Settings settings = settings_for(search == "greedy" ? Method::kPaper : Method::kMemetic, {1, 1});
  settings.local_search = search == "tabu" ? LocalSearch::kTabu : LocalSearch::kAnnealing;
  settings.effort = kUnitEffort;
  cuda::Overrides overrides;
  if (arguments.at(4) == "0") overrides.matrices = cuda::MatrixPlace::kGlobal;

  // Runs a generation, and calls `prepare` before each launch of the local search.
  const auto run_with = [&](const std::function<void(cuda::Job&)>& prepare, int recorded) {
    int launches = 0;
    Walk walk;
    emulator::Machine machine;
    machine.shared_bytes_opt_in = kSharedOfAnA100;
    machine.zeroes_shared_memory = true;
    machine.observer = [&](const emulator::Launch& launch, const std::function<void()>& run) {
      if (name_of(launch.kernel).find("improve") == std::string::npos) return run();
      auto& job = *static_cast<cuda::Job*>(launch.argument);
      prepare(job);
      launches++ == recorded ? record(launch, run) : run();
      walk = *job.walks;
    };
    emulator::reset(machine);
    trace(problem, cuda::make_backend(problem, settings, {}, 0, overrides), 1);
    return walk;
  };
  const auto swaps = static_cast<int>(run_with([](cuda::Job&) {}, -1).swaps);
  const int skipped = std::stoi(arguments.at(2));
  std::vector<int> slices{1 << 20, lesser(std::stoi(arguments.at(3)), n + swaps - skipped),
                          skipped};
  run_with(
      [&](cuda::Job& job) {
        job.slice = slices.back();
        if (slices.size() > 1) slices.pop_back();
      },
      1);
}

}  // namespace

int main(int count, char** arguments) {
  try {
    measure({arguments, arguments + count});
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
