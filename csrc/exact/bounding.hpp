// A node's bound, from the dual of the level-1 reformulation-linearisation.
#pragma once

#include <optional>

#include "exact/assignment.hpp"
#include "exact/kernel.hpp"

namespace qap::exact {

// What a node's work brings.
struct NodeResult {
  Cost best_cost;
  std::vector<Gene> best;  // empty unless it beat the cost that the work began with
  std::vector<Gene> ties;  // with a margin: whole assignments within the cutoff, one after another
  std::int64_t work = 0;
};

// One for each thread.
class Bounder {
 public:
  Bounder(const Problem& problem, const Kernel& kernel) : problem_(problem), kernel_(kernel) {}

  void begin(NodeResult& result, std::int64_t work_limit, const StopFlag& stop) {
    work_limit_ = work_limit;
    result_ = &result;
    stop_ = &stop;
  }

  // Both raise the bound and close cells, and say whether the node may still hold a cost within the
  // cutoff. A probe is quick. Once `is_stopped`, the node must not be split.
  bool tighten(Node& node);
  bool probe(Node& node);

  // After `tighten`: a bound for each open cell's child. Closes those above the cutoff.
  std::vector<Cost> child_bounds(Node& node);

  Cost cutoff() const { return problem_.cutoff(result_->best_cost) * problem_.scale; }
  // How far the bound is from ruling the node out.
  double gap(Cost bound) const { return static_cast<double>(cutoff() + problem_.scale - bound); }
  bool is_stopped() const { return *stop_ || result_->work > work_limit_; }

 private:
  double spread_of(const Node& node) const;
  double temperature_for(const Node& node) const;
  bool sort(Node& node);
  bool start_afresh(Node& node, double spread);
  bool anneal(Node& node);
  bool improve(Node& node, double temperature, int passes);
  bool certify(Node& node);
  bool assign(Node& node);
  Workspace& space();
  bool offer(const Node& node);
  void count_passes(const Node& node, int passes);

  const Problem& problem_;
  const Kernel& kernel_;
  std::optional<Workspace> space_;
  Assignment assignment_;
  NodeResult* result_ = nullptr;
  std::int64_t work_limit_ = 0;
  const StopFlag* stop_ = nullptr;
  Cost certified_ = 0;       // the bound that the last certificate gave, which may not be the best
  std::vector<Cost> cells_;  // what each adds to that
};

}  // namespace qap::exact
