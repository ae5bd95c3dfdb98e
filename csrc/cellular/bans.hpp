// The bans of a tabu search, on a wheel that holds the pair to release at each coming step.
//
// Each ban may also leave a toll in the pair's delta. That remembers how often a swap was made, at
// no cost in memory or time, and drives a long search out of the region where it would circle.
#pragma once

#include "cellular/swaps.hpp"

namespace qap {

// A view of memory that a team shares. All that turn() needs lies there too, so that on a GPU it
// takes no registers from the threads that never call it.
class BanWheel {
 public:
  QAP_SHARED static int slots(int n) { return n + 8; }
  QAP_SHARED static std::size_t bytes(int n) {
    return sizeof(Hub) + slots(n) * sizeof(std::uint32_t);
  }

  QAP_SHARED BanWheel(void* memory, int n)
      : hub_(static_cast<Hub*>(memory)),
        pairs_(reinterpret_cast<std::uint32_t*>(hub_ + 1)),
        slots_(slots(n)) {}

  // `tenure` is the longest ban. Only the first `tolled_steps` leave a toll, which bounds their
  // sum.
  template <class Team>
  QAP_SHARED void reset(const Team& team, Random random, int tenure, Cost toll,
                        int tolled_steps) const {
    team.each(slots_, [&](int slot) {
      pairs_[slot] = 0;
      if (slot == 0) *hub_ = {random, tenure, 0, toll, tolled_steps};
    });
  }

  QAP_SHARED Pair at(int slot) const {
    return {static_cast<int>(pairs_[slot] >> 16), static_cast<int>(pairs_[slot] & 0xFFFF)};
  }

  // Releases this step's pair, and bans `to_ban`, if it exists, for a random time.
  template <class SwapTable>
  QAP_SHARED void turn(SwapTable& table, int step, Pair to_ban) const {
    const Hub hub = *hub_;
    hub_->now = wrapped(hub.now + 1);
    if (at(hub.now).exists()) table.toggle_ban(at(hub.now), 0);
    pairs_[hub.now] = 0;
    if (!to_ban.exists()) return;
    int slot = wrapped(hub.now + 2 + hub.random[step].below(hub.tenure));
    while (pairs_[slot] != 0) slot = wrapped(slot + 1);
    pairs_[slot] = static_cast<std::uint32_t>(to_ban.i << 16 | to_ban.j);
    table.toggle_ban(to_ban, step < hub.tolled_steps ? hub.toll : 0);
  }

 private:
  struct alignas(16) Hub {
    Random random;
    int tenure;
    int now;  // this step's slot
    Cost toll;
    int tolled_steps;
  };

  QAP_SHARED int wrapped(int slot) const { return slot < slots_ ? slot : slot - slots_; }

  Hub* hub_;
  std::uint32_t* pairs_;
  int slots_;
};

}  // namespace qap
