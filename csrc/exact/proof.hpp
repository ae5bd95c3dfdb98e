// Branch and bound. Nodes are worked on in rounds, so threads change nothing but the time taken.
#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "exact/bounding.hpp"
#include "exact/tuning.hpp"

namespace qap::exact {

class Proof {
 public:
  // `start` must obey the mask.
  Proof(const Input& input, std::vector<Gene> start, const std::string& instruction_set,
        std::size_t heap_room = kHeapBytes);

  // Returns when it is complete, has done `work_limit` in all, is stopped, or has many ties to
  // hand over. It may be called again.
  void run(int threads, std::int64_t work_limit, const StopFlag& stop);

  bool is_complete() const { return heap_.empty() && stack_.empty(); }
  std::int64_t work() const { return work_; }
  const std::vector<Gene>& best() const { return best_; }

  // With a margin, a complete proof says that the true optimum, or a mirror image, was among these.
  std::vector<Gene> take_ties() { return std::exchange(ties_, {}); }

  struct Standing {
    Cost cost;
    Cost bound;  // no assignment costs less
    std::int64_t nodes;
  };
  // Any thread may ask.
  Standing standing() const;

 private:
  struct Family {
    Node parent;
    std::vector<Ranked> children;
  };
  struct Branch {
    Cost bound;
    std::shared_ptr<const Family> family;  // none for the root
    int rank;
    std::int64_t serial;  // breaks ties, the latest first

    std::size_t bytes() const { return family ? family->parent.bytes() : 0; }
    bool operator<(const Branch& other) const {
      return bound != other.bound ? bound > other.bound : serial < other.serial;
    }
  };
  struct Task {
    Branch branch;
    NodeResult result;
    std::shared_ptr<const Family> offspring;
    bool is_done = false;
  };

  std::vector<Task> next_round();
  void expand(Task& task, Bounder& bounder) const;
  void merge(Task& task);
  void push(Branch branch);
  void publish();

  Problem problem_;
  const Kernel& kernel_;
  std::vector<Gene> best_, ties_;
  Cost best_cost_;
  Cost root_bound_ = 0;
  int widest_round_;
  std::int64_t work_ = 0, nodes_ = 0, serial_ = 0;
  // The lowest bound goes first, which raises that of the whole tree, until memory forces depth
  // first.
  std::vector<Branch> heap_, stack_;
  std::size_t heap_bytes_ = 0, heap_room_;
  mutable std::mutex mutex_;
  Standing standing_{};
};

}  // namespace qap::exact
