#include "emulator/ptx/module.hpp"

#include "emulator/ptx/assembler.hpp"

namespace emulator::ptx {
namespace {

void read_parameters(Cursor& cursor, std::vector<Variable>& parameters) {
  if (!cursor.take_if("(")) return;
  while (!cursor.take_if(")")) {
    cursor.expect(".param");
    parameters.push_back(read_variable(cursor));
    cursor.take_if(",");
  }
}

// Returns the most threads that they allow.
unsigned read_launch_bounds(Cursor& cursor) {
  std::int64_t threads = Kernel{}.most_threads;
  if (cursor.take_if(".maxntid")) {
    threads = cursor.take_number();
    while (cursor.take_if(",")) threads *= cursor.take_number();
  }
  if (cursor.take_if(".minnctapersm")) cursor.take_number();
  return static_cast<unsigned>(threads);
}

void skip_body(Cursor& cursor) {
  cursor.expect("{");
  for (int depth = 1; depth > 0;) {
    const std::string_view token = cursor.take();
    depth += (token == "{" ? 1 : 0) - (token == "}" ? 1 : 0);
  }
}

// The runtime has one array in constant memory, and a launch one in shared memory.
void declare_array(Cursor& cursor, Space space, std::vector<Variable>& variables) {
  Variable array = read_variable(cursor);
  for (const Variable& other : variables) {
    if (other.space == space) cursor.fail("a second array in one state space");
  }
  if (space == Space::kShared && array.bytes != 0) cursor.fail("static shared memory");
  array.space = space;
  array.address = kFirstAddress;
  variables.push_back(array);
  cursor.expect(";");
}

}  // namespace

Module read_module(std::string_view text) {
  const std::vector<Token> tokens = tokens_of(text);
  Cursor cursor(tokens.data());
  Declarations declarations;
  std::map<std::string_view, unsigned> entries;  // with their most threads
  while (!cursor.peek().empty()) {
    const std::string_view word = cursor.take();
    if (word == ".version" || word == ".target" || word == ".address_size") {
      cursor.take();
    } else if (word == ".const" || word == ".shared") {
      declare_array(cursor, word == ".const" ? Space::kConstant : Space::kShared,
                    declarations.variables);
    } else if (word == ".entry" || word == ".func") {
      std::vector<Variable> parameters;
      read_parameters(cursor, parameters);
      const std::string_view name = cursor.take();
      read_parameters(cursor, parameters);
      if (word == ".entry") entries[name] = read_launch_bounds(cursor);
      if (cursor.take_if(";")) continue;
      declarations.functions.emplace(name, Function{parameters, cursor});
      skip_body(cursor);
    } else if (word != ".visible" && word != ".extern" && word != ".weak") {
      cursor.fail("an unknown directive, " + std::string(word));
    }
  }
  Module module;
  for (const auto& [name, most_threads] : entries) {
    Kernel& kernel = module[std::string(name)];
    kernel = assemble(declarations.functions.at(name), declarations);
    kernel.most_threads = most_threads;
  }
  return module;
}

}  // namespace emulator::ptx
