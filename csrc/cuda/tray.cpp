#include "cuda/tray.hpp"

#include <algorithm>
#include <cstring>

#include "cuda/packing.hpp"

namespace qap::cuda {
namespace {

// Constant memory could serve only one of a launch's problems.
Plan plan_alone(const Problem& problem, Device device, const Overrides& overrides) {
  device.constant_bytes = 0;
  device.threads_per_block = lesser(device.threads_per_block, kMostBatchThreads);
  return make_plan({problem.size(), problem.terms(), problem.width()}, 1, device, SIZE_MAX,
                   overrides);
}

}  // namespace

Passenger::Passenger(const batch::Request& request, batch::Ticket ticket, const Device& device,
                     const Overrides& overrides)
    : entrant_(request, ticket),
      plan_(plan_alone(entrant_.problem(), device, overrides)),
      workspace_(plan_.layout.end),
      fixed_(pack_matrices(entrant_.task().problem, plan_)) {
  const ProblemView& view = entrant_.task().problem;
  const std::size_t n = view.n;
  flows_ = append(view.flows, n * n * view.terms * view.entry_bytes);
  linear_ = append(view.linear, n * n * sizeof(Cost));
  kinds_ = append(view.kinds, n * sizeof(Gene));
  symmetries_ = append(view.symmetries, view.symmetry_count * n * sizeof(Gene));
}

std::size_t Passenger::append(const void* array, std::size_t bytes) {
  if (array == nullptr) return 0;
  const std::size_t offset = fixed_.size();
  fixed_.resize(offset + round_up<std::size_t>(bytes, kChunkBytes));
  std::memcpy(&fixed_[offset], array, bytes);
  return offset;
}

Berth Passenger::pack(Spot changing, Spot fixed) {
  const Spot state = changing.take(entrant_.state_bytes());
  std::memcpy(state.on_host, entrant_.state(), entrant_.state_bytes());
  std::copy(workspace_.begin(), workspace_.end(), changing.on_host);
  std::copy(fixed_.begin(), fixed_.end(), fixed.on_host);

  const auto at = [&](std::size_t offset) -> const void* {
    return offset == 0 ? nullptr : fixed.on_device + offset;
  };
  batch::Task task = entrant_.task_at(state.on_device);
  task.problem.flows = at(flows_);
  task.problem.distances = at(plan_.matrix_layout.distances);
  task.problem.linear = static_cast<const Cost*>(at(linear_));
  task.problem.kinds = static_cast<const Gene*>(at(kinds_));
  task.problem.symmetries = static_cast<const Gene*>(at(symmetries_));
  return {task, plan_, fixed.on_device, changing.on_device,
          word_bytes(entrant_.problem().width()) > 4};
}

std::int64_t Passenger::unpack(const unsigned char* changing) {
  const std::int64_t before = entrant_.task().cursor->work;
  std::memcpy(entrant_.state(), changing, entrant_.state_bytes());
  std::copy_n(changing + entrant_.state_bytes(), workspace_.size(), workspace_.begin());
  return entrant_.task().cursor->work - before;
}

Tray::Tray(int device, int most_problems, std::size_t bytes)
    : most_problems_(most_problems),
      room_(bytes),
      on_host_(cpu::raw_lines(bytes)),
      stream_(device),
      on_device_(static_cast<unsigned char*>(stream_.allocate(bytes))) {}

std::size_t Tray::bytes_of(const Passenger& passenger) {
  return sizeof(Berth) + passenger.changing_bytes() + passenger.fixed_bytes();
}

std::size_t Tray::berth_bytes() const {
  return round_up<std::size_t>(passengers_.size() * sizeof(Berth), kChunkBytes);
}

bool Tray::has_room_for(const Passenger& passenger) const {
  return passengers_.size() < most_problems_ && used_ + bytes_of(passenger) <= room_;
}

void Tray::board(std::unique_ptr<Passenger> passenger) {
  used_ += bytes_of(*passenger);
  passengers_.push_back(std::move(passenger));
}

// The memory holds the berths, then all that changes, and then all that is fixed.
void Tray::launch(int slice) {
  const auto last_block = std::partition(passengers_.begin(), passengers_.end(),
                                         [](const auto& one) { return !one->takes_a_warp(); });
  auto* const start = reinterpret_cast<unsigned char*>(on_host_.get());
  Passenger::Spot changing{start, on_device_};
  changing.take(berth_bytes());
  Passenger::Spot fixed = changing;
  for (const auto& one : passengers_) fixed.take(one->changing_bytes());
  for (std::size_t k = 0; k < passengers_.size(); ++k) {
    Passenger& one = *passengers_[k];
    new (start + k * sizeof(Berth))
        Berth(one.pack(changing.take(one.changing_bytes()), fixed.take(one.fixed_bytes())));
  }
  stream_.write(start, on_device_, fixed.on_host - start);

  const auto launch_all = [&](auto first, auto last) {
    if (first == last) return;
    int threads = 0;
    std::size_t shared_bytes = 0;
    for (auto one = first; one != last; ++one) {
      threads = greater(threads, (*one)->plan().threads);
      shared_bytes = greater<std::size_t>(shared_bytes, (*one)->plan().shared_bytes);
    }
    const Berth* berths = reinterpret_cast<Berth*>(on_device_) + (first - passengers_.begin());
    launch_batch({berths, slice}, static_cast<int>(last - first), (*first)->takes_a_warp(), threads,
                 shared_bytes, stream_.get());
  };
  launch_all(passengers_.begin(), last_block);
  launch_all(last_block, passengers_.end());
}

Passengers Tray::unload(const std::function<void(const Passenger&, std::int64_t)>& note) {
  auto* changing = reinterpret_cast<unsigned char*>(on_host_.get());
  std::size_t bytes = 0;
  for (const auto& one : passengers_) bytes += one->changing_bytes();
  stream_.read(on_device_ + berth_bytes(), changing, bytes);
  stream_.wait();
  for (const auto& one : passengers_) {
    note(*one, one->unpack(changing));
    changing += one->changing_bytes();
  }
  used_ = kChunkBytes;
  return std::exchange(passengers_, {});
}

}  // namespace qap::cuda
