// The presolve, block plans and the exchange between islands, against their definitions.
#include <cmath>
#include <numeric>

#include "blocks/homes.hpp"
#include "blocks/pulls.hpp"
#include "exact/assignment.hpp"
#include "native/harness.hpp"
#include "presolve/auction.hpp"
#include "presolve/in_full.hpp"
#include "presolve/in_rows.hpp"
#include "presolve/offsets.hpp"
#include "presolve/placing.hpp"
#include "presolve/repair.hpp"
#include "problem/checks.hpp"
#include "search/archipelago.hpp"
#include "search/instruction_sets.hpp"
#include "sparse/engine.hpp"
#include "sparse/pairing.hpp"

using namespace qap;
using namespace qap::presolve;
using Storage = Matrix::Storage;

static void no_pause() {}

// Small, with a large common part, too large to be searched exactly, and with no last decimal.
static Values values_of(int kind, std::size_t count, int zeros_in_four, Random random) {
  const auto small = [&](std::size_t k) -> Cost {
    const Random own = random[static_cast<int>(k)];
    return own[0].below(4) < zeros_in_four ? 0 : 1 + own[1].below(9);
  };
  if (kind == 3) {
    return made<double>(count, no_pause, [&](std::size_t k) { return std::sqrt(small(k)); });
  }
  return made<Cost>(count, no_pause, [&](std::size_t k) {
    return kind == 0 ? small(k) : kind == 1 ? small(k) + 100'000 : small(k) * 123'456'789'012'345;
  });
}

static Matrix table_of(int rows, int columns, Random random) {
  const auto count = static_cast<std::size_t>(rows) * columns;
  const int kind = random[0].below(2) == 0 ? 0 : random[1].below(4);
  Matrix full{Storage::kFull, rows, columns, values_of(kind, count, random[2].below(4), random[3])};
  if (random[4].below(2) == 0) return full;
  const Foreground part =
      foreground(full, sparse::identity(rows), sparse::identity(columns), Cost{0}, true, no_pause);
  Matrix listed{Storage::kRows, rows, columns, part.values};
  listed.starts = array_of(part.pattern.starts);
  listed.indices = array_of(part.pattern.columns);
  return listed;
}

static Matrix distances_of(int n, Random random) {
  const int kind = random[-1].below(4);
  if (kind < 2) return table_of(n, n, random);
  if (kind == 2) {
    const auto coordinate = [&](std::size_t k) {
      return k / 2 == std::size_t{1} * n ? 7 : random[static_cast<int>(k)].below(7);
    };
    return {Storage::kManhattan, n, n, made<Cost>(2 * n + 2, no_pause, coordinate)};
  }
  Matrix tiers{Storage::kTiers, n, n, array_of<Cost>({9, 2})};
  tiers.indices = made<int>(std::size_t{2} * n, no_pause, [&](std::size_t k) {
    const auto l = static_cast<int>(k);
    return l < n ? l / 3 : l - n;
  });
  return tiers;
}

// The assignment `lawful` obeys its pins and its mask.
static Given given_of(Random random, Indices& lawful) {
  const int n = 4 + random[0].below(40);
  const int count = n - random[1].below(2) * random[2].below(3);
  Given given{{{table_of(count, count, random[3]), distances_of(n, random[4])}}, {}, {}, {}, {}};
  for (int t = random[12].below(6); t > 2; --t) {
    Term& term = given.terms.emplace_back(
        Term{table_of(count, count, random[13][t]), distances_of(n, random[14][t])});
    if (!term.distance.is_table() || t == 3) continue;
    Matrix& side = t == 4 ? term.flow : term.distance;
    side.storage = Storage::kClique;
    side.values = array_of<Cost>({3});
    side.indices = array_of<int>({side.rows - 1});
  }
  given.sign = random[5].below(2) == 0 ? 1 : -1;
  if (random[6].below(2) == 0) given.linear = table_of(count, n, random[7]);
  lawful = sparse::shuffled(n, random[8]);
  lawful.resize(count);
  for (int i = 2; i < count && random[9].below(2) == 0; i += 2) {
    given.pinned.push_back(i);
    given.pins.push_back(lawful[i]);
  }
  if (random[10].below(2) == 0) return given;
  given.allowed.emplace().in_full = made_by_rows<bool>(count, n, no_pause, [&](int i, bool* row) {
    for (int l = 0; l < n; ++l) row[l] = l == lawful[i] || random[11][i][l].below(2) == 0;
  });
  return given;
}

