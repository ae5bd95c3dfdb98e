// A test is a function that throws when its claim is false.
#pragma once

#include <stdexcept>
#include <string>

namespace test {

struct Skip : std::runtime_error {
  using std::runtime_error::runtime_error;
};

bool add(const char* name, void (*body)()) noexcept;

inline void expect(bool holds, const std::string& claim) {
  if (!holds) throw std::logic_error("expected " + claim);
}

// The message of what `body` throws; empty if it throws nothing.
template <class Body>
std::string error_of(Body body) {
  try {
    body();
  } catch (const std::exception& error) {
    return error.what();
  }
  return {};
}

inline void expect_mention(const std::string& message, const std::string& part) {
  expect(message.find(part) != std::string::npos, "'" + part + "' in '" + message + "'");
}

}  // namespace test

#define TEST(name)                                           \
  static void name();                                        \
  static const bool name##_added = test::add(#name, (name)); \
  static void name()

#define EXPECT(claim) test::expect((claim), #claim " at line " + std::to_string(__LINE__))
