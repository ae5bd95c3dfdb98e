#include "recipes/twinning.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cellular/swaps.hpp"
#include "cellular/tuning.hpp"
#include "simd/aligned.hpp"

namespace qap::cpu {
namespace {

constexpr int kNear = 8;      // locations for each
constexpr int kBatch = 1024;  // tries between two changes of the heat
constexpr int kDraws = 8 * kBatch;
constexpr int kBatchesToAnyReach = 4;  // the others have the leading one
constexpr double kHeatStep = 0.02;     // at most, in a batch

// The likest rows belong to locations at one extreme or the other of a location's own distances.
template <class Entry>
void append_nearest(const Matrices<Entry>& m, int a, std::vector<TwinProblem::Near>& near) {
  const Entry* const own = m.distance(0, a);
  std::vector<std::pair<Entry, Gene>> others;
  for (int b = 0; b < m.n; ++b) {
    if (b != a) others.emplace_back(own[b], b);
  }
  if (2 * kNear < m.n - 1) {
    std::nth_element(others.begin(), others.begin() + kNear, others.end());
    std::nth_element(others.begin() + kNear, others.end() - kNear, others.end());
    others.erase(others.begin() + kNear, others.end() - kNear);
  }
  std::vector<std::pair<double, Gene>> unlikeness;
  const int stride = 1 + m.n / 512;
  for (const auto& [distance, b] : others) {
    double sum = 0;
    for (int l = 0; l < m.n; l += stride) {
      sum +=
          l == a || l == b ? 0 : static_cast<double>(std::abs(Cost{own[l]} - m.distance(0, b)[l]));
    }
    unlikeness.emplace_back(sum, b);
  }
  std::sort(unlikeness.begin(), unlikeness.end());
  for (int k = 0; k < kNear; ++k) {
    const Gene b = unlikeness[k % unlikeness.size()].second;
    near.push_back({own[b], b});
  }
}

// What a try reads, so that it can stay in registers.
template <class Entry, class Word>
struct Deltas {
  // Of swapping the facilities at two locations, which are that far apart in term 0. Twins get more
  // than any heat allows, since they are too common for a branch of their own.
  template <bool MayBeASum = true>
  Cost of(std::size_t a, std::size_t b, Cost distance) const {
    const std::size_t c = classes_at[a];
    const std::size_t d = classes_at[b];
    const Word* const of_c = fields + c * pitch;
    const Word* const of_d = fields + d * pitch;
    Word between = static_cast<Word>(tensions[c * classes + d]) * static_cast<Word>(distance);
    for (std::size_t t = 1; MayBeASum && t < symmetric_terms; ++t) {
      between += static_cast<Word>(tensions[(t * classes + c) * classes + d]) *
                 static_cast<Word>(distances[(t * n + a) * n + b]);
    }
    const Word delta = of_c[b] - of_c[a] + of_d[a] - of_d[b] + between;
    return static_cast<std::make_signed_t<Word>>(delta) + (Cost{c == d} << 62);
  }

  const Word* fields;
  const Gene* classes_at;
  const Cost* tensions;
  std::size_t pitch;
  std::size_t classes;
  std::size_t symmetric_terms;
  const Entry* distances;
  std::size_t n;
};

// field[c][l] is what a further member of class c would cost at location l.
template <class Entry, class Word>
class Fields {
 public:
  // If it is stopped, the fields are of no use.
  Fields(const TwinProblem& problem, const Gene* genes, const StopFlag& stop)
      : problem_(problem),
        m_(problem.view),
        pitch_(round_up(m_.n, kFieldStep)),
        genes_(genes, genes + m_.n),
        holders_(m_.n),
        classes_at_(m_.n),
        fields_(static_cast<std::size_t>(problem.classes()) * pitch_),
        factors_(problem.classes()) {
    for (int c = 0; c < problem.classes(); ++c) {
      for (int l = 0; l < m_.n; ++l)
        fields_[c * pitch_ + l] = static_cast<Word>(m_.placing(problem.firsts[c], l));
    }
    const std::vector<Entry> nowhere(pitch_);
    for (int i = 0; i < m_.n; ++i) {
      seat(i, genes[i]);
      for (int t = 0; t < m_.terms && !stop; ++t) {
        add(m_.distance(t, genes[i]), nowhere.data(),
            [&](int c) { return problem.flow(t, problem.class_of[i], c); });
      }
    }
  }

  const Gene* genes() const { return genes_.data(); }
  Cost distance(int a, int b) const { return m_.distance(0, a)[b]; }
  std::int64_t updates() const { return updates_; }
  Deltas<Entry, Word> deltas() const {
    return {fields_.data(),
            classes_at_.data(),
            problem_.tensions.data(),
            static_cast<std::size_t>(pitch_),
            static_cast<std::size_t>(problem_.classes()),
            m_.symmetric_terms,
            m_.distance(0, 0),
            static_cast<std::size_t>(m_.n)};
  }

