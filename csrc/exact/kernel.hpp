// The passes over all pairs of cells. Each lane is one location, so all instruction sets give the
// same bits.
#pragma once

#include <string>

#include "exact/node.hpp"
#include "search/engine.hpp"
#include "simd/aligned.hpp"

namespace qap::exact {

// A node's numbers, laid out in rows of its width.
template <class T>
struct Tables {
  explicit Tables(int n)
      : rows(n * n * round_up(n, kLaneGroup)),
        columns(rows),
        turned(rows),
        pairs(rows),
        flow(n * round_up(n, kLaneGroup)),
        forth(flow),
        back(flow),
        cells(flow),
        sums(flow) {}

  cpu::Aligned<T> rows, columns;  // as in Duals
  cpu::Aligned<T> turned;         // [k][l][j] is columns[k][j][l]
  cpu::Aligned<T> pairs;          // [k][l][j], for one facility i
  cpu::Aligned<T> flow;           // [i][k]
  cpu::Aligned<T> forth, back;    // [l][j]: the distance from j to l, and from l to j
  cpu::Aligned<T> cells;          // [i][j]
  cpu::Aligned<T> sums;
};

struct Workspace {
  explicit Workspace(int n) : rough(n), whole(n), open(n * n), open_count(n) {}

  Tables<float> rough;
  Tables<double> whole;
  std::vector<int> open, open_count;  // each facility's open locations
};

struct Kernel {
  // Improves the node's duals at a temperature. Nothing rests on their being right.
  void (*smooth)(const Problem&, Node&, Workspace&, double temperature, int passes,
                 const StopFlag&);
  // Makes them whole numbers of which no two open cells take more than their pair costs, and
  // writes what each cell has taken to `taken`.
  // After a stop, that means nothing.
  void (*certify)(const Problem&, const Node&, Workspace&, Cost* taken, const StopFlag&);
  // After `certify`, given what each open cell adds to the bound, adds what it forces on the rest.
  void (*look_ahead)(const Problem&, const Node&, Workspace&, Cost* rises, const StopFlag&);
};

const Kernel& kernel_for(const std::string& instruction_set);

}  // namespace qap::exact
