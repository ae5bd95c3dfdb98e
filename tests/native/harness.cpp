// Runs the tests whose names contain the argument. Status 77 tells ctest that all were skipped.
#include "native/harness.hpp"

#include <chrono>
#include <cstdio>
#include <vector>

namespace test {
namespace {

std::vector<std::pair<std::string, void (*)()>>& all() {
  static std::vector<std::pair<std::string, void (*)()>> tests;
  return tests;
}

}  // namespace

bool add(const char* name, void (*body)()) noexcept {
  all().emplace_back(name, body);
  return true;
}

}  // namespace test

int main(int count, char** arguments) {
  int passed = 0;
  int failed = 0;
  int skipped = 0;
  for (const auto& [name, body] : test::all()) {
    if (count > 1 && name.find(arguments[1]) == std::string::npos) continue;
    const auto start = std::chrono::steady_clock::now();
    try {
      body();
      const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
      std::printf("ok      %s (%.1f s)\n", name.c_str(), took.count());
      ++passed;
    } catch (const test::Skip& reason) {
      std::printf("skipped %s: %s\n", name.c_str(), reason.what());
      ++skipped;
    } catch (const std::exception& error) {
      std::printf("FAILED  %s: %s\n", name.c_str(), error.what());
      ++failed;
    }
  }
  if (failed != 0 || passed + skipped == 0) return 1;
  return passed != 0 ? 0 : 77;
}
