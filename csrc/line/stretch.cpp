#include "line/stretch.hpp"

#include <numeric>

namespace qap::line {

Indices Stretch::firsts(const Indices& order) const {
  Indices found(size());
  int next = origin;
  for (const int block : order) next = (found[block] = next) + lengths[block];
  return found;
}

std::vector<Score> Stretch::shares(const Indices& order) const {
  const Indices first = firsts(order);
  std::vector<Score> found(size());
  for (int block = 0; block < size(); ++block) {
    Cost lean = pulls[block];
    weights.each(block, [&](int other, Cost weight) {
      lean += first[other] > first[block] ? weight : -weight;
    });
    found[block] = placing(block, first[block]);
    found[block].cost = 2 * found[block].cost - lean * (2 * first[block] + lengths[block]);
  }
  return found;
}

Score Stretch::score(const Indices& order) const {
  const std::vector<Score> each = shares(order);
  return std::accumulate(each.begin(), each.end(), Score());
}

Indices Stretch::best_of_both(Indices order) const {
  const std::vector<Score> before = shares(sparse::identity(size()));
  const std::vector<Score> after = shares(order);
  Score change;
  for (int k = 0, begin = 0, furthest = 0; k < size(); ++k) {
    change += after[k] - before[k];
    furthest = greater(furthest, order[k]);
    if (furthest > k) continue;
    if (Score() < change) std::iota(order.begin() + begin, order.begin() + k + 1, begin);
    change = {};
    begin = k + 1;
  }
  return order;
}

Stretch Stretch::merged(const Indices& group_of, int groups) const {
  const Rows members = sparse::members(group_of, groups);
  Stretch coarse{problem,
                 origin,
                 Indices(groups),
                 sparse::contracted(weights, members, group_of, groups, false),
                 std::vector<Cost>(groups),
                 {}};
  for (int group = 0; group < groups; ++group) {
    members.each(group, [&](int block, Cost) {
      coarse.lengths[group] += lengths[block];
      coarse.pulls[group] += pulls[block];
      riders.each(block, [&](int item, Cost) { coarse.riders.add(item, 1); });
    });
    coarse.riders.end_row();
  }
  return coarse;
}

Lineup::Lineup(const Problem& problem, const Indices& firsts)
    : problem_(problem), positions_(problem.size()) {
  int next = 0;
  const auto fill_up_to = [&](int end) {
    for (int length = 1; next < end; length *= 2) {
      blocks_.push_back({-1, next, lesser(length, end - next)});
      next += blocks_.back().length;
    }
  };
  for (const int item : order_of(firsts)) {
    fill_up_to(firsts[item]);
    positions_[item] = size();
    blocks_.push_back({item, next, problem.lengths[item]});
    next += problem.lengths[item];
  }
  fill_up_to(problem.cells);
}

Indices Lineup::firsts() const {
  Indices found;
  for (const int position : positions_) found.push_back(blocks_[position].first);
  return found;
}

bool Lineup::is_stuck_at(int position) const {
  const Block& block = blocks_[position];
  return block.item >= 0 && problem_.is_stuck(block.item, block.first);
}

Stretch Lineup::stretch(int begin, int end) const {
  Stretch part{&problem_, blocks_[begin].first, {}, {}, {}, {}};
  for (int position = begin; position < end; ++position) {
    const Block& block = blocks_[position];
    Cost pull = 0;
    if (block.item >= 0) {
      problem_.weights.each(block.item, [&](int other, Cost weight) {
        const int there = positions_[other];
        if (begin <= there && there < end) return part.weights.add(there - begin, weight);
        pull += there < begin ? -weight : weight;
      });
      if (problem_.is_particular(block.item)) part.riders.add(block.item, 1);
    }
    part.lengths.push_back(block.length);
    part.pulls.push_back(pull);
    part.weights.end_row();
    part.riders.end_row();
  }
  return part;
}

void Lineup::reorder(int begin, const Indices& order) {
  const auto start = blocks_.begin() + begin;
  const std::vector<Block> before(start, start + static_cast<std::ptrdiff_t>(order.size()));
  int position = begin;
  int next = before[0].first;
  for (const int k : order) {
    blocks_[position] = {before[k].item, next, before[k].length};
    if (before[k].item >= 0) positions_[before[k].item] = position;
    next += before[k].length;
    ++position;
  }
}

}  // namespace qap::line
