#include "soft/runner.hpp"

namespace qap::soft {
namespace {

constexpr int kRowsOfAThread = 128;         // fewer would leave it mostly waiting for the others
constexpr int kLongestBand = 8 * kRowStep;  // so that its rows stay in the cache

// Bands of one length, and as many for each thread.
int band_for(int n, int threads) {
  if (threads == 1 && n <= 2 * kRowsOfAThread) return n;
  const int bands = round_up(whole_parts(n, kLongestBand), threads);
  return round_up(whole_parts(n, bands), kRowStep);
}

}  // namespace

int Runner::most_threads(int n) { return greater(n / kRowsOfAThread, 1); }

Runner::Runner(const Model& model, const Kernel& kernel, int threads)
    : model_(model),
      kernel_(kernel),
      threads_(threads),
      band_(band_for(model.shape.n, threads)),
      run_{RunLayout(model.shape, threads), nullptr, nullptr},
      memory_(cpu::raw_lines(run_.layout.end)),
      pool_(threads) {
  run_.base = run_.near = reinterpret_cast<unsigned char*>(memory_.get());
}

bool Runner::run(Course course, const StopFlag& stop, Gene* genes, const Review& review) {
  Position at{model_, run_, course, 0};
  for (; at.step < course.length && !stop; ++at.step) {
    if (review) review(at.step, course);
    for (int index = 0; index < kPhases; ++index) {
      const Phase phase = phase_at(index);
      if (!is_skipped(phase, model_.is_low_rank, at.step == 0)) perform(at, phase, stop);
      if (stop && at.step == 0 && phase != Phase::kSteer) return false;
      if (stop) break;
    }
  }
  if (at.step == 0) return false;
  kernel_.round(at, genes);
  return true;
}

void Runner::perform(const Position& at, Phase phase, const StopFlag& stop) {
  const int n = model_.shape.n;
  const auto perform_band = [&](int band, int worker) {
    if (!stop) kernel_.perform(at, phase, band * band_, lesser((band + 1) * band_, n), worker);
  };
  const int bands = whole_parts(n, band_);
  if (is_of_vectors(phase)) return kernel_.perform(at, phase, 0, 0, 0);
  if (threads_ > 1) return pool_.run(bands, perform_band);
  for (int band = 0; band < bands; ++band) perform_band(band, 0);
}

}  // namespace qap::soft