static long double plain_cost(const Given& given, const Indices& places) {
  std::vector<double> flows(given.facility_count());
  std::vector<double> row(given.location_count());
  long double cost = 0;
  for (int i = 0; i < given.facility_count(); ++i) {
    for (const auto& [flow, distance] : given.terms) {
      flow.read_row(i, flows.data());
      distance.read_row(places[i], row.data());
      for (int j = 0; j < flow.rows; ++j) cost += 1.0L * flows[j] * row[places[j]];
    }
    if (given.linear) given.linear->read_row(i, row.data());
    cost += given.linear ? row[places[i]] : 0;
  }
  return cost;
}

// Two assignments' costs must differ as they do for the caller, within the stated error.
template <class CostOf>
static void expect_like_costs(const Presolved& presolved, const Rounding& rounding,
                              CostOf cost_of) {
  const Indices a = presolved.feasible(Random(1)).locations;
  Indices b = presolved.feasible(Random(2)).locations;
  if (!presolved.has_mask()) std::rotate(b.begin(), b.begin() + 1, b.end());
  const Given& given = presolved.given();
  const long double scale = std::ldexp(std::pow(10.0L, rounding.decimals), rounding.shift);
  const long double first = plain_cost(given, presolved.decode(a)) * scale;
  const long double change = given.sign * (first - plain_cost(given, presolved.decode(b)) * scale);
  const long double noise = std::abs(first) * 1e-17L;
  EXPECT(std::abs(change - (cost_of(a) - cost_of(b))) <= 2 * rounding.error + noise);
}

TEST(both_forms_of_a_presolved_problem_cost_what_the_given_one_does) {
  int exact = 0;
  for (int seed = 0; seed < 300; ++seed) {
    Indices lawful;
    const Presolved presolved(given_of(Random(seed), lawful));
    const int n = presolved.size();
    const FullForm full = in_full(presolved, no_pause);
    exact += full.rounding.error == 0 ? 1 : 0;
    expect_like_costs(presolved, full.rounding, [&](const Indices& genes) {
      const Squares<Cost>& m = full.matrices;
      Cost cost = 0;
      for (int i = 0; i < n; ++i) {
        for (std::size_t first = 0; first < m.flow.size; first += std::size_t{1} * n * n) {
          for (int j = 0; j < n; ++j)
            cost += row_of(m.flow.data + first, i, n)[j] *
                    row_of(m.distance.data + first, genes[i], n)[genes[j]];
        }
        cost += m.linear.size != 0 ? m.linear[i * n + genes[i]] : 0;
      }
      return cost;
    });
    const RowForm rows = in_rows(presolved, find_structure(presolved.given(), no_pause), no_pause);
    const auto engine = sparse::sparse_engine(*rows.problem, 0, {}, 1, instruction_sets().front());
    expect_like_costs(presolved, rows.rounding, [&](const Indices& genes) {
      return engine->cost({genes.begin(), genes.end()});
    });
  }
  EXPECT(100 < exact && exact < 280);
}

TEST(a_repair_obeys_every_rule_and_leaves_a_lawful_assignment_alone) {
  for (int seed = 0; seed < 300; ++seed) {
    Indices lawful;
    const Presolved presolved(given_of(Random(seed), lawful));
    const Given& given = presolved.given();
    const Indices feasible = presolved.decode(presolved.feasible(Random(0)).locations);
    EXPECT(repaired(given, lawful, feasible) == lawful);
    const Indices mended = repaired(given, sparse::identity(given.facility_count()), feasible);
    EXPECT(presolved.decode(presolved.encode(mended)) == mended);
    EXPECT(presolved.obeys(presolved.encode(mended)));
  }
}

