// Problems, settings and short runs for the tests and the benchmarks.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "cellular_host/engine.hpp"
#include "cpu/backend.hpp"
#include "search/instruction_sets.hpp"
#include "search/search.hpp"

namespace test {

using namespace qap;

// kGeneral: both matrices asymmetric, with diagonals, negative entries and a linear cost.
// kSparse: few, asymmetric flows, and many facilities with none, which are interchangeable.
enum class Kind : std::uint8_t { kSymmetric, kGeneral, kSparse };

struct Sample {
  Sample(int size, Kind kind, Cost range = 4, std::uint64_t seed = 0)
      : n(size), flow(static_cast<std::size_t>(n) * n), distance(flow) {
    const Random random(seed);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) {
        const Random key =
            kind == Kind::kSymmetric ? random[lesser(i, j)][greater(i, j)] : random[i][j];
        const auto draw = [&](int k) { return static_cast<Cost>(key[k].bits() % (range + 1)); };
        const bool is_empty = kind == Kind::kSparse && key[3].below(2 * n) > 1;
        const bool is_blank = kind != Kind::kGeneral && i == j;
        row_of(flow.data(), i, n)[j] =
            is_empty || is_blank ? 0 : draw(0) - (kind == Kind::kGeneral ? 1 : 0);
        row_of(distance.data(), i, n)[j] = is_blank ? 0 : draw(1);
        if (kind == Kind::kGeneral) linear.push_back(draw(2));
      }
    }
  }

  int terms() const { return static_cast<int>(flow.size()) / (n * n); }
  Input input() const {
    return {n,       flow.data(), distance.data(), linear.empty() ? nullptr : linear.data(),
            nullptr, terms()};
  }
  Problem problem(Width at_least = Width::k8x16) const { return {input(), false, at_least}; }

  // From the definition, with none of the engine's code.
  template <class Unsigned>
  Cost cost(const Unsigned* p) const {
    Cost total = 0;
    for (int i = 0; i < n; ++i) {
      if (!linear.empty()) total += row_of(linear.data(), i, n)[p[i]];
      for (int first = 0; first < terms() * n; first += n) {
        for (int j = 0; j < n; ++j)
          total +=
              row_of(flow.data(), first + i, n)[j] * row_of(distance.data(), first + p[i], n)[p[j]];
      }
    }
    return total;
  }

  int n;
  std::vector<Cost> flow;
  std::vector<Cost> distance;
  std::vector<Cost> linear;
};

// The sum of the samples' terms, with the first one's linear costs.
inline Sample sum_of(Sample sum, const Sample& more) {
  sum.flow.insert(sum.flow.end(), more.flow.begin(), more.flow.end());
  sum.distance.insert(sum.distance.end(), more.distance.begin(), more.distance.end());
  return sum;
}

// So many terms, of which the first is of that kind and the others of each in turn.
inline Sample of_terms(int terms, int n, Kind kind, Cost range) {
  Sample sum(n, kind, range);
  for (int t = 1; t < terms; ++t)
    sum = sum_of(sum, Sample(n, static_cast<Kind>((t + 2) % 3), range, t));
  return sum;
}

// A mesh of facilities, some left out and the rest weighted up to `range`, on a torus of locations.
inline Sample mesh_on_torus(int rows, int columns, int range) {
  const int n = rows * columns;
  Sample sample(n, Kind::kSymmetric, 0);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      const int down = std::abs(i / columns - j / columns);
      const int across = std::abs(i % columns - j % columns);
      const bool linked = down + across == 1 && greater(i, j) < n - 3;
      row_of(sample.flow.data(), i, n)[j] = linked ? 1 + Random(i + j).below(range) : 0;
      row_of(sample.distance.data(), i, n)[j] =
          lesser(down, rows - down) + lesser(across, columns - across);
    }
  }
  return sample;
}

// The sample's matrices plus a constant for each block, for groups of about `size` scattered
// members. The distances have such groups, and with `on_both_sides` so have the flows.
inline Sample with_groups(Sample sample, int size, Cost spread, bool on_both_sides) {
  const int groups = sample.n / size;
  for (int k = 0; k < sample.n * sample.n; ++k) {
    const int a = k / sample.n % groups;
    const int b = k % sample.n % groups;
    const Random key = Random(7)[lesser(a, b)][greater(a, b)];
    if (a == b) continue;
    sample.distance[k] += spread * (1 + key[0].below(8));
    if (on_both_sides) sample.flow[k] += spread * key[1].below(8);
  }
  return sample;
}

