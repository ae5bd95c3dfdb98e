// What both kernels need. Include it between QAP_BEGIN_TARGET and QAP_END_TARGET.
#pragma once

namespace qap::exact::QAP_TARGET {

// Rows are too short for wider vectors to pay.
constexpr int kBytes = lesser(QAP_VECTOR_BYTES, 32);

template <class T>
struct Lanes {
  using Vector [[gnu::vector_size(kBytes), gnu::may_alias]] = T;
  static constexpr int kStep = kBytes / sizeof(T);

  static Vector& at(T* aligned) { return *reinterpret_cast<Vector*>(aligned); }
  static Vector all(T value) { return value - Vector{}; }
  // Both give `limit` for a NaN.
  static Vector at_least(Vector value, Vector limit) { return value > limit ? value : limit; }
  static Vector at_most(Vector value, Vector limit) { return value < limit ? value : limit; }
};

// The pairs of one node, and what the duals leave of their costs.
template <class T>
class Pairs : public Lanes<T> {
 public:
  using typename Lanes<T>::Vector;
  using Lanes<T>::at;

  Pairs(const Problem& problem, const Node& node, Workspace& space, Tables<T>& tables)
      : m(node.size), width(node.width()), problem(problem), node(node), space(space), t(tables) {}

  // Costs are multiplied by `unit`.
  void lay_out(double unit) {
    const int n = problem.size;
    for (int a = 0; a < m; ++a) {
      space.open_count[a] = 0;
      for (int b = 0; b < width; ++b) t.forth[a * width + b] = t.back[a * width + b] = 0;
      for (int b = 0; b < m; ++b) {
        const Cost flow = problem.flow[node.facilities[a] * n + node.facilities[b]];
        const int l = node.locations[a];
        const int j = node.locations[b];
        t.flow[a * width + b] = static_cast<T>(static_cast<double>(flow) * unit);
        t.forth[a * width + b] = static_cast<T>(problem.distance[j * n + l]);
        t.back[a * width + b] = static_cast<T>(problem.distance[l * n + j]);
        space.open[a * m + space.open_count[a]] = b;
        space.open_count[a] += node.is_open[a * m + b];
      }
    }
  }

  // Copies facility k's column duals to `turned`. No pair shares a location.
  void turn(int k) {
    const T* from = &t.columns[k * m * width];
    for (int index = 0; index < space.open_count[k]; ++index) {
      const int l = space.open[k * m + index];
      T* to = &t.turned[(k * m + l) * width];
      for (int j = 0; j < m; ++j) to[j] = from[j * width + l];
      to[l] = -std::numeric_limits<T>::infinity();
    }
  }

  // Calls visit(l, excess) for each open location l of k: how much more the cells (i, j...) and
  // (k, l) take than their pair costs, with `own` for the row duals of the first.
  template <class Visit>
  [[gnu::always_inline]] void each_excess(int i, int j, int k, Vector own, Visit visit) {
    const int* open = &space.open[k * m];
    const int* const end = open + space.open_count[k];
    const int stride = width;
    const T* const theirs = &t.rows[(k * m + i) * stride];
    T* const columns = &t.columns[i * m * stride + j];
    T* const turned = &t.turned[k * m * stride + j];
    T* const forth = &t.forth[j];
    T* const back = &t.back[j];
    const T out = t.flow[i * stride + k];
    const T in = t.flow[k * stride + i];
    const bool is_folded = problem.is_folded;
    for (; open != end; ++open) {
      const int row = *open * stride;
      Vector cost = out * at(forth + row);
      if (!is_folded) cost += in * at(back + row);
      visit(*open, (own + theirs[*open]) + (at(columns + row) + at(turned + row)) - cost);
    }
  }

 protected:
  const int m, width;
  const Problem& problem;
  const Node& node;
  Workspace& space;
  Tables<T>& t;
};

}  // namespace qap::exact::QAP_TARGET
