#include "problem/seating.hpp"

#include <algorithm>

namespace qap {
namespace {

// Augmenting paths by breadth-first search over bit sets: O(n^3 / 64) at worst.
class Seater {
 public:
  Seater(const bool* allowed, int n, const std::vector<int>& location_order)
      : words_((n + 63) / 64),
        options_(static_cast<std::size_t>(n) * words_),
        free_(words_, ~0ULL),
        place_(n, -1),
        holder_(n, -1),
        reached_from_(n) {
    for (int i = 0; i < n; ++i) {
      for (int l = 0; l < n; ++l) {
        const std::uint64_t bit = row_of(allowed, i, n)[location_order[l]] ? 1 : 0;
        row_of(options_.data(), i, words_)[l / 64] |= bit << l % 64;
      }
    }
  }

  bool add(int facility) {
    std::vector<std::uint64_t> unseen(words_, ~0ULL);
    visited_.assign(1, facility);
    for (std::size_t next = 0; next < visited_.size(); ++next) {
      const int i = visited_[next];
      const std::uint64_t* options = row_of(options_.data(), i, words_);
      for (int word = 0; word < words_; ++word) {
        if (const std::uint64_t vacant = options[word] & free_[word]; vacant != 0) {
          shift_into(word * 64 + __builtin_ctzll(vacant), i);
          return true;
        }
      }
      for (int word = 0; word < words_; ++word) {
        for (std::uint64_t bits = options[word] & unseen[word]; bits != 0; bits &= bits - 1) {
          const int location = word * 64 + __builtin_ctzll(bits);
          reached_from_[location] = i;
          visited_.push_back(holder_[location]);
        }
        unseen[word] &= ~options[word];
      }
    }
    return false;
  }

  const std::vector<int>& places() const { return place_; }
  const std::vector<int>& visited() const { return visited_; }

 private:
  void shift_into(int location, int facility) {
    free_[location / 64] &= ~(1ULL << location % 64);
    while (true) {
      holder_[location] = facility;
      std::swap(place_[facility], location);
      if (location < 0) return;
      facility = reached_from_[location];
    }
  }

  int words_;
  std::vector<std::uint64_t> options_;
  std::vector<std::uint64_t> free_;
  std::vector<int> place_;
  std::vector<int> holder_;
  std::vector<int> reached_from_;
  std::vector<int> visited_;
};

}  // namespace

Seating seat(const bool* allowed, int n, Random random) {
  const Shuffle facility_at(random[0], n);
  const Shuffle location_at(random[1], n);
  std::vector<int> location_order(n);
  for (int l = 0; l < n; ++l) location_order[l] = location_at(l);

  Seater seater(allowed, n, location_order);
  Seating result;
  for (int k = 0; k < n; ++k) {
    if (seater.add(facility_at(k))) continue;
    result.conflict = seater.visited();
    std::sort(result.conflict.begin(), result.conflict.end());
    return result;
  }
  for (const int place : seater.places()) result.locations.push_back(location_order[place]);
  return result;
}

}  // namespace qap