TEST(a_polish_never_makes_an_assignment_worse) {
  for (int seed = 0; seed < 40; ++seed) {
    Indices lawful;
    const Presolved presolved(given_of(Random(seed), lawful));
    const Indices start = presolved.encode(lawful);
    const std::vector<Gene> genes =
        polished(presolved, {start.begin(), start.end()}, false, INFINITY);
    const Indices better(genes.begin(), genes.end());
    const Given& given = presolved.given();
    const long double before = given.sign * plain_cost(given, lawful);
    EXPECT(presolved.obeys(better));
    EXPECT(given.sign * plain_cost(given, presolved.decode(better)) <=
           before + std::abs(before) * 1e-12L);
  }
}

TEST(the_cheapest_placing_is_found_once_more_than_half_of_them_have_a_cost) {
  const Matrix none{Storage::kFull, 2, 2, array_of<Cost>({0, 0, 0, 0})};
  const auto placing = [&](std::vector<Cost> costs, int sign) {
    const Matrix linear{Storage::kFull, 2, 2, array_of(std::move(costs))};
    return cheapest_placing(Presolved({{{none, none}}, linear, {}, {}, {}, sign}), no_pause);
  };
  EXPECT(!placing({5, 0, 0, 5}, 1));
  EXPECT(placing({5, 1, 0, 5}, 1) == Indices({1, 0}) &&
         placing({5, 1, 0, 5}, -1) == Indices({0, 1}));
}

TEST(a_placing_that_takes_too_long_is_finished_greedily) {
  for (const int n : {300, 900}) {  // products take steps in proportion to the cube of n
    const auto product = [&](std::size_t k) {
      return static_cast<Cost>((k / n + 1) * (k % n + 1));
    };
    const std::size_t count = std::size_t{1} * n * n;
    const Matrix none{Storage::kFull, n, n, array_of(std::vector<Cost>(count))};
    const Matrix linear{Storage::kFull, n, n, made<Cost>(count, no_pause, product)};
    const Indices genes =
        cheapest_placing(Presolved({{{none, none}}, linear, {}, {}, {}, 1}), no_pause)
            .value_or(Indices{});
    EXPECT(static_cast<int>(genes.size()) == n && is_permutation(genes.data(), n));
    EXPECT(std::is_sorted(genes.rbegin(), genes.rend()) == (n == 300));
  }
}

TEST(a_common_part_is_taken_out_where_most_entries_have_it_whatever_the_size) {
  for (const int n : {12, 30, 64, 65, 200}) {
    for (const int outliers_in_ten : {0, 3, 7}) {
      const auto entry = [&](std::size_t k) -> Cost {
        const Random random(k);
        const bool is_outlier = random[0].below(10) < outliers_in_ten;
        return is_outlier ? random[1].below(2'000'000) : 1'000'000 + random[1].below(1000);
      };
      Matrix matrix{Storage::kFull, n, n, made<Cost>(std::size_t{1} * n * n, no_pause, entry)};
      EXPECT(level_pairs(matrix, no_pause) == (outliers_in_ten < 5));
    }
  }
}

// Locations on a line, with a gap after the fourth.
struct Corridor {
  Corridor() {
    const auto at = [](int l) { return l < 4 ? l : l + 1; };
    for (int k = 0; k < 49; ++k) distance.push_back(std::abs(at(k / 7) - at(k % 7)));
  }

  blocks::Site site(Indices sizes) const {
    return {std::move(sizes), blocks::Plan(7, blocks::kEmpty), distance.data()};
  }

  std::vector<double> distance;
};

TEST(locations_touch_across_a_gap_where_nothing_lies_between_them) {
  const Corridor corridor;
  const auto all = [](const std::vector<double>& row, int) {
    return sparse::identity(static_cast<int>(row.size()));
  };
  const blocks::Pairs pairs = blocks::touching(corridor.distance.data(), 7, all);
  EXPECT(pairs.first == Indices({0, 1, 2, 3, 4, 5}) && pairs.second == Indices({1, 2, 3, 4, 5, 6}));
  EXPECT(blocks::pieces(5, {{4, 1}, {2, 4}}) == Indices({0, 1, 1, 3, 1}));
}

TEST(a_facility_of_the_wrong_size_sheds_its_outermost_cells_or_takes_the_nearest) {
  const Corridor corridor;
  const blocks::Site site = corridor.site({3, 3});
  EXPECT(blocks::cells_of(site, {-1, 0, 0, 0, 0, 1, -1}) == Indices({1, 2, 3, 4, 5, 6}));
  EXPECT(blocks::centres(site, {0, 0, 0, -1, -1, -1, -1}) == Indices({1, blocks::kEmpty}));
}

