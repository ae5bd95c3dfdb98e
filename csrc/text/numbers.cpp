#include "text/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace qap::text {
namespace {

bool is_digit(char letter) { return static_cast<unsigned char>(letter - '0') < 10; }

void find_shape(std::string_view word, std::string& shape) {
  shape.resize(word.size());
  std::transform(word.begin(), word.end(), shape.begin(),
                 [](char letter) { return is_digit(letter) ? '1' : letter; });
  const auto first = std::find_if(word.begin(), word.end(), is_digit);
  if (first != word.end() && *first == '0') shape[first - word.begin()] = '0';
}

// NaN unless all of it is a number as C writes one.
double parsed([[maybe_unused]] std::string_view plain) {
  double value = NAN;
#ifdef __cpp_lib_to_chars
  const char* begin = plain.data();
  const char* end = begin + plain.size();
  if (std::from_chars(begin, end, value).ptr != end) return NAN;
#endif
  return value;
}

double value_of(std::string_view word, char mark) {
  if (const double value = mark == '.' ? parsed(word) : NAN; !std::isnan(value)) return value;
  std::string plain;
  for (const char letter : word) {
    if (static_cast<unsigned char>(letter) > 127) return NAN;
    if (letter == mark) {
      plain += '.';
    } else if (is_digit(letter) || letter == '-' || letter == 'e' || letter == 'E') {
      plain += letter;
    }
  }
  return parsed(plain);
}

}  // namespace

Coded shapes_of(const Strings& words) {
  Distinct shapes(words.size());
  std::string shape;
  for (std::size_t k = 0; k < words.size(); ++k) {
    find_shape(words[k], shape);
    shapes.add(shape);
  }
  return shapes.finish();
}

std::vector<double> values_of(const Strings& words, const bool* is_chosen, char mark) {
  std::vector<double> values(words.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (is_chosen[k]) values[k] = value_of(words[k], mark);
  }
  return values;
}

}  // namespace qap::text
