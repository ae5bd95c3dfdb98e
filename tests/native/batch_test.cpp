#include <numeric>
#include <set>
#include <thread>

#include "native/batches.hpp"
#include "native/harness.hpp"

using namespace test;

static Cost optimum_of(const Masked& masked) {
  std::vector<Gene> p(masked.sample.n);
  std::iota(p.begin(), p.end(), Gene{0});
  Cost optimum = kNoCost;
  do {
    if (masked.obeyed_by(p.data())) optimum = lesser(optimum, masked.sample.cost(p.data()));
  } while (std::next_permutation(p.begin(), p.end()));
  return optimum;
}

TEST(small_problems_of_every_kind_get_their_optimum) {
  Samples samples;
  for (int k = 0; k < 126; ++k)
    samples.add(Sample(1 + k % 7, kKinds[k % 3], k % 2 == 0 ? 4 : 99, k), k < 63 ? 100 : 50);
  batch::Batch batch(samples.request(batch::kByOwnRule), 1);
  batch.search({on_threads(1)}, StopFlag{false});
  int misses = 0;
  for (int k = 0; k < 126; ++k)
    misses += batch.answers().whole_costs[k] != optimum_of(samples[k]) ? 1 : 0;
  EXPECT(misses <= 1 && batch.finished() == 126);
}

TEST(the_samples_have_every_width) {
  const Samples samples = of_every_width(33);
  std::set<Width> widths;
  for (int k = 0; k < samples.request(1).count; ++k)
    widths.insert(batch::Entrant(samples.request(1), {k, {}}).problem().width());
  EXPECT(widths.size() == kWidths);
}

TEST(threads_searchers_and_instruction_sets_change_no_answer) {
  for (const int n : {9, 33}) {
    const Samples samples = of_every_width(n);
    const std::vector<Cost> expected = samples.answers_of({on_threads(1)}, 2);
    EXPECT(samples.answers_of({on_threads(3)}, 2) == expected);
    EXPECT(samples.answers_of({on_threads(1), on_threads(2)}, 2) == expected);
    for (const std::string& set : instruction_sets())
      EXPECT(samples.answers_of({batch::on_cpu(1, set)}, 2) == expected);
  }
}

TEST(threads_that_are_stopped_leave_true_answers_and_no_trace_in_the_final_ones) {
  Samples samples;
  for (int k = 0; k < 40; ++k) samples.add(Sample(6 + k % 9, Kind::kGeneral, 99, k), 70);
  batch::Batch batch(samples.request(8), 2);
  const batch::Answers& answers = batch.answers();
  for (int round = 0; round < 6; ++round) {
    StopFlag stop{false};
    stop.deadline = batch::Clock::now() + std::chrono::microseconds(500 * round);
    std::thread stopper([&] {
      std::this_thread::sleep_until(*stop.deadline);
      stop = true;
    });
    batch.search({on_threads(2)}, stop);
    stopper.join();
    for (int k = 0; k < 40; ++k) {
      const std::ptrdiff_t* row = row_of(answers.places.data(), k, answers.width);
      const std::vector<Gene> p(row, row + samples[k].sample.n);
      EXPECT(samples[k].obeyed_by(p.data()));
      EXPECT(samples[k].sample.cost(p.data()) == answers.whole_costs[k]);
    }
  }
  batch.search({on_threads(2)}, StopFlag{false});
  batch::Batch unbroken(samples.request(8), 1);
  unbroken.search({on_threads(1)}, StopFlag{false});
  EXPECT(answers.places == unbroken.answers().places);
}

TEST(the_problems_share_a_time_limit_from_the_smallest_up) {
  Samples samples;
  for (const int n : {9, 5, 7, 5}) samples.add(Sample(n, Kind::kSymmetric));
  batch::Batch batch(samples.request(1), 1);
  StopFlag stop{false};
  const batch::Clock::time_point began = batch::Clock::now();
  stop.deadline = began + std::chrono::hours(12);
  std::vector<std::pair<int, long>> shares;
  const auto take_all = [&](batch::Batch& queue, int /*searchers*/, const StopFlag& /*stop*/) {
    while (const std::optional<batch::Ticket> ticket = queue.take(1)) {
      shares.emplace_back(ticket->index,
                          std::chrono::round<std::chrono::hours>(ticket->deadline - began).count());
    }
    stop = true;
  };
  batch.search({{take_all}}, stop);
  EXPECT((shares == decltype(shares){{1, 3}, {3, 4}, {2, 6}, {0, 12}}));
}
