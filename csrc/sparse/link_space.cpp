#include "sparse/space.hpp"

namespace qap::sparse {
namespace {

class LinkSpace final : public Space {
 public:
  LinkSpace(int size, Rows links) : Space(size), links_(std::move(links), size) {
    for (const Cost value : links_.rows().values) {
      least_ = lesser(least_, value);
      farthest_ = greater(farthest_, value);
    }
  }

  Cost least() const override { return least_; }
  Cost farthest() const override { return farthest_; }
  Cost distance(int from, int to) const override { return links_(from, to); }
  const Rows* links() const override { return &links_.rows(); }

  void weigh(const Steps& steps) const override {
    steps.weigh([this](int from) { return [this, from](int to) { return links_(from, to); }; });
  }

  // All of them, in the order of their numbers.
  Rows nearest(int among) const override {
    Rows near;
    for (int from = 0; from < size(); ++from) {
      links_.rows().each(from, [&](int to, Cost value) {
        if (value < 0 && to < among) near.add(to, value);
      });
      near.end_row();
    }
    return near;
  }

 private:
  Entries links_;
  Cost least_ = 0;
  Cost farthest_ = 0;
};

}  // namespace

SpacePtr link_space(Rows links) {
  const int size = links.size();
  return std::make_shared<LinkSpace>(size, std::move(links));
}

}  // namespace qap::sparse
