// The problems of a batch that go to a GPU together.
//
// For each round they are packed afresh, and their searches come back to the host after a slice. So
// those that have ended can leave, others of any size can take their room, and every launch is
// full.
#pragma once

#include <memory>
#include <utility>

#include "batch/entrant.hpp"
#include "cuda/batch_kernels.hpp"
#include "cuda/runtime.hpp"

namespace qap::cuda {

class Passenger {
 public:
  Passenger(const batch::Request& request, batch::Ticket ticket, const Device& device,
            const Overrides& overrides);

  const batch::Entrant& entrant() const { return entrant_; }
  const Plan& plan() const { return plan_; }
  bool takes_a_warp() const { return plan_.variant == Variant::kWarp; }

  // What a launch changes, and then what it only reads.
  std::size_t changing_bytes() const { return entrant_.state_bytes() + workspace_.size(); }
  std::size_t fixed_bytes() const { return fixed_.size(); }

  // An address on the host, and the one that its bytes will have on the device.
  struct Spot {
    unsigned char* on_host;
    unsigned char* on_device;

    Spot take(std::size_t bytes) {
      return std::exchange(*this, {on_host + bytes, on_device + bytes});
    }
  };
  Berth pack(Spot changing, Spot fixed);

  // Returns the work done since it was packed.
  std::int64_t unpack(const unsigned char* changing);

 private:
  // Appends to the fixed bytes, and returns the offset. It is 0 for an array that is null.
  std::size_t append(const void* array, std::size_t bytes);

  batch::Entrant entrant_;
  Plan plan_;
  std::vector<unsigned char> workspace_;
  std::vector<unsigned char> fixed_;
  std::size_t flows_, linear_, kinds_, symmetries_;  // their offsets in that
};

using Passengers = std::vector<std::unique_ptr<Passenger>>;

// Its calls need the device to be selected.
class Tray {
 public:
  Tray(int device, int most_problems, std::size_t bytes);

  bool is_empty() const { return passengers_.empty(); }
  bool has_room_for(const Passenger& passenger) const;
  void board(std::unique_ptr<Passenger> passenger);

  // It does not wait.
  void launch(int slice);
  void wait() const { stream_.wait(); }

  // After a launch, it takes off all the passengers. `note(passenger, work)` hears of each.
  Passengers unload(const std::function<void(const Passenger&, std::int64_t)>& note);

 private:
  static std::size_t bytes_of(const Passenger& passenger);
  std::size_t berth_bytes() const;

  std::size_t most_problems_;
  std::size_t room_;
  std::size_t used_ = kChunkBytes;  // which the berths may need, to end on a whole chunk
  Passengers passengers_;
  std::unique_ptr<cpu::Line[]> on_host_;
  Stream stream_;  // the host's copy outlives it, since its last work may still use that
  unsigned char* on_device_;
};

}  // namespace qap::cuda
