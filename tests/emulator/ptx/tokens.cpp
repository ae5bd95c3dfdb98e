#include "emulator/ptx/tokens.hpp"

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include "emulator/ptx/program.hpp"

namespace emulator::ptx {
namespace {

bool is_of_a_word(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
         std::string_view("_$%.:-\"").find(c) != std::string_view::npos;
}

}  // namespace

std::vector<Token> tokens_of(std::string_view text) {
  std::vector<Token> tokens;
  int line = 1;
  while (!text.empty()) {
    std::size_t length = 1;
    if (text.substr(0, 2) == "//") {
      length = std::min(text.find('\n'), text.size());
    } else if (std::isspace(static_cast<unsigned char>(text[0])) == 0) {
      while (is_of_a_word(text[0]) && length < text.size() && is_of_a_word(text[length])) ++length;
      tokens.push_back({text.substr(0, length), line});
    }
    line += text[0] == '\n' ? 1 : 0;
    text.remove_prefix(length);
  }
  tokens.push_back({{}, line});
  return tokens;
}

bool Cursor::is_at_number() const { return peek().find_first_of("-0123456789") == 0; }

std::string_view Cursor::take() {
  if (peek().empty()) fail("an unexpected end");
  return next_++->text;
}

bool Cursor::take_if(std::string_view text) {
  const bool matches = peek() == text;
  if (matches) ++next_;
  return matches;
}

void Cursor::expect(std::string_view text) {
  if (!take_if(text)) fail(std::string(peek()) + " in place of " + std::string(text));
}

std::int64_t Cursor::take_number() {
  std::string text(peek());
  if (text.substr(0, 2) == "0f") text[1] = 'x';  // the bits of a float
  char* end = nullptr;
  const auto number = static_cast<std::int64_t>(std::strtoull(text.c_str(), &end, 0));
  const std::string_view suffix = end;
  if (!is_at_number() || !(suffix.empty() || suffix == "U")) fail("an unknown number, " + text);
  take();
  return number;
}

void Cursor::skip_past(std::string_view text) {
  while (take() != text) {
  }
}

void Cursor::fail(const std::string& what) const {
  throw Fault(what + ", at line " + std::to_string(line()));
}

}  // namespace emulator::ptx
