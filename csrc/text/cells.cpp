#include "text/cells.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace qap::text {
namespace {

class Scanner {
 public:
  Scanner(std::string_view text, std::string_view delimiter) : text_(text), delimiter_(delimiter) {}

  bool is_done() const { return at_ >= text_.size(); }

  bool skips_comment() {
    skip_spaces();
    if (!is_at("# ") && !is_at("\"# ")) return false;
    at_ = std::min(text_.find('\n', at_), text_.size()) + 1;
    return true;
  }

  // Valid until the next one is taken.
  std::string_view take_cell() {
    skip_spaces();
    if (is_done() || text_[at_] != '"') return trimmed(take_plain());
    take_quoted();
    quoted_ += take_plain();
    return trimmed(quoted_);
  }

  // Goes past what ends a cell, and says whether its row has another.
  bool row_goes_on() {
    if (delimiter_ == " ") {
      skip_spaces();
    } else if (!is_at_line_end()) {
      at_ += delimiter_.size();
      return true;
    }
    if (!is_at_line_end()) return true;
    ++at_;
    return false;
  }

 private:
  static std::string_view trimmed(std::string_view cell) {
    while (!cell.empty() && cell.back() == ' ') cell.remove_suffix(1);
    while (!cell.empty() && cell.front() == ' ') cell.remove_prefix(1);
    return cell;
  }

  bool is_at(std::string_view start) const {
    return !is_done() && text_[at_] == start[0] && text_.substr(at_, start.size()) == start;
  }

  bool is_at_line_end() const { return is_done() || text_[at_] == '\n'; }

  void skip_spaces() {
    while (!is_done() && text_[at_] == ' ') ++at_;
  }

  std::string_view take_plain() {
    const std::size_t start = at_;
    while (!is_at_line_end() && !is_at(delimiter_)) ++at_;
    return text_.substr(start, at_ - start);
  }

  void take_quoted() {
    const std::string_view before = text_.substr(0, at_);
    quoted_.clear();
    while (true) {
      const std::size_t end = text_.find('"', at_ + 1);
      if (end == std::string_view::npos) {
        const auto line = std::count(before.begin(), before.end(), '\n') + 1;
        throw std::invalid_argument("line " + std::to_string(line) + ": a quote is never closed");
      }
      quoted_ += text_.substr(at_ + 1, end - at_ - 1);
      at_ = end + 1;
      if (!is_at("\"")) return;
      quoted_ += '"';  // it was doubled
    }
  }

  std::string_view text_, delimiter_;
  std::size_t at_ = 0;
  std::string quoted_;
};

}  // namespace

Cells split_cells(std::string_view text, std::string_view delimiter, bool has_comments,
                  std::size_t expected) {
  if (delimiter.empty()) throw std::invalid_argument("the delimiter is empty");
  Cells cells;
  cells.rows.reserve(expected);
  cells.columns.reserve(expected);
  Distinct texts(expected + 1);
  texts.add("");
  Scanner scanner(text, delimiter);
  for (std::int32_t row = 0; !scanner.is_done(); ++row) {
    if (has_comments && scanner.skips_comment()) {
      cells.comment_rows.push_back(row);
      continue;
    }
    std::int32_t column = 0;
    do {
      if (const std::string_view cell = scanner.take_cell(); !cell.empty()) {
        cells.rows.push_back(row);
        cells.columns.push_back(column);
        texts.add(cell);
      }
      ++column;
    } while (scanner.row_goes_on());
    if (column > 1) cells.divided_rows.push_back(row);
    cells.width = std::max(cells.width, column);
  }
  cells.texts = texts.finish();
  cells.texts.codes.erase(cells.texts.codes.begin());
  return cells;
}

}  // namespace qap::text
