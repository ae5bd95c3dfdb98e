#include "cuda/mirror.hpp"

#include <algorithm>

namespace qap::cuda {

void Mirror::allocate(Stream& stream, const std::function<void(const Allocate&)>& lay_out) {
  std::size_t end = 0;
  lay_out([&](std::size_t bytes) {
    const std::size_t begin = round_up<std::size_t>(end, kChunkBytes);
    end = begin + bytes;
    arrays_.push_back({begin, end, State::kCurrent});
    return nullptr;
  });
  device_ = static_cast<unsigned char*>(stream.allocate(end));
  host_.reset(new unsigned char[end]);
  auto next = arrays_.begin();
  lay_out([&](std::size_t /*bytes*/) { return device_ + next++->begin; });
}

unsigned char* Mirror::find(const void* address, bool to_write) {
  Array& array = *holder_of(address);
  if (array.state == State::kOutOfDate) return nullptr;
  if (to_write) array.state = State::kWritten;
  return &host_[offset_of(address)];
}

void Mirror::fetch(const Stream& stream, const void* first, const void* last) {
  Array* const from = holder_of(first);
  Array* const to = holder_of(last);
  stream.read(device_ + from->begin, &host_[from->begin], to->end - from->begin);
  stream.wait();  // the copies have arrived
  std::for_each(from, to + 1, [](Array& array) { array.state = State::kCurrent; });
}

void Mirror::hand_over(const Stream& stream) {
  for (Array& array : arrays_) {
    if (array.state == State::kWritten) {
      stream.write(&host_[array.begin], device_ + array.begin, array.end - array.begin);
    }
    array.state = State::kOutOfDate;
  }
}

std::size_t Mirror::offset_of(const void* address) const {
  return static_cast<const unsigned char*>(address) - device_;
}

Mirror::Array* Mirror::holder_of(const void* address) {
  return &*std::find_if(arrays_.begin(), arrays_.end(),
                        [&](const Array& array) { return offset_of(address) < array.end; });
}

}  // namespace qap::cuda
