// PTX as words and punctuation.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace emulator::ptx {

struct Token {
  std::string_view text;
  int line;
};

// The last token is empty. All refer to `text`.
std::vector<Token> tokens_of(std::string_view text);

// A place among the tokens. Its failures are Faults that name the line.
class Cursor {
 public:
  explicit Cursor(const Token* next) : next_(next) {}

  std::string_view peek() const { return next_->text; }
  int line() const { return next_->line; }
  bool is_at_number() const;

  std::string_view take();
  bool take_if(std::string_view text);
  void expect(std::string_view text);
  std::int64_t take_number();
  void skip_past(std::string_view text);

  [[noreturn]] void fail(const std::string& what) const;

 private:
  const Token* next_;
};

}  // namespace emulator::ptx
