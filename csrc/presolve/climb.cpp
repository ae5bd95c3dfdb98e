#include "presolve/climb.hpp"

#include <cmath>
#include <numeric>

#include "common/random.hpp"
#include "presolve/auction.hpp"
#include "presolve/in_full.hpp"
#include "presolve/pulls.hpp"

namespace qap::presolve {
namespace {

constexpr int kMostClimbingSteps = 60;
constexpr int kSampledNodes = 96;
constexpr double kLeastLead = 0.25;  // noise has 2 / sqrt(kSampledNodes)
constexpr double kLikeLeads = 1.4;
constexpr double kLeastCorrelation = 0.7;  // from the second step on

using Reals = std::vector<double>;

double dot(const Reals& a, const Reals& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Scaled to entries of at most 1, with the mean of the others on the diagonal.
std::vector<Reals> sample_of(const Matrix& matrix) {
  const int count = lesser(matrix.rows, kSampledNodes);
  std::vector<Reals> sample(count, Reals(count));
  Reals row(matrix.columns);
  double top = 1e-300;
  for (int a = 0; a < count; ++a) {
    matrix.read_row(a * matrix.rows / count, row.data());
    for (int b = 0; b < count; ++b) {
      sample[a][b] = a == b ? 0 : row[b * matrix.rows / count];
      top = greater(top, std::abs(sample[a][b]));
    }
  }
  for (int a = 0; a < count; ++a) {
    for (double& entry : sample[a]) entry /= top;
    sample[a][a] = std::accumulate(sample[a].begin(), sample[a].end(), 0.0) / (count - 1);
  }
  return sample;
}

// The eigenvalue of most weight over the root of all their squares, in a centred sample. It is
// near -1 for distances, near 1 for likenesses, and near 0 for noise.
double lead_of(const Matrix& matrix) {
  std::vector<Reals> sample = sample_of(matrix);
  const std::size_t count = sample.size();
  for (int pass = 0; pass < 2; ++pass) {  // centres the rows, and turns it over
    std::vector<Reals> turned = sample;
    for (std::size_t a = 0; a < count; ++a) {
      const double mean =
          std::accumulate(sample[a].begin(), sample[a].end(), 0.0) / static_cast<double>(count);
      for (std::size_t b = 0; b < count; ++b) turned[b][a] = sample[a][b] - mean;
    }
    sample = std::move(turned);
  }
  double squares = 1e-12;
  Reals vector(count);
  for (std::size_t a = 0; a < count; ++a) {
    squares += dot(sample[a], sample[a]);
    vector[a] = Random(a).below(1024) - 511.5;
  }
  double lead = 0;
  for (int power = 0; power < 10; ++power) {
    Reals image(count);
    for (std::size_t a = 0; a < count; ++a) image[a] = dot(sample[a], vector) / std::sqrt(squares);
    lead = dot(vector, image) / (dot(vector, vector) + 1e-300);
    vector = std::move(image);
  }
  return lead;
}

// A matrix less its mean. Its diagonal carries on the trend of the rest, which makes the cost
// concave, and adds only a constant. Rows that only fill spare locations count as the mean.
struct Centred {
  Centred(const Array<double>& matrix, int n, double lead, bool is_padded, const Pause& pause)
      : sums(n) {
    std::vector<char> is_real(n, 1);
    for (int i = 0; i < n && is_padded; ++i) {
      const double* row = row_of(matrix.data, i, n);
      is_real[i] = std::any_of(row, row + n, [](double entry) { return entry != 0; }) ? 1 : 0;
    }
    const double real = greater<double>(std::accumulate(is_real.begin(), is_real.end(), 0), 2);
    const double sign = lead > 0 ? 1 : -1;
    double mean = 0;
    double nearest = 0;
    for (int i = 0; i < n; ++i) {
      if (i % 64 == 0) pause();
      const double* row = row_of(matrix.data, i, n);
      double top = -HUGE_VAL;
      for (int j = 0; j < n; ++j) {
        mean += j == i ? 0 : row[j] / real / (real - 1);
        top = j == i || is_real[j] == 0 ? top : greater(top, sign * row[j]);
      }
      nearest += is_real[i] == 0 ? 0 : sign * top / real;
      diagonal.push_back(row[i]);
    }
    entries = made_by_rows<double>(n, n, pause, [&](int i, double* row) {
      for (int j = 0; j < n; ++j) {
        const double entry = j == i ? nearest : row_of(matrix.data, i, n)[j];
        row[j] = (entry - mean) * is_real[i] * is_real[j];
      }
      for (int j = 0; j < n; ++j) squares += j == i ? 0 : row[j] * row[j];
      for (int j = 0; j < i && is_symmetric; ++j)
        is_symmetric = row_of(matrix.data, i, n)[j] == row_of(matrix.data, j, n)[i];
      for (int j = 0; j < n; ++j) {
        sums[i].first += row[j];
        sums[j].second += row[j];
      }
    });
  }

  Array<double> entries;
  Reals diagonal;                               // the given one
  std::vector<std::pair<double, double>> sums;  // of each row, and of each column
  double squares = 0;                           // off the diagonal
  bool is_symmetric = true;
};

class Slope {
 public:
  Slope(const Squares<double>& left, int n, double flow_lead, bool is_padded, const Pause& pause)
      : n_(n),
        all_(sparse::identity(n)),
        linear_(left.linear),
        flow_(left.flow, n, flow_lead, is_padded, pause),
        distance_(left.distance, n, -flow_lead, false, pause),
        pause_(pause) {}

  // Whether no sum has overflowed.
  bool is_finite() const { return std::isfinite(flow_.squares * distance_.squares); }

  // At the genes, or with none at the mean of all assignments.
  Array<double> gradient(const Indices& genes) const {
    const int ways = flow_.is_symmetric && distance_.is_symmetric ? 1 : 2;
    std::optional<Pulls<double, double>> pulls;
    if (!genes.empty()) {
      pulls.emplace(Pulls<double, double>::Side{flow_.entries.data, n_, all_, all_},
                    Pulls<double, double>::Side{distance_.entries.data, n_, all_, genes}, ways,
                    pause_);
    }
    return made_by_rows<double>(n_, n_, pause_, [&](int i, double* row) {
      const double* pull = pulls ? pulls->row(i) : nullptr;
      const auto [out, in] = flow_.sums[i];
      for (int l = 0; l < n_; ++l) {
        row[l] = placing(i, l) +
                 (pull != nullptr
                      ? pull[l] * 2 / ways
                      : (out * distance_.sums[l].first + in * distance_.sums[l].second) / n_);
      }
    });
  }

  // The cost but for a constant, and the correlation between the flows and the nearness.
  std::pair<double, double> judged(const Indices& genes) const {
    double pairs = 0;
    double placings = 0;
    for (int i = 0; i < n_; ++i) {
      const double* flows = row_of(flow_.entries.data, i, n_);
      const double* distances = row_of(distance_.entries.data, genes[i], n_);
      double sum = 0;
      for (int j = 0; j < n_; ++j) sum += flows[j] * distances[genes[j]];
      pairs += sum - flows[i] * distances[genes[i]];
      placings += placing(i, genes[i]);
    }
    return {pairs + placings, -pairs / std::sqrt(flow_.squares * distance_.squares)};
  }

 private:
  double placing(int i, int l) const {
    return flow_.diagonal[i] * distance_.diagonal[l] +
           (linear_.size == 0 ? 0 : row_of(linear_.data, i, n_)[l]);
  }

  int n_;
  Indices all_;
  Array<double> linear_;
  Centred flow_;
  Centred distance_;
  const Pause& pause_;
};

}  // namespace

bool Climb::run(const Pause& pause) {
  const Given& given = presolved_.given();
  const int n = presolved_.size();
  // The correlation is at most about the share of the locations that are filled.
  if (given.facility_count() < kLeastCorrelation * given.location_count() || n < 3) return false;
  if (given.terms.size() > 1) return false;
  const double flow_lead = given.sign * lead_of(given.terms[0].flow);
  const double ratio = -lead_of(given.terms[0].distance) / flow_lead;
  if (std::abs(flow_lead) < kLeastLead || ratio > kLikeLeads || ratio < 1 / kLikeLeads)
    return false;

  const Slope slope(in_floats(presolved_, pause), n, flow_lead,
                    given.facility_count() < given.location_count(), pause);
  if (!slope.is_finite()) return false;
  Reals prices(n);
  double least = best_.empty() ? HUGE_VAL : slope.judged(best_).first;
  for (int step = 0; step < kMostClimbingSteps; ++step) {
    Indices genes = auction(slope.gradient(best_).data, prices, pause);
    const auto [cost, correlation] = slope.judged(genes);
    const bool gains = cost < least;
    if (gains) best_ = std::move(genes);
    if (step > 0 && correlation < kLeastCorrelation) return false;
    if (!gains) break;
    least = cost;
  }
  return true;
}

}  // namespace qap::presolve
