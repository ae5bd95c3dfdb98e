// Soft matching: keeps a probability for every pair, and lets neighbouring pairs vouch for it.
#pragma once

#include "common/random.hpp"
#include "search/workers.hpp"
#include "sparse/matching/evidence.hpp"

namespace qap::sparse {

// A pair is a facility that cares where it is, and a location. It takes 12 bytes.
constexpr int kMaxSoftSize = 16384;  // of two equal graphs
constexpr std::int64_t kMaxSoftPairs = std::int64_t{kMaxSoftSize} * kMaxSoftSize;

// How a run weighs the evidence.
struct Weighing {
  bool is_mirrored = false;  // the links must be explained by flows, and not the flows by links
  int steps = 60;            // at most
  float odds = 10;           // against an edge that matches by chance, over what the density says
  float crowding = 1.3F;     // the bits against a node for each edge that it is expected to keep
  float degrees = 1;         // the bits against a pair, for each squared gap between their roots
  float echo = 0;       // takes back what a pair's own chance gives it by way of its neighbours
  float noise = 0.05F;  // in bits; it breaks ties between symmetric parts
};

// Matches some facilities afresh among their own locations; all others count as pins.
class SoftRun {
 public:
  SoftRun() = default;
  SoftRun(const SoftRun&) = delete;
  SoftRun& operator=(const SoftRun&) = delete;
  virtual ~SoftRun() = default;

  virtual int steps() const = 0;  // so far
  virtual std::int64_t work_of_a_step() const = 0;
  virtual bool is_done() const = 0;

  // It leaves the work for the caller to count. A run that was stopped can only be rounded.
  virtual void step(Workers& workers) = 0;

  // The result may break the mask.
  virtual Places rounded() const = 0;
};

// It needs the level and the evidence only while it is made.
std::unique_ptr<SoftRun> soft_run(const Level& level, const Evidence& evidence,
                                  const Kernel& kernel, const Places& places, const Indices& movers,
                                  const Weighing& weighing, Random random);

}  // namespace qap::sparse