TEST(homes_are_regions_with_room_and_there_may_be_none) {
  const Corridor corridor;
  const Indices regions{0, 0, 0, 0, 1, 1, 1};
  const blocks::Plan plan{0, 0, 0, 1, 1, 1, 1};
  EXPECT(blocks::homes_near(corridor.site({3, 4}), regions, nullptr, plan) == Indices({1, 0}));
  EXPECT(!blocks::homes_near(corridor.site({2, 2, 2, 1}), {0, 0, 0, 1, 1, 1, 2}, nullptr, plan));
}

TEST(the_flows_between_two_facilities_cells_add_up_to_theirs) {
  const Corridor corridor;
  const double flow[] = {0, 12, 6, 0};
  const blocks::CellProblem cells =
      blocks::pulled(corridor.site({2, 1}), {flow, nullptr, true}, {1, 1}, false, no_pause);
  const std::vector<double> found(cells.flow.begin(), cells.flow.end());
  EXPECT(found == std::vector<double>({2.25, 2.25, 6, 2.25, 2.25, 6, 3, 3, 0}));
}

TEST(each_islands_best_replaces_the_next_ones_worst_unless_it_is_there) {
  const auto island = [](std::vector<Cost> costs, Place first) {
    return IslandState{{}, {}, {first, first + 1, first + 2, first + 3}, std::move(costs)};
  };
  const auto after = migrated({island({5, 9}, 0), island({7, 3}, 10), island({3, 4}, 20)});
  EXPECT(after[0].costs == std::vector<Cost>({5, 3}) && after[1].costs == after[0].costs);
  EXPECT(after[2].costs == std::vector<Cost>({3, 4}));
  EXPECT(after[0].genes == Permutation({0, 1, 20, 21}) &&
         after[1].genes == Permutation({0, 1, 12, 13}));
}

TEST(an_auction_finds_the_cheapest_assignment_and_avoids_what_is_forbidden) {
  for (const int n : {1, 2, 7, 60}) {
    std::vector<double> prices(n);  // those of the last problem mislead the next
    for (const int values : {1, 3, 1000}) {
      std::vector<Cost> whole;
      std::vector<double> costs;
      for (int k = 0; k < n * n; ++k) {
        const Random random = Random(n)[values][k];
        const bool is_forbidden = k % (n + 1) != 0 && random[0].below(3) == 0;
        whole.push_back(is_forbidden ? kNoCost : random[1].below(values));
        costs.push_back(is_forbidden ? HUGE_VAL : static_cast<double>(whole.back()));
      }
      const Indices columns = auction(costs.data(), prices, no_pause);
      double sum = 0;
      for (int i = 0; i < n; ++i) sum += costs[i * n + columns[i]];
      EXPECT(sparse::inverse(sparse::inverse(columns)) == columns);
      EXPECT(sum == static_cast<double>(exact::Assignment().solve(whole.data(), n)));
    }
  }
}

TEST(searches_on_threads_of_their_own_end_as_one_search_of_all_their_islands) {
  Indices lawful;
  const Presolved presolved(given_of(Random(1), lawful));
  const RowForm rows = in_rows(presolved, find_structure(presolved.given(), no_pause), no_pause);
  const auto search_of = [&](IslandRange islands) {
    return Search(sparse::sparse_engine(*rows.problem, 0, islands, 1, instruction_sets().front()));
  };
  Search whole = search_of({0, 2});
  Search first = search_of({0, 1});
  Search second = search_of({1, 1});
  for (const std::vector<Search*>& searches : {std::vector{&whole}, std::vector{&first, &second}}) {
    StopFlag stop{false};
    run_together(searches, {1}, stop);
    exchange_best(searches);
    run_together(searches, {2}, stop);
  }
  EXPECT(whole.live_generation() == 2);
  EXPECT(whole.engine().save(0).genes == first.engine().save(0).genes);
  EXPECT(whole.engine().save(1).genes == second.engine().save(0).genes);
}
