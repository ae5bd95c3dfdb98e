// A problem on a line, as the line engine takes it. Pinned facilities stay in it.
#pragma once

#include "line/problem.hpp"
#include "presolve/axis.hpp"
#include "presolve/presolved.hpp"
#include "presolve/scaling.hpp"

namespace qap::presolve {

struct LineForm {
  std::shared_ptr<line::Problem> problem;
  Rounding rounding;  // of costs in steps of the line
  bool is_exact;      // its costs are in the order of the true ones, with nothing rounded
};

// With sizes, a facility's place is the first of its locations along the line, and it may be pinned
// to several. Without them the flows may be the line, and the locations are then its items.
class OnLine {
 public:
  // Nothing unless the problem is on a line, and some plan is found that obeys its rules.
  static std::optional<OnLine> find(const Presolved& presolved, const Pause& pause);
  // One of the `starts` may show how.
  static std::optional<OnLine> find(const Given& given, const Indices& sizes,
                                    const std::vector<Indices>& starts, const Pause& pause);

  double step() const { return std::abs(axis_.step); }

  // Between the caller's places and the engine's first cells. The latter may break a rule.
  Indices encode(const Indices& places) const;
  std::optional<Indices> decode(const Indices& firsts) const;

  // Places that obey the rules, near these if possible. With none, any.
  Indices lawful_near(const Indices& places) const;

  // It is worked out when first asked for.
  const LineForm& form(const Pause& pause);

 private:
  OnLine(Given given, Axis axis, bool is_flipped);
  static std::optional<OnLine> with_rules(const Given& given, const Indices& sizes,
                                          const Pause& pause);

  const Matrix& items() const {
    return is_flipped_ ? given_.terms[0].distance : given_.terms[0].flow;
  }
  const Matrix& cells() const {
    return is_flipped_ ? given_.terms[0].flow : given_.terms[0].distance;
  }

  // A table with a row for each facility, as one with a row for each item and a column for each
  // cell.
  Foreground by_item(const Matrix& table, const Pause& pause) const;

  void add_pillars(const std::vector<bool>& is_open);
  bool set_spans(const Pause& pause);
  Number background() const;
  sparse::RowsOf<double> placing_costs(const Pause& pause) const;

  LineForm with_costs(const Pause& pause) const;

  Given given_;
  Axis axis_;
  bool is_flipped_;
  Indices positions_;    // along the line
  line::Problem rules_;  // with no costs; its last items are the pillars
  Indices pillars_;      // their first cells
  LineForm form_ = {};
};

}  // namespace qap::presolve
