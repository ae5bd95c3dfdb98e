// Takes soft runs to their end on the CPU, one after another.
#pragma once

#include <memory>

#include "search/engine.hpp"
#include "search/thread_pool.hpp"
#include "simd/aligned.hpp"
#include "soft/kernel.hpp"

namespace qap::soft {

class Runner {
 public:
  // The threads that one run of this size can keep busy.
  static int most_threads(int n);

  // `model` must outlive it. `threads` include the caller's.
  Runner(const Model& model, const Kernel& kernel, int threads);

  // Writes the run's rounding, also if it is stopped, and returns true. Returns false if it was
  // stopped before it had any costs. The genes may break a mask.
  // `review(step, course)` comes before each step, and may change the rest of the course.
  using Review = std::function<void(int step, Course& course)>;
  bool run(Course course, const StopFlag& stop, Gene* genes, const Review& review = {});

 private:
  void perform(const Position& at, Phase phase, const StopFlag& stop);

  const Model& model_;
  const Kernel& kernel_;
  int threads_;
  int band_;  // rows
  Run run_;
  std::unique_ptr<cpu::Line[]> memory_;
  ThreadPool pool_;
};

}  // namespace qap::soft
