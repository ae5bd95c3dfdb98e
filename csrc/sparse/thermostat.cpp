#include "sparse/thermostat.hpp"

#include <algorithm>

namespace qap::sparse {

Thermostat::Thermostat(const Schedule& schedule, int first_sweep, double temperature,
                       double ceiling)
    : schedule_(schedule), sweep_(first_sweep), temperature_(temperature), ceiling_(ceiling) {
  limit();
}

double Thermostat::estimate(std::vector<double> needed, int proposals, double rate) {
  if (needed.empty()) return 1;
  std::sort(needed.begin(), needed.end());
  return needed[lesser(static_cast<std::size_t>(rate * proposals), needed.size() / 2)];
}

double Thermostat::left() const {
  const int warm_sweeps = schedule_.sweeps - 2 - schedule_.sweeps / 200;
  return sweep_ >= warm_sweeps ? 0 : 1 - (sweep_ + 0.5) / warm_sweeps;
}

void Thermostat::limit() {
  constexpr double kColdest = 0.05;  // at which no whole number goes uphill
  temperature_ = greater(lesser(temperature_, ceiling_ * (0.1 + left())), kColdest);
}

void Thermostat::end_sweep(int proposals, int rises) {
  ++sweeps_;
  proposals_ += proposals;
  rises_ += rises;
  if (proposals_ >= kProposalsPerStep || 16 * sweeps_ >= schedule_.sweeps) {
    const double wanted = schedule_.rate * left() * left() * proposals_;
    // A short schedule must steer harder.
    const double gain = clamped(24.0 * sweeps_ / schedule_.sweeps, 0.03, 0.6);
    temperature_ *= 1 + gain * (wanted - rises_) / (wanted + rises_ + 1);
    limit();
    sweeps_ = proposals_ = rises_ = 0;
  }
  ++sweep_;
}

}  // namespace qap::sparse