// Its distances are those between random points of a square, along the axes, so nearly of low rank.
inline Sample between_points(Sample sample) {
  for (int k = 0; k < sample.n * sample.n; ++k) {
    const auto apart = [&](int axis) {
      return std::abs(Random(k / sample.n)[axis].below(50) - Random(k % sample.n)[axis].below(50));
    };
    sample.distance[k] = apart(0) + apart(1);
  }
  return sample;
}

// Facility i becomes a twin of facility i % classes.
inline Sample with_twins(Sample sample, int classes) {
  const Sample given = sample;
  for (int k = 0; k < sample.n * sample.n; ++k) {
    const int a = k / sample.n % classes;
    const int b = k % sample.n;
    sample.flow[k] = k / sample.n == b ? 0 : given.flow[a * sample.n + b % classes];
    if (!sample.linear.empty()) sample.linear[k] = given.linear[a * sample.n + b];
  }
  return sample;
}

// Each facility may take the location of its own number, and about so many per cent of the others.
struct Masked {
  Masked(Sample given, int percent)
      : sample(std::move(given)), allowed(new bool[sample.flow.size()]) {
    for (int k = 0; k < sample.n * sample.n; ++k) {
      allowed[k] = k / sample.n == k % sample.n || Random(k).below(100) < percent;
    }
  }

  Input input() const {
    Input input = sample.input();
    input.allowed = allowed.get();
    return input;
  }

  template <class Unsigned>
  bool obeyed_by(const Unsigned* p) const {
    return OneThread{}.sum(sample.n, [&](int i) { return allowed[i * sample.n + p[i]] ? 0 : 1; }) ==
           0;
  }

  Sample sample;
  std::unique_ptr<bool[]> allowed;
};

inline Cost least_cost_of(const Sample& sample) {
  std::vector<Gene> p(sample.n);
  std::iota(p.begin(), p.end(), Gene{0});
  Cost optimum = kNoCost;
  do {
    optimum = lesser(optimum, sample.cost(p.data()));
  } while (std::next_permutation(p.begin(), p.end()));
  return optimum;
}

constexpr Kind kKinds[] = {Kind::kSymmetric, Kind::kGeneral, Kind::kSparse};
constexpr Method kMethods[] = {Method::kPaper, Method::kMemetic};

inline Settings settings_for(Method method, Torus torus, std::uint64_t seed = 1) {
  return {method, torus, seed, to_chance(0.6), to_chance(0.01), to_chance(0.4)};
}

inline Settings all_soft(Torus torus) {
  Settings settings = settings_for(Method::kMemetic, torus);
  settings.local_search = LocalSearch::kSoft;
  return settings;
}

inline std::unique_ptr<Backend> on_cpu(const Problem& problem, const Settings& settings,
                                       IslandRange range = {}, int threads = 1) {
  return cpu::make_backend(problem, settings, range, threads,
                           cpu::table_maker(problem, instruction_sets().front()));
}

// Every word of every island, and each new best on the way there.
inline std::vector<Cost> trace(Search& search, int generations) {
  search.run({generations}, StopFlag{false});
  std::vector<Cost> words;
  std::vector<Improvement> improvements = search.take_findings().improvements;
  std::sort(improvements.begin(), improvements.end(), [](const auto& a, const auto& b) {
    return std::pair(a.generation, a.island) < std::pair(b.generation, b.island);
  });
  for (const Improvement& found : improvements) {
    words.insert(words.end(), {found.island, found.generation, found.cost});
  }
  for (int island = 0; island < search.engine().islands().count; ++island) {
    const IslandState state = search.engine().save(island);
    const Permutation best = search.engine().best(island).places;
    words.insert(words.end(), state.words.begin(), state.words.end());
    words.insert(words.end(), best.begin(), best.end());
    words.insert(words.end(), state.genes.begin(), state.genes.end());
    words.insert(words.end(), state.costs.begin(), state.costs.end());
  }
  return words;
}

inline std::vector<Cost> trace(const Problem& problem, std::unique_ptr<Backend> backend,
                               int generations) {
  Search search(cellular_engine(problem, std::move(backend)));
  return trace(search, generations);
}

}  // namespace test