  void swap(int a, int b) {
    for (int t = 0; t < m_.terms && classes_at_[a] != classes_at_[b]; ++t) {
      add(m_.distance(t, b), m_.distance(t, a), [&](int c) {
        return problem_.flow(t, classes_at_[a], c) - problem_.flow(t, classes_at_[b], c);
      });
    }
    const int from_a = holders_[a];
    seat(holders_[b], a);
    seat(from_a, b);
  }

 private:
  void seat(int facility, int location) {
    genes_[facility] = static_cast<Gene>(location);
    holders_[location] = static_cast<Gene>(facility);
    classes_at_[location] = problem_.class_of[facility];
  }

  // Both factors are transposed, which in an antisymmetric term changes two signs.
  template <class Factor>
  void add(const Entry* plus, const Entry* minus, Factor factor_of) {
    for (int c = 0; c < problem_.classes(); ++c) {
      factors_[c] = factor_of(c);
      updates_ += factors_[c] != 0 ? 1 : 0;
    }
    problem_.update(plus, minus, m_.n, factors_.data(), problem_.classes(), fields_.data());
  }

  const TwinProblem& problem_;
  Matrices<Entry> m_;
  int pitch_;
  std::vector<Gene> genes_;
  std::vector<Gene> holders_;
  std::vector<Gene> classes_at_;
  Aligned<Word> fields_;
  std::vector<Cost> factors_;
  std::int64_t updates_ = 0;
};

// A move takes a facility to a near location, to that of another mover, or anywhere.
enum Reach : std::uint8_t { kToNear, kToAMover, kAnywhere, kReaches };

template <class Entry, class Word>
class TwinAnnealer {
 public:
  TwinAnnealer(const TwinProblem& problem, Gene* genes, const StopFlag& stop)
      : problem_(problem),
        n_(problem.view.n),
        best_(genes),
        stop_(stop),
        fields_(problem, genes, stop) {}

  std::int64_t ticks() const { return 12 * tries_ + fields_.updates() * (16 + n_ / 4); }

  // Takes improving swaps until there are none.
  void descend() {
    for (bool has_gained = true; has_gained;) {
      has_gained = false;
      for (const Gene mover : problem_.movers) {
        if (stop_) return;
        for (int b = 0; b < n_; ++b) {
          const int a = fields_.genes()[mover];
          if (fields_.deltas().of(a, b, fields_.distance(a, b)) >= 0) continue;
          fields_.swap(a, b);
          has_gained = true;
        }
        tries_ += n_ / 2;
      }
    }
  }

  // From a local optimum, and back to the best that it has seen. The heat is steered to a falling
  // share of uphill moves, so the costs' scale does not matter.
  void anneal(std::int64_t budget, Random random) {
    const bool is_hot = random[-1].below(2) == 0;
    const std::int64_t first = ticks();
    const double first_share = tuning::rising_twins(0, is_hot);
    const float for_near = heat_for(first_share, kToNear, random[-2]);
    const float for_anywhere = heat_for(first_share, kAnywhere, random[-3]);
    // Without a geometry, near locations are no better than any others, and far too few.
    const Reach leader = for_near < for_anywhere / 2 ? kToNear : kAnywhere;
    const double thinning = leader == kToNear ? 1 : lesser(1.0, tuning::kMostTwinPlaces / n_);
    float heat = leader == kToNear ? for_near : for_anywhere;
    if (thinning < 1) heat = heat_for(first_share * thinning, kAnywhere, random[-4]);
    for (int batch = 0; ticks() - first < budget && !stop_; ++batch) {
      const Reach reach = batch % kBatchesToAnyReach == 0
                              ? static_cast<Reach>(batch / kBatchesToAnyReach % kReaches)
                              : leader;
      int rises = 0;
      try_batch(reach, random[batch], [&, heat](int a, int b, Cost delta, float level) {
        if (__builtin_expect(static_cast<float>(delta) < heat * level, 0))
          rises += take(a, b, delta);
      });
      if (reach != leader) continue;
      const double done =
          lesser(static_cast<double>(ticks() - first) / static_cast<double>(budget), 1.0);
      const double wanted = kBatch * thinning * tuning::rising_twins(done, is_hot);
      heat *= static_cast<float>(1 + kHeatStep * tuning::lack_of_heat(wanted, rises));
      heat = clamped(heat, kCoolest, kHottest);
    }
    for (int i = 0; i < n_ && least_ < cost_ && !stop_; ++i)
      fields_.swap(fields_.genes()[i], best_[i]);
  }

  // After a stop, the way back to the best may be unfinished, and that best is already in place.
  void hand_in() {
    if (!stop_ || cost_ <= least_) std::copy_n(fields_.genes(), n_, best_);
  }

 private:
  static constexpr float kCoolest = 0x1p-6F;
  static constexpr float kHottest = 0x1p55F;

  // At which that share of the tries would now go uphill.
  float heat_for(double share, Reach reach, Random random) {
    std::vector<float> heats;
    for (int batch = 0; batch * kBatch * share < 6; ++batch) {
      try_batch(reach, random[batch], [&](int /*a*/, int /*b*/, Cost delta, float level) {
        heats.push_back(delta > 0 ? static_cast<float>(delta) / level : kHottest);
      });
    }
    const auto last = heats.begin() + static_cast<int>(share * static_cast<double>(heats.size()));
    std::nth_element(heats.begin(), last, heats.end());
    return *last;
  }

