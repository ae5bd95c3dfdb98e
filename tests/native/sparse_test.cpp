// The sparse engine against the definition of the cost, for every kind of distances and option.
#include <algorithm>
#include <thread>

#include "native/harness.hpp"
#include "search/instruction_sets.hpp"
#include "search/search.hpp"
#include "sparse/engine.hpp"
#include "sparse/matching/overlap.hpp"
#include "sparse/pairing.hpp"
#include "sparse/repair.hpp"

namespace {

using namespace qap;
using namespace qap::sparse;

enum class Kind : std::uint8_t {
  kTable,
  kOneWayTable,
  kLinks,
  kOneWayLinks,
  kTorus,
  kTorusTable,
  kPoints,
  kTiers
};
constexpr Kind kKinds[] = {Kind::kTable, Kind::kOneWayTable, Kind::kLinks,  Kind::kOneWayLinks,
                           Kind::kTorus, Kind::kTorusTable,  Kind::kPoints, Kind::kTiers};
enum Option : std::uint8_t {
  kPins = 1,
  kLinear = 2,
  kMask = 4,
  kSpare = 8,
  kLoops = 16,
  kSecondTerm = 32,  // of another kind
  kAll = 63
};

// Up to `degree` entries a row, from `low` up to `high`.
Rows random_rows(int rows, int columns, int degree, int low, int high, Random random) {
  Rows result;
  for (int i = 0; i < rows; ++i) {
    for (int k = 0; k < degree; ++k) {
      const int column = random[i][k].below(columns);
      const bool is_new = std::count(result.columns.begin() + result.starts.back(),
                                     result.columns.end(), column) == 0;
      if (column != i && is_new) result.add(column, low + random[i][k][0].below(high - low));
    }
    result.end_row();
  }
  return in_order(result, columns);
}

// On rows x columns locations.
class Sample {
 public:
  Sample(int rows, int columns, Kind kind, int options, Random random) : n_(rows * columns) {
    const int movable = input_.movable = n_ - ((options & kPins) != 0 ? 1 + n_ / 40 : 0);
    const int real = (options & kSpare) != 0 ? n_ - n_ / 3 : n_;
    for (int t = 0; t < ((options & kSecondTerm) != 0 ? 2 : 1); ++t) {
      Rows& flow = input_.terms.emplace_back().flow =
          random_rows(real, real, 3, 1, 20, random[10 * t]);
      flow.starts.resize(n_ + 1, flow.entries());
      make_distances(rows, columns, kKinds[(static_cast<int>(kind) + t * (1 + options % 3)) % 8],
                     random[10 * t + 1]);
    }
    if ((options & kLinear) != 0)
      input_.linear = random_rows(movable, movable, 3, -40, 40, random[2]);
    if ((options & kMask) != 0) {
      Rows own;
      for (int i = 0; i < movable; ++i) {
        own.add(i, 1);
        own.end_row();
      }
      input_.allowed = combined(own, random_rows(movable, movable, 5, 1, 2, random[3]), 1);
    }
    if ((options & kLoops) == 0) return;
    Loops& loops = input_.loops.emplace_back();
    for (int i = 0; i < movable; ++i) {
      loops.of_facility.push_back(random[4][i].below(9) - 2);
      loops.of_location.push_back(random[5][i].below(9) - 2);
    }
  }

  Problem problem() const {
    return {input_, [] {}};
  }

  bool obeys(const Permutation& p) const {
    const Entries allowed(input_.allowed, n_);
    for (int i = 0; i < input_.allowed.size(); ++i) {
      if (allowed(i, static_cast<int>(p[i])) == 0) return false;
    }
    return true;
  }

  Cost cost(const Permutation& p) const {
    const auto place = [&](int i) { return i < input_.movable ? static_cast<int>(p[i]) : i; };
    Cost sum = 0;
    for (int i = 0; i < n_; ++i) {
      for (std::size_t t = 0; t < distances_.size(); ++t)
        input_.terms[t].flow.each(
            i, [&](int j, Cost flow) { sum += flow * distances_[t](place(i), place(j)); });
      if (i < input_.linear.size()) {
        input_.linear.each(
            i, [&](int location, Cost cost) { sum += location == place(i) ? cost : 0; });
      }
      if (i < input_.movable && !input_.loops.empty())
        sum += input_.loops[0].of_facility[i] * input_.loops[0].of_location[p[i]];
    }
    return sum;
  }

