#include "slicing/estimate.hpp"

#include <cmath>
#include <cstring>
#include <numeric>

namespace qap::slicing {
namespace {

// Their width is fixed, so that the sums are the same on every processor.
using Floats = float __attribute__((vector_size(kLanes * sizeof(float))));
using Words = std::int32_t __attribute__((vector_size(sizeof(Floats))));

Floats loaded(const float* first) {
  Floats lanes;
  std::memcpy(&lanes, first, sizeof(lanes));
  return lanes;
}

Floats magnitudes(Floats lanes) {
  return reinterpret_cast<Floats>(reinterpret_cast<Words>(lanes) & INT32_MAX);
}

}  // namespace

Estimate::Estimate(const Problem& problem, const std::vector<Box>& boxes)
    : problem_(problem),
      xs_(round_up(problem.size(), kLanes)),
      ys_(xs_.size()),
      tiles_(problem.size()) {
  for (const Department& department : problem.departments) {
    if (!department.linear.empty()) placings_.resize(problem.size());
  }
  update(boxes, sparse::identity(problem.size()));
}

void Estimate::update(const std::vector<Box>& boxes, const Indices& moved) {
  const Floor& floor = problem_.floor;
  for (const int i : moved) {
    const auto [x, y] = boxes[i].centre();
    xs_[i] = static_cast<float>(x);
    ys_[i] = static_cast<float>(y);
    if (!placings_.empty()) placings_[i] = problem_.linear_cost(i, boxes[i]);
    if (problem_.tiles == 0) continue;
    const auto column = static_cast<int>(lesser(x, floor.width - 0.5));
    tiles_[i] =
        problem_.tile_of[static_cast<int>(lesser(y, floor.height - 0.5)) * floor.width + column];
  }
}

double Estimate::cost(const std::vector<Box>& boxes) const {
  double sum = std::accumulate(placings_.begin(), placings_.end(), 0.0);
  if (!problem_.flow_table.empty()) {
    Floats sums{};
    for (int i = 1; i < problem_.size(); ++i) {
      const float* const flows =
          row_of(problem_.flow_table.data(), i, static_cast<int>(xs_.size()));
      Floats own{};
      for (int j = 0; j < i; j += kLanes) {
        own += loaded(flows + j) *
               (magnitudes(loaded(&xs_[j]) - xs_[i]) + magnitudes(loaded(&ys_[j]) - ys_[i]));
      }
      sums += own;
    }
    return sum / problem_.weight + ((sums[0] + sums[1]) + (sums[2] + sums[3]));
  }
  const std::uint16_t* const detours = problem_.detours.data();
  for (const auto& [a, b, amount] : problem_.flows) {
    double walk = std::abs(xs_[a] - xs_[b]) + std::abs(ys_[a] - ys_[b]);
    if (problem_.tiles > 0) walk += detours[tiles_[a] * problem_.tiles + tiles_[b]];
    if (problem_.by_means) walk += Problem::spread(boxes[a], boxes[b]);
    sum += amount * walk;
  }
  return sum / problem_.weight;
}

int Estimate::work() const {
  const auto flows = static_cast<int>(problem_.flows.size());
  return problem_.flow_table.empty() ? (problem_.by_means ? 6 : 2) * flows
                                     : static_cast<int>(problem_.flow_table.size() / 6);
}

}  // namespace qap::slicing
