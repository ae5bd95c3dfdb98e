// Batches of samples, for the tests.
#pragma once

#include <deque>

#include "batch/on_cpu.hpp"
#include "native/samples.hpp"

namespace test {

// It keeps the samples that its request points into.
class Samples {
 public:
  void add(const Sample& sample, int percent_allowed = 100) {
    const Masked& kept = kept_.emplace_back(sample, percent_allowed);
    const int n = sample.n;
    const auto matrix = [&](const auto* entries, char kind) {
      constexpr int kBytes = sizeof *entries;
      return batch::Strided{reinterpret_cast<const char*>(entries),
                            {entries != nullptr ? kind : '\0', kBytes},
                            n,
                            n,
                            std::ptrdiff_t{n} * kBytes,
                            kBytes};
    };
    const Input input = kept.input();
    request_.terms.resize(input.terms);  // which all samples must share
    for (int t = 0; t < input.terms; ++t) {
      request_.terms[t].flow.listed.push_back(matrix(row_of(input.flow, t * n, n), 'i'));
      request_.terms[t].distance.listed.push_back(matrix(row_of(input.distance, t * n, n), 'i'));
    }
    request_.linear.listed.push_back(matrix(input.linear, 'i'));
    request_.allowed.listed.push_back(matrix(input.allowed, 'b'));
    ++request_.count;
  }

  const Masked& operator[](int index) const { return kept_[index]; }

  batch::Request request(std::int64_t generations) const {
    batch::Request request = request_;
    request.generations = generations;
    return request;
  }

  // Every word of the answers.
  std::vector<Cost> answers_of(const std::vector<batch::Searcher>& searchers,
                               std::int64_t generations) const {
    batch::Batch batch(request(generations), 1);
    batch.search(searchers, StopFlag{false});
    const batch::Answers& answers = batch.answers();
    std::vector<Cost> words(answers.places.begin(), answers.places.end());
    words.insert(words.end(), answers.whole_costs.begin(), answers.whole_costs.end());
    words.insert(words.end(), answers.generations.begin(), answers.generations.end());
    words.push_back(batch.finished());
    return words;
  }

 private:
  std::deque<Masked> kept_;
  batch::Request request_;
};

inline batch::Searcher on_threads(int threads) {
  return batch::on_cpu(threads, instruction_sets().front());
}

// Their ranges need every width of entries and deltas.
inline Samples of_every_width(int n) {
  Samples samples;
  int k = 0;
  for (const Cost range : {3, 60, 900, 17000, 1000000}) {
    samples.add(Sample(n, kKinds[k % 3], range, k), k % 2 == 0 ? 100 : 60);
    ++k;
  }
  Sample wide_flows(n, Kind::kSymmetric, 1);
  wide_flows.flow = Sample(n, Kind::kSymmetric, 100000).flow;
  samples.add(wide_flows);
  wide_flows.flow = Sample(n, Kind::kSymmetric, Cost{1} << 36).flow;
  samples.add(wide_flows);
  return samples;
}

}  // namespace test
