// Turns the statements of one kernel, and of the functions that it calls, into instructions.
#pragma once

#include "emulator/ptx/program.hpp"
#include "emulator/ptx/tokens.hpp"

namespace emulator::ptx {

struct Variable {
  std::string_view name;
  Space space = Space::kGeneric;
  Bits address = 0;
  std::size_t bytes = 0;
  std::size_t alignment = 0;
};

// Reads what follows a state space, such as ".align 8 .b8 name[392]".
Variable read_variable(Cursor& cursor);

struct Function {
  std::vector<Variable> parameters;  // any results come first
  Cursor body;                       // at its opening brace
};

// What a module declares outside its functions' bodies.
struct Declarations {
  std::map<std::string_view, Function> functions;
  std::vector<Variable> variables;
};

Kernel assemble(const Function& entry, const Declarations& declarations);

}  // namespace emulator::ptx
