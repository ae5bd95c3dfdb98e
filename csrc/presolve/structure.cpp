#include "presolve/structure.hpp"

#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>

#include "presolve/tiers.hpp"
#include "problem/checks.hpp"

namespace qap::presolve {
namespace {

constexpr int kSampledPairs = 2048;
constexpr double kCommonShare = 0.3;   // of the entries, for a value to count as a background
constexpr double kGraphDensity = 0.6;  // the most for a matrix to count as a graph
constexpr double kLikeDegrees = 1.8;   // the ratio up to which two graphs may be versions of one
constexpr double kGeometricLikeness = 0.65;  // a hypercube has 0.75; below, soft runs do better
constexpr double kCappedLikeness = 0.7;      // above that of real networks

using Backgrounds = std::vector<Background>;

// The correlation between a location's distances and its nearest's, if flows pull.
double likeness(const Product& product) {
  if (product.distance.is_points()) return product.distance_sign;
  double sum = 0;
  int count = 0;
  const auto add = [&](std::vector<double>& own, std::vector<double>& nearest) {
    double scale = std::numeric_limits<double>::min();
    for (std::size_t k = 0; k < own.size(); ++k) {
      scale = std::max({scale, std::abs(own[k]), std::abs(nearest[k])});
    }
    for (std::vector<double>* row : {&own, &nearest}) {
      for (double& entry : *row) entry /= scale;
      const double mean =
          std::accumulate(row->begin(), row->end(), 0.0) / static_cast<double>(row->size());
      for (double& entry : *row) entry -= mean;
    }
    const auto dot = [](const std::vector<double>& a, const std::vector<double>& b) {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    const double norm = std::sqrt(dot(own, own) * dot(nearest, nearest));
    sum += norm != 0 ? dot(own, nearest) / norm : 0;
    ++count;
    return true;
  };
  compare_with_the_nearest(product.distance, product.distance_sign, add);
  return sum / greater(count, 1);
}

// Those that fill a large share of some pairs that are spread evenly over a full matrix.
template <class T>
std::vector<Number> common_values(const T* matrix, int n) {
  std::vector<T> sample(kSampledPairs);
  for (int k = 0; k < kSampledPairs; ++k) {
    const int i = static_cast<int>(Cost{k} * n / kSampledPairs);
    const double turns = k * (std::sqrt(5) - 1) / 2;
    const int j = i + 1 + static_cast<int>((turns - static_cast<int>(turns)) * (n - 1));
    sample[k] = row_of(matrix, i, n)[j < n ? j : j - n];
  }
  // Misra and Gries's count: three candidates include every value with a share above a quarter.
  std::array<std::pair<T, int>, 3> candidates{};
  for (const T entry : sample) {
    auto* slot = std::find_if(candidates.begin(), candidates.end(),
                              [&](const auto& known) { return known.first == entry; });
    if (slot == candidates.end()) {
      slot = std::find_if(candidates.begin(), candidates.end(),
                          [](const auto& known) { return known.second == 0; });
    }
    if (slot != candidates.end()) {
      *slot = {entry, slot->second + 1};
    } else {
      for (auto& known : candidates) --known.second;
    }
  }
  std::sort(candidates.begin(), candidates.end());
  std::vector<Number> common;
  for (const auto& [value, votes] : candidates) {
    const auto count = static_cast<double>(std::count(sample.begin(), sample.end(), value));
    if (votes > 0 && count >= kCommonShare * kSampledPairs) common.emplace_back(value);
  }
  return common;
}

class Finder {
 public:
  Finder(const Given& given, const Pause& pause)
      : given_(given),
        n_(given.location_count()),
        is_large_(n_ > given.most_in_full),
        pause_(pause) {}

  Structure find() const {
    Structure found;
    Indices terms;
    for (int t = 0; t < static_cast<int>(given_.terms.size()); ++t) {
      const auto& [flow, distance] = given_.terms[t];
      if (given_.terms.size() == 1 || (has_pairs(flow) && has_pairs(distance)))
        (flow.is_clique() || distance.is_clique() ? found.crowdings : terms).push_back(t);
    }
    // The sides trade roles only if that suits every term.
    std::vector<Choice> choices;
    for (const int t : terms) choices.push_back(chosen(t, found.crowdings.empty()));
    found.is_flipped =
        !choices.empty() && std::all_of(choices.begin(), choices.end(),
                                        [](const Choice& one) { return one.is_flipped; });
    for (const Choice& choice : choices) {
      found.products.push_back(choice.is_flipped == found.is_flipped
                                   ? choice.product
                                   : chosen(choice.product.term, false).product);
    }
    if (std::all_of(found.products.begin(), found.products.end(),
                    [](const Product& one) { return one.links; }))
      return found;
    require(found.crowdings.empty() || !is_large_, "the problem is too large to write out");
    for (const int t : std::exchange(found.crowdings, {}))
      found.products.push_back(chosen(t, false).product);
    return found;
  }

 private:
  struct Choice {
    Product product;
    bool is_flipped;
  };

  Choice chosen(int term, bool may_flip) const {
    Matrix flow = plain(given_.terms[term].flow);
    const Matrix distance = plain(given_.terms[term].distance);
    const bool may_be_the_distances =
        may_flip && flow.rows == n_ && distance.storage == Matrix::Storage::kRows;
    if (!may_be_the_distances) flow = as_table(flow);
    const Backgrounds of_flow = backgrounds(flow);
    const Backgrounds of_distance = backgrounds(distance);
    if (may_flip && !of_distance.empty() && (!is_large_ || flow.rows == n_) &&
        (of_flow.empty() || of_distance[0].density < of_flow[0].density)) {
      const Product flipped = oriented(term, distance, of_distance, flow, of_flow);
      if (of_flow.empty() || flipped.distance.storage == Matrix::Storage::kTiers)
        return {flipped, true};
      // The sparser graph is the one to look for in the other. A full table by pairs is dear to
      // turn.
      const bool is_dear =
          given_.allowed || (given_.linear && given_.linear->storage == Matrix::Storage::kFull);
      if (flipped.is_matching() && flow.rows == n_ && !is_dear &&
          oriented(term, flow, of_flow, distance, of_distance).is_matching())
        return {flipped, true};
    }
    return {oriented(term, as_table(flow), of_flow, distance, of_distance), false};
  }

  // Whether it has anything off the diagonal.
  bool has_pairs(const Matrix& matrix) const {
    return !matrix.is_table() || background(matrix, Cost{0}).density > 0;
  }

  Product oriented(int term, const Matrix& flow, Backgrounds mine, const Matrix& space,
                   const Backgrounds& theirs) const {
    if (mine.empty()) mine.push_back(background(flow, Cost{0}));
    const auto option = [&](const Background& flows, const std::optional<Background>& links) {
      return Product{term, flow, flows, space, links, given_.sign * flows.sign};
    };
    Product chosen = option(mine[0], std::nullopt);
    if (space.storage == Matrix::Storage::kTiers) return chosen;
    // Tiers would keep the other terms of a matching from their methods.
    const bool may_have_tiers =
        given_.terms.size() == 1 || theirs.empty() || !option(mine[0], theirs[0]).is_matching();
    if (may_have_tiers && space.rows == n_ && space.is_table() && !is_large_) {
      if (std::optional<Matrix> tiers = as_tiers(space, chosen.distance_sign, pause_)) {
        chosen.distance = std::move(*tiers);
        return chosen;
      }
    }
    if (!theirs.empty()) chosen.links = theirs[0];
    // Where two values are both common, take the one that makes the edges attract.
    for (const Background& flows : mine) {
      for (const Background& links : theirs) {
        if (!chosen.is_matching() && option(flows, links).is_matching())
          chosen = option(flows, links);
      }
    }
    if (has_capped_distances(chosen)) chosen.links.reset();
    return chosen;
  }

  // Such as "50 between racks": they look like a graph, but not like that of the flows.
  bool has_capped_distances(const Product& product) const {
    const int n = product.distance.rows;
    if (!product.links || n > given_.most_in_full || product.flow.rows == 0) return false;
    if (std::visit([](auto far) { return far == 0; }, product.links->value)) return false;
    const double flows = product.flows.density * n / product.flow.rows;
    return product.links->density > kLikeDegrees * flows && likeness(product) > kCappedLikeness;
  }

  // Sparse storage may hold a matrix that is mostly another value than zero.
  Matrix plain(const Matrix& matrix) const {
    const bool is_crowded =
        matrix.storage == Matrix::Storage::kRows && matrix.rows <= given_.most_in_full &&
        static_cast<double>(size_of(matrix.values)) > kCommonShare * matrix.rows * matrix.rows;
    return is_crowded ? matrix.in_full(pause_) : matrix;
  }

  Matrix as_table(const Matrix& flow) const {
    if (flow.is_table()) return flow;
    if (flow.rows <= given_.most_in_full) return flow.in_full(pause_);
    throw std::invalid_argument("the flows are too large: n = " + std::to_string(flow.rows) +
                                ", and the limit is " + std::to_string(given_.most_in_full) +
                                " unless they or the distances are a sparse matrix");
  }

  // The commonest first. Spare locations pad a matrix with zeros, so leave no other choice.
  Backgrounds backgrounds(const Matrix& matrix) const {
    if (!matrix.is_table()) return {};
    std::vector<Number> values{Cost{0}};
    if (matrix.storage == Matrix::Storage::kFull && matrix.rows == n_) {
      values = std::visit([&](const auto& array) { return common_values(array.data, n_); },
                          matrix.values);
    }
    Backgrounds found;
    for (const Number& value : values) {
      const Background next = background(matrix, value);
      const auto is_denser = [&](const Background& other) { return other.density > next.density; };
      found.insert(std::find_if(found.begin(), found.end(), is_denser), next);
    }
    if (!found.empty() && found[0].density > kGraphDensity && !is_large_) found.clear();
    return found;
  }

  // Calls visit(entry, value) for the stored entries off the diagonal, in the entries' own type.
  template <class Visit>
  void each_pair(const Matrix& table, const Number& value, Visit visit) const {
    const auto visit_all = [&](const auto& array) {
      const auto common = as<EntryOf<decltype(array)>>(value);
      for (int i = 0; i < table.rows; ++i) {
        if (i % 64 == 0) pause_();
        if (table.storage == Matrix::Storage::kFull) {
          const auto* row = row_of(array.data, i, table.columns);
          for (int j = 0; j < i; ++j) visit(row[j], common);
          for (int j = i + 1; j < table.columns; ++j) visit(row[j], common);
          continue;
        }
        for (int e = table.starts[i]; e < table.starts[i + 1]; ++e) {
          if (table.indices[e] != i) visit(array[e], common);
        }
      }
    };
    std::visit(visit_all, table.values);
  }

  Background background(const Matrix& table, const Number& value) const {
    int above = 0;
    int below = 0;
    each_pair(table, value, [&](auto entry, auto common) {
      above += entry > common ? 1 : 0;
      below += entry < common ? 1 : 0;
    });
    const bool is_mixed = above > 0 && below > 0;
    double total = is_mixed ? 0 : above - below;
    if (is_mixed)
      each_pair(table, value, [&](auto entry, auto common) { total += difference(entry, common); });
    const double real = greater(n_ - given_.refuges, 2);
    return {value, (above + below) / (real * (real - 1)), total < 0 ? -1 : 1, is_mixed};
  }

  const Given& given_;
  int n_;
  bool is_large_;
  const Pause& pause_;
};

}  // namespace

bool Product::is_geometric() const { return likeness(*this) > kGeometricLikeness; }

bool Structure::is_matching() const {
  return std::all_of(products.begin(), products.end(), std::mem_fn(&Product::is_matching));
}

bool Structure::is_geometric() const {
  bool has_geometry = false;
  for (const Product& product : products) {
    const bool is_geometric = product.is_geometric();
    if (!is_geometric && !product.is_matching()) return false;
    has_geometry = has_geometry || is_geometric;
  }
  return has_geometry;
}

double Structure::flow_density() const {
  double density = 0;
  for (const Product& product : products) density += product.flows.density;
  return density;
}

bool Structure::has_mixed_flows() const {
  return std::any_of(products.begin(), products.end(),
                     [](const Product& one) { return one.flows.is_mixed; });
}

Structure find_structure(const Given& given, const Pause& pause) {
  return Finder(given, pause).find();
}

}  // namespace qap::presolve
