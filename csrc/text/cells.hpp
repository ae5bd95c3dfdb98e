// Splits CSV into cells as Python's csv module does, but makes only one string of equal ones.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "text/distinct.hpp"

namespace qap::text {

struct Cells {
  Coded texts;  // without the spaces round them; the first word is the blank, and is no cell
  std::vector<std::int32_t> rows, columns;  // of the filled cells
  std::vector<std::int32_t> divided_rows;   // those with a delimiter, even if all are blank
  std::vector<std::int32_t>
      comment_rows;  // those that start with "# ", if the text may have comments
  std::int32_t width = 0;
};

// Lines end with "\n". Throws std::invalid_argument, with its line, at a quote that stays open.
Cells split_cells(std::string_view text, std::string_view delimiter, bool has_comments,
                  std::size_t expected);

}  // namespace qap::text
