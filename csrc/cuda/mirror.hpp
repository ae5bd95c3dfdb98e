// Arrays on a device, with copies on the host. An exchange reads and writes hundreds of islands,
// and so costs one transfer for each array instead of one for each island. The arrays lie one after
// another, so that what the host needs after a round comes in one transfer too.
#pragma once

#include <memory>
#include <vector>

#include "cuda/runtime.hpp"

namespace qap::cuda {

class Mirror {
 public:
  // Calls lay_out(allocate) twice: to add up the sizes, and then to give out the addresses. The
  // arrays' contents are undefined until they are written.
  using Allocate = std::function<void*(std::size_t bytes)>;
  void allocate(Stream& stream, const std::function<void(const Allocate&)>& lay_out);

  // The host's copy of the device's address; null if it needs fetch() first.
  unsigned char* find(const void* address, bool to_write);

  // These need the stream's device to be selected. No array from `first` to `last` may have been
  // written since hand_over(), which sends those that have and leaves all copies out of date.
  void fetch(const Stream& stream, const void* first, const void* last);
  void hand_over(const Stream& stream);

 private:
  enum class State : std::uint8_t { kCurrent, kWritten, kOutOfDate };

  struct Array {
    std::size_t begin;
    std::size_t end;
    State state;
  };

  std::size_t offset_of(const void* address) const;
  Array* holder_of(const void* address);

  unsigned char* device_ = nullptr;
  std::unique_ptr<unsigned char[]> host_;  // not zeroed, so a page costs nothing until it is used
  std::vector<Array> arrays_;
};

}  // namespace qap::cuda
