// What the C++ benchmarks share.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <string>
#include <vector>

#include "native/harness.hpp"
#include "native/samples.hpp"

namespace bench {

using namespace test;

template <class Body>
double seconds_of(Body body) {
  const auto start = std::chrono::steady_clock::now();
  body();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

// Reads a plain QAPLIB file from $QAPLIB_DIR, or skips the benchmark.
inline Sample qaplib(const std::string& name) {
  const char* chosen = std::getenv("QAPLIB_DIR");
  const char* folder = chosen != nullptr ? chosen : std::getenv("QAPLIB_DEFAULT_DIR");
  std::ifstream file(std::string(folder != nullptr ? folder : ".") + "/" + name + ".dat");
  int n = 0;
  if (!(file >> n) || n < 2 || n > kMaxSize) throw Skip("needs " + name + ".dat in $QAPLIB_DIR");
  Sample sample(n, Kind::kSymmetric);
  for (Cost& entry : sample.flow) file >> entry;
  for (Cost& entry : sample.distance) file >> entry;
  expect(!file.fail(), name + ".dat to be whole");
  return sample;
}

}  // namespace bench
