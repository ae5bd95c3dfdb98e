#include "presolve/climb.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/random.hpp"
#include "presolve/auction.hpp"
#include "presolve/slope.hpp"

namespace qap::presolve {
namespace {

constexpr int kMostClimbingSteps = 60;
constexpr int kSampledNodes = 96;
constexpr double kLeastLead = 0.25;  // noise has 2 / sqrt(kSampledNodes)
constexpr double kLikeLeads = 1.4;
constexpr double kLeastFilled = 0.7;       // of the locations
constexpr double kLeastCorrelation = 0.7;  // from the second step on

using Reals = std::vector<double>;

double dot(const Reals& a, const Reals& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Scaled to entries of at most 1, with the mean of the others on the diagonal.
std::vector<Reals> sample_of(const Matrix& matrix, int rows) {
  const int count = lesser(rows, kSampledNodes);
  std::vector<Reals> sample(count, Reals(count));
  Reals row(matrix.columns);
  double top = 1e-300;
  for (int a = 0; a < count; ++a) {
    matrix.read_row(a * rows / count, row.data());
    for (int b = 0; b < count; ++b) {
      sample[a][b] = a == b ? 0 : row[b * rows / count];
      top = greater(top, std::abs(sample[a][b]));
    }
  }
  for (int a = 0; a < count; ++a) {
    for (double& entry : sample[a]) entry /= top;
    sample[a][a] = std::accumulate(sample[a].begin(), sample[a].end(), 0.0) / (count - 1);
  }
  return sample;
}

// The eigenvalue of most weight over the root of all their squares, in a centred sample of the
// first rows. It is near -1 for distances, near 1 for likenesses, and near 0 for noise.
double lead_of(const Matrix& matrix, int rows) {
  std::vector<Reals> sample = sample_of(matrix, rows);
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

// A difference with spare locations has several guesses. The closest that matches most of the
// facilities is kept as it comes, since a pause may end the climb.
void guess(const Given& given, Slope& slope, Indices& best) {
  const auto is_a_crowding = [](const Term& term) { return term.flow.is_clique(); };
  if (std::none_of(given.terms.begin(), given.terms.end(), is_a_crowding)) {
    best = slope.first_guess();
    return;
  }
  const int anchorings = given.refuges > 0 ? 4 : 2;
  double closest = -HUGE_VAL;
  for (int k = 0; k <= anchorings; ++k) {
    Indices genes =
        k < anchorings ? slope.anchored(Random(k)) : slope.step_from(slope.first_guess(), true);
    const auto [cost, correlation, share] = slope.judged(genes);
    const double closeness = 2 * share > 1 ? correlation : share - 2;
    if (closeness > closest) best = std::move(genes);
    closest = greater(closest, closeness);
  }
}

}  // namespace

bool Climb::run(const Pause& pause) {
  const Given& given = presolved_.given();
  const int real = given.location_count() - given.refuges;
  // A lone product has no reason to leave the spare locations where they belong.
  const bool has_too_few = given.terms.size() == 1 && given.facility_count() < kLeastFilled * real;
  if (has_too_few || presolved_.facilities().size() < 3) return false;
  std::vector<Both<double>> leads;
  for (const auto& [flow, distance] : given.terms) {
    leads.push_back({given.sign * lead_of(flow, flow.rows), lead_of(distance, real)});
    const double ratio = -leads[0].distance / leads[0].flow;
    if (std::abs(leads[0].flow) < kLeastLead || ratio > kLikeLeads || ratio < 1 / kLikeLeads)
      return false;
  }

  Slope slope(presolved_, leads, pause);
  if (!slope.is_usable()) return false;
  Indices genes = best_;
  double least = best_.empty() ? HUGE_VAL : slope.judged(best_).cost;
  double closest = -1;  // of the correlations
  bool is_lenient = given.refuges > 0 && best_.empty();
  for (int step = 0; step < kMostClimbingSteps; ++step) {
    if (best_.empty()) guess(given, slope, best_);
    genes = genes.empty() ? best_ : slope.step_from(genes, is_lenient);
    const auto [cost, correlation, share] = slope.judged(genes);
    const bool gains = cost < least;
    if (gains) best_ = genes;
    least = lesser(least, cost);
    if (step > 0 && correlation < kLeastCorrelation) return closest >= kLeastCorrelation;
    if (!gains && !is_lenient) break;
    is_lenient = is_lenient && correlation > closest;
    closest = greater(closest, correlation);
  }
  return true;
}

}  // namespace qap::presolve
