// Numbers distinct strings in the order in which they come, with no allocation for each.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace qap::text {

// Many strings in one.
class Strings {
 public:
  std::size_t size() const { return ends_.size() - 1; }

  std::string_view operator[](std::size_t k) const {
    return {letters_.data() + ends_[k], ends_[k + 1] - ends_[k]};
  }

  void push_back(std::string_view word) {
    letters_ += word;
    ends_.push_back(letters_.size());
  }

  void clear() {
    letters_.clear();
    ends_.resize(1);
  }

 private:
  std::string letters_;
  std::vector<std::size_t> ends_{0};
};

struct Coded {
  Strings words;
  std::vector<std::int32_t> codes;  // for each string that came, its position among the words
};

// Looks strings up in batches, so that the table's cache misses overlap.
class Distinct {
 public:
  explicit Distinct(std::size_t expected) { coded_.codes.reserve(expected); }

  void add(std::string_view word) {
    hashes_.push_back(static_cast<std::uint32_t>(std::hash<std::string_view>()(word)));
    __builtin_prefetch(&slots_[hashes_.back() & (slots_.size() - 1)]);
    waiting_.push_back(word);
    if (hashes_.size() == kBatch) flush();
  }

  Coded finish() {
    flush();
    return std::move(coded_);
  }

 private:
  static constexpr std::size_t kBatch = 32;

  struct Slot {
    std::uint32_t hash = 0;
    std::int32_t code = -1;
  };

  void flush() {
    for (std::size_t k = 0; k < hashes_.size(); ++k) {
      coded_.codes.push_back(code_of(waiting_[k], hashes_[k]));
    }
    hashes_.clear();
    waiting_.clear();
    if (2 * (coded_.words.size() + kBatch) > slots_.size()) grow();
  }

  std::int32_t code_of(std::string_view word, std::uint32_t hash) {
    std::size_t at = hash & (slots_.size() - 1);
    for (; slots_[at].code >= 0; at = (at + 1) & (slots_.size() - 1)) {
      if (slots_[at].hash == hash && coded_.words[slots_[at].code] == word) return slots_[at].code;
    }
    slots_[at] = {hash, static_cast<std::int32_t>(coded_.words.size())};
    coded_.words.push_back(word);
    return slots_[at].code;
  }

  void grow() {
    std::vector<Slot> wider(2 * slots_.size());
    for (const Slot& slot : slots_) {
      if (slot.code < 0) continue;
      std::size_t at = slot.hash & (wider.size() - 1);
      while (wider[at].code >= 0) at = (at + 1) & (wider.size() - 1);
      wider[at] = slot;
    }
    slots_.swap(wider);
  }

  Coded coded_;
  Strings waiting_;
  std::vector<std::uint32_t> hashes_;
  std::vector<Slot> slots_ = std::vector<Slot>(8 * kBatch);  // a power of two
};

}  // namespace qap::text
