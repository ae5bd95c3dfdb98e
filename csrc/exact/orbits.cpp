#include "exact/orbits.hpp"

#include <map>
#include <numeric>
#include <tuple>

#include "exact/tuning.hpp"
#include "problem/symmetry.hpp"

namespace qap::exact {

Symmetries::Symmetries(const Cost* pattern, int n, const StopFlag* stop) : class_of_(n) {
  const auto at = [&](int a, int b) { return pattern[a * n + b]; };
  const auto are_twins = [&](int a, int b) {
    for (int k = 0; k < n; ++k) {
      const int image = k == a ? b : k == b ? a : k;
      if (at(a, k) != at(b, image) || at(k, a) != at(image, b)) return false;
    }
    return true;
  };
  std::vector<std::vector<int>> members;
  for (int item = 0; item < n; ++item) {
    int& home = class_of_[item];
    while (home < classes_ && !are_twins(members[home][0], item)) ++home;
    if (home == classes_) members.resize(++classes_);
    members[home].push_back(item);
  }

  std::vector<Cost> between;
  std::map<std::tuple<std::size_t, Cost, Cost>, Cost> kinds;
  for (const std::vector<int>& own : members) {
    const std::tuple kind(own.size(), at(own[0], own[0]), at(own[0], own.back()));
    const Cost code = kinds.emplace(kind, kinds.size()).first->second;
    for (const std::vector<int>& other : members) {
      between.push_back(&other == &own ? -1 - code : at(own[0], other[0]));
    }
  }
  maps_ = find_symmetries({between.data()}, classes_, kMostSymmetries, stop);
}

Symmetries::Maps Symmetries::all() const {
  Maps maps(maps_.size() / classes_);
  std::iota(maps.begin(), maps.end(), 0);
  return maps;
}

Symmetries::Maps Symmetries::fixing(const Maps& maps, int item) const {
  Maps kept;
  for (const int map : maps) {
    if (maps_[map * classes_ + class_of_[item]] == class_of_[item]) kept.push_back(map);
  }
  return kept;
}

std::vector<int> Symmetries::orbits(const Maps& maps, const std::vector<Gene>& items) const {
  const int count = static_cast<int>(items.size());
  std::vector<int> first_of_class(classes_);
  for (int k = count - 1; k >= 0; --k) first_of_class[class_of_[items[k]]] = k;
  std::vector<int> first(count);
  for (int k = 0; k < count; ++k) {
    const int home = class_of_[items[k]];
    first[k] = first_of_class[home];
    for (const int map : maps) {
      first[k] = lesser(first[k], first_of_class[maps_[map * classes_ + home]]);
    }
    if (first[k] < k) first[k] = first[first[k]];
  }
  return first;
}

}  // namespace qap::exact
