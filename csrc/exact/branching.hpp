// Splits a node: by where one facility goes, or by who takes one location.
#pragma once

#include "exact/bounding.hpp"

namespace qap::exact {

// The children of a tightened node, one for each orbit of the line, the most promising first. Each
// is a cell and its bound. Of several `lines`, the children are probed to choose one.
std::vector<Ranked> branch(const Problem& problem, Node& node, Bounder& bounder, int lines);

// The child at `rank`, without what its earlier siblings cover by symmetry.
Node child_of(const Problem& problem, const Node& parent, const std::vector<Ranked>& children,
              int rank);

}  // namespace qap::exact
