#include "sparse/repair.hpp"

namespace qap::sparse {

// Shortest augmenting paths among the confined facilities; the others fill what is left.
Indices repair(const Rows& allowed, Places& places) {
  const auto n = static_cast<int>(places.size());
  Indices holder(n, -1);
  Indices misplaced;
  for (int i = 0; i < n; ++i) {
    const auto first = allowed.columns.begin() + allowed.begin(i);
    if (std::binary_search(first, first + allowed.degree(i), places[i])) {
      holder[places[i]] = i;
    } else if (allowed.degree(i) > 0) {
      misplaced.push_back(i);
    }
  }

  Indices seen_by(n, -1);
  Indices came_from(n);
  for (const int root : misplaced) {
    Indices queue{root};
    int vacancy = -1;
    for (std::size_t next = 0; next < queue.size() && vacancy < 0; ++next) {
      const int i = queue[next];
      for (int e = allowed.begin(i); e < allowed.end(i) && vacancy < 0; ++e) {
        const int location = allowed.columns[e];
        if (seen_by[location] == root) continue;
        seen_by[location] = root;
        came_from[location] = i;
        if (holder[location] < 0) vacancy = location;
        queue.push_back(holder[location]);
      }
    }
    if (vacancy < 0) return queue;
    for (int i = -1; i != root;) {
      i = holder[vacancy] = came_from[vacancy];
      std::swap(places[i], vacancy);
    }
  }

  for (int i = 0; i < n; ++i) {
    if (allowed.degree(i) == 0 && holder[places[i]] >= 0) places[i] = -1;
  }
  fill_vacancies(places);
  return {};
}

}  // namespace qap::sparse