  template <class Judge>
  void try_batch(Reach reach, Random random, Judge judge) {
    const auto with = [&](auto is_a_sum) {
      if (reach == kToNear) try_batch_of<kToNear, is_a_sum>(random, judge);
      if (reach == kToAMover) try_batch_of<kToAMover, is_a_sum>(random, judge);
      if (reach == kAnywhere) try_batch_of<kAnywhere, is_a_sum>(random, judge);
    };
    problem_.view.symmetric_terms > 1 ? with(std::true_type{}) : with(std::false_type{});
    tries_ += kBatch;
  }

  template <Reach Which, bool IsASum, class Judge>
  __attribute__((noinline)) void try_batch_of(Random random, Judge judge) {
    const auto some = [&](int key) { return &problem_.draws[random[key].below(kDraws - kBatch)]; };
    const TwinProblem::Draw* const who = some(0);
    const TwinProblem::Draw* const where = some(1);
    const Gene* const genes = fields_.genes();
    const TwinProblem::Near* const near = problem_.near.data();
    const Deltas<Entry, Word> deltas = fields_.deltas();
    for (int k = 0; k < kBatch; ++k) {
      const int a = genes[who[k].mover];
      const TwinProblem::Near& beside = near[a * kNear + where[k].place % kNear];
      const int b = Which == kToNear     ? beside.location
                    : Which == kToAMover ? genes[where[k].mover]
                                         : where[k].place / kNear;
      judge(a, b,
            deltas.template of<IsASum>(a, b,
                                       Which == kToNear ? beside.distance : fields_.distance(a, b)),
            where[k].level);
    }
  }

  // Returns 1 if the swap goes uphill.
  __attribute__((noinline)) int take(int a, int b, Cost delta) {
    if (delta > 0 && cost_ < least_) {
      least_ = cost_;
      std::copy_n(fields_.genes(), n_, best_);
    }
    fields_.swap(a, b);
    cost_ += delta;
    return delta > 0 ? 1 : 0;
  }

  const TwinProblem& problem_;
  int n_;
  Gene* best_;
  const StopFlag& stop_;
  Fields<Entry, Word> fields_;
  Cost cost_ = 0;  // against that at which the annealing began
  Cost least_ = kNoCost;
  std::int64_t tries_ = 0;
};

}  // namespace

TwinProblem::TwinProblem(const Problem& problem, const std::string& instruction_set,
                         const StopFlag& stop)
    : view(problem.view()),
      width(problem.width()),
      update(field_update_for(width, instruction_set)) {
  const int n = view.n;
  std::vector<Gene> lasts(classes());
  std::vector<int> sizes(classes());
  for (int i = 0; i < n; ++i) {
    const bool is_first = view.kinds[i] == i;
    class_of.push_back(is_first ? static_cast<Gene>(firsts.size()) : class_of[view.kinds[i]]);
    if (is_first) firsts.push_back(static_cast<Gene>(i));
    lasts[class_of[i]] = static_cast<Gene>(i);
    ++sizes[class_of[i]];
  }
  const auto largest = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
  for (int i = 0; i < n; ++i) {
    if (class_of[i] != largest) movers.push_back(static_cast<Gene>(i));
  }
  with_matrices(view, [&](const auto& m) {
    for (int t = 0; t < m.terms; ++t) {
      for (const Gene i : firsts) {
        for (const Gene j : lasts) flows.push_back(m.flow(t, i)[j]);
      }
    }
    for (int a = 0; a < n && !stop; ++a) append_nearest(m, a, near);
  });
  for (int k = 0; k < kDraws; ++k) {
    const Random random(k);
    const int halvings_in_256ths = 64 * 256 - log2_in_256ths(random.bits() | 1);
    draws.push_back({movers[random[0].below(static_cast<int>(movers.size()))],
                     static_cast<Gene>(random[1].below(n * kNear)),
                     static_cast<float>(halvings_in_256ths) / 256});
  }
  for (int t = 0; view.is_symmetric(t); ++t) {
    for (int c = 0; c < classes(); ++c) {
      for (int d = 0; d < classes(); ++d)
        tensions.push_back(2 * flow(t, c, d) - flow(t, c, c) - flow(t, d, d));
    }
  }
}

std::int64_t anneal_twins(const TwinProblem& problem, std::int64_t ticks, Random random,
                          const StopFlag& stop, Gene* genes) {
  return with_types(problem.width, [&](auto types) {
    using Types = decltype(types);
    TwinAnnealer<typename Types::Entry, FieldWord<typename Types::Word>> annealer(problem, genes,
                                                                                  stop);
    annealer.descend();
    annealer.anneal(ticks, random);
    annealer.descend();
    annealer.hand_in();
    return annealer.ticks();
  });
}

}  // namespace qap::cpu