 private:
  void make_distances(int rows, int columns, Kind kind, Random random) {
    auto& stored = input_.terms.back().distances;
    auto& distance = distances_.emplace_back();
    Points points{{rows, columns}, {}, false};
    Tiers tiers{{{}, identity(n_)}, {9, 2}};
    for (int a = 0; a < n_; ++a) {
      points.coordinates.insert(points.coordinates.end(), {a / columns, a % columns});
      tiers.groups[0].push_back(a / columns);
    }
    if (kind == Kind::kPoints) {
      points = {{0, 0}, points.coordinates, true};
      for (int k = 0; k < 2 * n_; ++k) points.coordinates[k] = random[k].below(100'000);
    }
    stored = points;
    distance = [points](int a, int b) { return points.distance(a, b); };
    if (kind == Kind::kTiers) {
      stored = tiers;
      distance = [columns](int a, int b) { return a / columns == b / columns ? 2 : 9; };
    } else if (kind == Kind::kLinks || kind == Kind::kOneWayLinks) {
      Rows links = random_rows(n_, n_, 3, -9, 2, random);
      if (kind == Kind::kLinks) links = combined(links, transposed(links, n_), 1);
      stored = links;
      distance = Entries(links, n_);
    } else if (kind == Kind::kTable || kind == Kind::kOneWayTable) {
      distance = [random, kind](int a, int b) {
        return (kind == Kind::kTable ? random[lesser(a, b)][greater(a, b)] : random[a][b])
                   .below(50) -
               5;
      };
    }
    if (kind != Kind::kTable && kind != Kind::kOneWayTable && kind != Kind::kTorusTable) return;
    std::vector<Cost>& table = tables_.emplace_back();
    for (int k = 0; k < n_ * n_; ++k) table.push_back(-distance(k / n_, k % n_));
    stored = DenseDistances{table.data(), identity(n_), -1};
  }

  int n_;
  Input input_{};
  std::vector<std::vector<Cost>> tables_;
  std::vector<std::function<Cost(int, int)>> distances_;
};

Permutation unmoved(int n) {
  const Indices order = identity(n);
  return {order.begin(), order.end()};
}

Solution search(const Problem& problem, int generations, int threads = 1,
                const std::string& isa = "portable") {
  Search search(sparse_engine(problem, 7, {}, threads, isa));
  search.run({generations}, StopFlag{false});
  return search.engine().best(0);
}

// The engine's costs are the sample's, less a constant.
void expect_sound(const Sample& sample, const Problem& problem, const Solution& found) {
  const Permutation plain = unmoved(problem.size());
  const auto engine = sparse_engine(problem, 0, {}, 1, "portable");
  EXPECT(engine->cost(found.places) == found.cost && found.cost >= problem.bound());
  EXPECT(sample.cost(found.places) - sample.cost(plain) == found.cost - engine->cost(plain));
  EXPECT(sample.obeys(found.places));
}

TEST(every_option_finds_the_optimum_of_a_small_problem) {
  for (const Kind kind : kKinds) {
    for (int options = 0; options <= kAll; ++options) {
      const Sample sample(2, 3, kind, options, Random(options));
      const Problem problem = sample.problem();
      Cost best = kNoCost;
      Permutation p = unmoved(problem.size());
      do {
        if (sample.obeys(p)) best = lesser(best, sample.cost(p));
      } while (std::next_permutation(p.begin(), p.end()));
      const Solution found = search(problem, 5);
      expect_sound(sample, problem, found);
      EXPECT(sample.cost(found.places) == best);
    }
  }
}

TEST(threads_and_instruction_sets_do_not_change_the_path) {
  for (const Kind kind : kKinds) {
    for (const int options : {0, int{kAll}}) {
      const Sample sample(11, 13, kind, options, Random(1));
      const Problem problem = sample.problem();
      const Solution found = search(problem, 2);
      expect_sound(sample, problem, found);
      for (const std::string& isa : instruction_sets()) {
        EXPECT(search(problem, 2, 3, isa).places == found.places);
        if (!problem.is_matching()) break;
      }
    }
  }
}

// Beyond these sizes, regions, smoothing and candidates are shared out.
TEST(threads_do_not_change_the_path_of_a_large_problem) {
  for (const auto& [kind, options] :
       {std::pair(Kind::kTorus, int{kPins}), std::pair(Kind::kTiers, int{kAll})}) {
    const Sample sample(67, 73, kind, options, Random(2));
    const Problem problem = sample.problem();
    const Solution found = search(problem, 2);
    expect_sound(sample, problem, found);
    EXPECT(search(problem, 2, 3).places == found.places);
  }
}

TEST(pins_spread_through_a_large_matching_on_any_threads) {
  constexpr int kSize = 4500;
  constexpr int kMovable = 4200;
  Input input{};
  Term& term = input.terms.emplace_back();
  input.movable = kMovable;
  term.flow = random_rows(kSize, kSize, 4, 1, 3, Random(3));
  // Some more links, so that growth has no copy to find.
  const Rows links = combined(random_rows(kSize, kSize, 1, -2, -1, Random(4)), term.flow, -1);
  term.flow = combined(term.flow, random_rows(kSize, kSize, 1, 1, 2, Random(5)), 1);
  term.distances = links;
  const Problem problem(input, [] {});
  const Solution found = search(problem, 1, 3);
  int right = 0;
  for (int i = 0; i < kMovable; ++i) right += static_cast<int>(found.places[i]) == i ? 1 : 0;
  EXPECT(right > kMovable * 0.99);
  EXPECT(search(problem, 1).places == found.places);
}

TEST(stopped_threads_leave_the_island_as_it_was_and_hand_back_its_best) {
  for (const Kind kind : kKinds) {
    const Sample sample(40, 41, kind, kAll, Random(6));
    const Problem problem = sample.problem();
    const auto engine = sparse_engine(problem, 7, {}, 2, "portable");
    StopFlag stop{false};
    for (int microseconds = 0; engine->best_unfinished().places.empty(); microseconds += 200) {
      stop = false;
      engine->start(0, {});
      std::thread stopper([&] {
        std::this_thread::sleep_for(std::chrono::microseconds(microseconds));
        stop = true;
      });
      const bool finished = engine->step(0, 1, stop);
      stopper.join();
      EXPECT(engine->standing(0).generation == (finished ? 1 : 0));
    }
    expect_sound(sample, problem, engine->best_unfinished());
  }
}

TEST(a_shuffled_lattice_is_recognised_and_a_near_miss_is_not) {
  for (const Points& shape :
       {Points{{0, 0}, {5, 4}}, Points{{3, 4, 0}, {3, 4, 2}}, Points{{7, 0}, {7, 3}}}) {
    Points points{shape.periods, {}};
    int n = 1;
    for (const Cost side : shape.coordinates) n *= static_cast<int>(side);
    for (Cost cell : shuffled(n, Random(n))) {
      for (const Cost side : shape.coordinates)
        points.coordinates.push_back(std::exchange(cell, cell / side) % side);
    }
    std::vector<Cost> table(static_cast<std::size_t>(n) * n);
    for (int k = 0; k < n * n; ++k) table[k] = 4 + 3 * points.distance(k / n, k % n);
    Input input{};
    Term& term = input.terms.emplace_back();
    input.movable = n;
    term.flow = random_rows(n, n, 2, 1, 5, Random(1));
    term.distances = DenseDistances{table.data(), identity(n), 1};
    EXPECT(Problem(input, [] {}).level().points != nullptr);
    table[n * n - 2] = ++table[n * n - 1 - n];
    EXPECT(Problem(input, [] {}).level().points == nullptr);
  }
}

TEST(the_filter_of_links_misses_none_and_seldom_errs) {
  for (const int n : {2880, 2944}) {
    const Rows links = random_rows(n, n, 5, 1, 2, Random(n));
    const LinkFilter filter(links);
    int passed = 0;
    for (int a = 0; a < n; ++a) {
      links.each(a, [&](int b, Cost) { EXPECT(LinkFilter::has(filter.row(a), b) == 1); });
      for (int b = 0; b < n; ++b) passed += LinkFilter::has(filter.row(a), b);
    }
    EXPECT(filter.is_exact() == (n == 2880));
    EXPECT(passed - links.entries() <= (filter.is_exact() ? 0 : n * n / 200));
  }
}

TEST(an_island_saved_without_accounts_goes_on) {
  const Sample sample(5, 6, Kind::kLinks, 0, Random(0));
  const Problem problem = sample.problem();
  const auto engine = sparse_engine(problem, 0, {}, 1, "portable");
  const StopFlag stop{false};
  engine->step(0, 1, stop);
  IslandState state = engine->save(0);
  const Cost before = engine->best(0).cost;
  state.words.resize(5);
  engine->load(0, state);
  EXPECT(engine->step(1, 2, stop) && engine->best(0).cost <= before);
  expect_sound(sample, problem, engine->best(0));
}

TEST(a_mask_is_repaired_or_its_conflict_is_named) {
  Places places = identity(4);
  EXPECT(repair({{0, 1, 3, 3, 3}, {1, 1, 3}, {1, 1, 1}}, places).empty());
  EXPECT((places == Places{1, 3, 2, 0}));
  EXPECT((repair({{0, 1, 2, 2, 2}, {1, 1}, {1, 1}}, places) == Indices{1, 0}));
}

TEST(a_damaged_island_is_refused) {
  const Problem problem = Sample(2, 3, Kind::kTorus, 0, Random(0)).problem();
  const auto engine = sparse_engine(problem, 0, {}, 1, "portable");
  IslandState state = engine->save(0);
  state.words[0] = 1;
  state.genes[0] = 5;
  test::expect_mention(test::error_of([&] { engine->load(0, state); }), "not a permutation");
  state.words[1] = -1;
  test::expect_mention(test::error_of([&] { engine->load(0, state); }), "damaged");
}

}  // namespace
