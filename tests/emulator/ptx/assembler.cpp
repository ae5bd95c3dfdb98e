#include "emulator/ptx/assembler.hpp"

#include <algorithm>
#include <unordered_map>

#include "common/basics.hpp"
#include "emulator/ptx/operations.hpp"

namespace emulator::ptx {
namespace {

// Of a type such as ".u16"; 0 if it is none that the interpreter knows.
unsigned bits_of(std::string_view type) {
  if (type == ".pred") return 1;
  if (type == ".f32") return 32;
  for (const unsigned bits : {8, 16, 32, 64}) {
    if (type.find_first_of("bsu") == 1 && type.substr(2) == std::to_string(bits)) return bits;
  }
  return 0;
}

// Removes the modifier if it is the next one.
bool take_modifier(std::string_view& modifiers, std::string_view modifier) {
  const bool matches = modifiers.substr(0, modifiers.find('.', 1)) == modifier;
  if (matches) modifiers.remove_prefix(modifier.size());
  return matches;
}

Space take_space(std::string_view& modifiers) {
  if (take_modifier(modifiers, ".global")) return Space::kGlobal;
  if (take_modifier(modifiers, ".shared")) return Space::kShared;
  if (take_modifier(modifiers, ".const")) return Space::kConstant;
  if (take_modifier(modifiers, ".param")) return Space::kArgument;
  return take_modifier(modifiers, ".local") ? Space::kLocal : Space::kGeneric;
}

// Assembles one function. A call gets an assembler of its own, which appends to the same kernel.
class Assembler {
 public:
  Assembler(Kernel& kernel, const Declarations& declarations, const Function& function,
            const std::vector<Variable>& arguments, int depth)
      : kernel_(kernel), declarations_(declarations), cursor_(function.body), depth_(depth) {
    for (const Variable& variable : declarations.variables) variables_[variable.name] = variable;
    for (std::size_t k = 0; k < arguments.size(); ++k) {
      variables_[function.parameters.at(k).name] = arguments[k];
    }
  }

  void assemble_body() {
    int braces = 0;
    do {
      if (cursor_.take_if("{")) {
        ++braces;
      } else if (cursor_.take_if("}")) {
        --braces;
      } else {
        read_statement();
      }
    } while (braces > 0);
    labels_[kEnd] = kernel_.code.size();
    for (const auto& [index, label] : branches_) {
      if (labels_.count(label) == 0) cursor_.fail("an unknown label, " + std::string(label));
      kernel_.code[index].offset = static_cast<std::int64_t>(labels_[label]);
    }
  }

 private:
  static constexpr std::string_view kEnd = "the end";
  static constexpr int kDeepestCall = 16;

  void read_statement() {
    next_ = {};
    next_.line = cursor_.line();
    if (cursor_.take_if("@")) {
      next_.runs_if_guard_is = !cursor_.take_if("!");
      next_.guard = read_value();
    }
    const std::string_view word = cursor_.take();
    if (word.back() == ':') {
      labels_[word.substr(0, word.size() - 1)] = kernel_.code.size();
    } else if (word == ".pragma") {
      cursor_.skip_past(";");  // a hint for ptxas
    } else {
      word[0] == '.' ? read_declaration(word) : read_instruction(word);
      cursor_.expect(";");
    }
  }

  // A name that is declared again, as in each call's braces, means the new one from then on.
  void read_declaration(std::string_view directive) {
    if (directive == ".param" || directive == ".local") {
      Variable variable = read_variable(cursor_);
      const std::size_t start = qap::round_up(kernel_.local_bytes, variable.alignment);
      kernel_.local_bytes = start + variable.bytes;
      variable.space = Space::kLocal;
      variable.address = kFirstAddress + start;
      variables_[variable.name] = variable;
      return;
    }
    if (directive != ".reg") cursor_.fail("an unknown directive, " + std::string(directive));
    const unsigned bits = bits_of(cursor_.peek());
    if (bits == 0) cursor_.fail("an unknown type, " + std::string(cursor_.peek()));
    cursor_.take();
    const std::string name(cursor_.take());
    if (!cursor_.take_if("<")) {
      registers_[name] = new_register(bits);
      return;
    }
    const std::int64_t count = cursor_.take_number();
    for (std::int64_t k = 0; k < count; ++k)
      registers_[name + std::to_string(k)] = new_register(bits);
    cursor_.expect(">");
  }

  void read_instruction(std::string_view opcode) {
    opcode_ = opcode;
    const std::string_view name = opcode.substr(0, opcode.find('.'));
    if (opcode == "bra" || opcode == "bra.uni") return branch_to(cursor_.take());
    if (opcode == "ret") return branch_to(kEnd);
    if (opcode == "call" || opcode == "call.uni") return read_call();
    if (name == "ld" || name == "st" || name == "atom") {
      return read_access(name, opcode.substr(name.size()));
    }
    if (opcode == "bar.sync") {
      cursor_.expect("0");
      return emit(Instruction::kBarrier);
    }
    if (name == "mov" && cursor_.peek() == "{") return read_split();
    read_computation();
  }

  void read_computation() {
    const Operation* operation = &known(opcode_);
    if (operation->operands != 0) {
      next_.results[0] = read_value();
      if (cursor_.take_if("|")) read_value();  // a shuffle's predicate, which is left unwritten
      cursor_.expect(",");
    }
    const bool joins = opcode_.substr(0, 4) == "mov." && cursor_.take_if("{");
    if (joins) operation = &known("join.b" + std::to_string(bits_of(opcode_.substr(3)) / 2));
    for (int k = 0; k < operation->operands; ++k) {
      if (k != 0) cursor_.expect(",");
      next_.sources.at(k) = read_value();
    }
    if (joins) cursor_.expect("}");
    if (operation->is_across_warp) {
      cursor_.take_if(",");
      next_.sources.back() = read_value();
    }
    emit(*operation);
  }

  // mov.b64 {low, high}, whole
  void read_split() {
    const std::vector<Register> halves = read_vector(2);
    cursor_.expect(",");
    next_.sources[0] = read_value();
    for (const unsigned k : {0, 1}) {
      next_.results[0] = halves[k];
      next_.sources[1] = literal(k * bits_of(opcode_.substr(3)) / 2);
      emit(known("shr.b64"));
    }
  }

  void read_access(std::string_view name, std::string_view modifiers) {
    // One warp runs at a time, so every access is in order.
    if (take_modifier(modifiers, ".relaxed")) take_modifier(modifiers, ".gpu");
    next_.space = take_space(modifiers);
    take_modifier(modifiers, ".nc");
    if (name == "atom") {
      next_.operation = &known(modifiers.substr(1));
      modifiers.remove_prefix(modifiers.rfind('.'));
    }
    if (take_modifier(modifiers, ".v2")) next_.elements = 2;
    if (take_modifier(modifiers, ".v4")) next_.elements = 4;
    next_.bytes = bits_of(modifiers) / 8;
    if (next_.bytes == 0) fail_as_unknown();
    next_.is_signed = modifiers[1] == 's';
    if (name != "st") {
      std::copy_n(read_vector(next_.elements).begin(), next_.elements, next_.results.begin());
      cursor_.expect(",");
    }
    read_address();
    if (name == "ld") return emit(Instruction::kLoad);
    cursor_.expect(",");
    std::copy_n(read_vector(next_.elements).begin(), next_.elements, next_.sources.begin() + 1);
    emit(name == "st" ? Instruction::kStore : Instruction::kAtomic);
  }

  void read_address() {
    cursor_.expect("[");
    const auto named = variables_.find(cursor_.peek());
    // A function's parameters are kept in local memory.
    if (named != variables_.end() && next_.space == Space::kArgument)
      next_.space = named->second.space;
    next_.sources[0] = read_value();
    if (cursor_.take_if("+")) next_.offset = cursor_.take_number();
    cursor_.expect("]");
  }

  void read_call() {
    std::vector<Variable> arguments;
    const auto read_list = [&] {
      if (!cursor_.take_if("(")) return;
      while (!cursor_.take_if(")")) {
        arguments.push_back(variables_.at(cursor_.take()));
        cursor_.take_if(",");
      }
    };
    read_list();
    cursor_.take_if(",");
    const auto callee = declarations_.functions.find(cursor_.take());
    cursor_.take_if(",");
    read_list();
    if (callee == declarations_.functions.end() || next_.guard != kZero || depth_ == kDeepestCall) {
      cursor_.fail("a call that cannot be inlined");
    }
    Assembler(kernel_, declarations_, callee->second, arguments, depth_ + 1).assemble_body();
  }

  std::vector<Register> read_vector(int count) {
    if (count > 1) cursor_.expect("{");
    std::vector<Register> elements{read_value()};
    for (int k = 1; k < count; ++k) {
      cursor_.expect(",");
      elements.push_back(read_value());
    }
    if (count > 1) cursor_.expect("}");
    return elements;
  }

  Register read_value() {
    if (cursor_.is_at_number()) return literal(cursor_.take_number());
    const std::string_view name = cursor_.take();
    if (const auto found = registers_.find(std::string(name)); found != registers_.end()) {
      return found->second;
    }
    if (variables_.count(name) == 0) cursor_.fail("an unknown name, " + std::string(name));
    return literal(variables_[name].address);
  }

  Register literal(Bits value) {
    const auto [place, is_new] = kernel_.literals.try_emplace(value);
    if (is_new) place->second = new_register(64);
    return place->second;
  }

  Register new_register(unsigned bits) {
    kernel_.widths.push_back(~Bits{0} >> (64 - bits));
    return static_cast<Register>(kernel_.widths.size() - 1);
  }

  const Operation& known(std::string_view opcode) const {
    const Operation* operation = find_operation(opcode);
    if (operation == nullptr) fail_as_unknown();
    return *operation;
  }

  [[noreturn]] void fail_as_unknown() const {
    cursor_.fail("an unknown instruction, " + std::string(opcode_));
  }

  void branch_to(std::string_view label) {
    branches_.emplace_back(kernel_.code.size(), label);
    emit(Instruction::kBranch);
  }

  void emit(const Operation& operation) {
    next_.operation = &operation;
    emit(operation.is_across_warp ? Instruction::kAcrossWarp : Instruction::kCompute);
  }

  void emit(Instruction::Kind kind) {
    next_.kind = kind;
    kernel_.code.push_back(next_);
  }

  Kernel& kernel_;
  const Declarations& declarations_;
  Cursor cursor_;
  int depth_;
  std::string_view opcode_;
  Instruction next_;
  std::unordered_map<std::string, Register> registers_{{"_", kDiscarded},
                                                       {"%tid.x", kThread},
                                                       {"%ntid.x", kThreads},
                                                       {"%ctaid.x", kBlock},
                                                       {"%nctaid.x", kBlocks}};
  std::map<std::string_view, Variable> variables_;
  std::map<std::string_view, std::size_t> labels_;
  std::vector<std::pair<std::size_t, std::string_view>> branches_;
};

// A run finds such a register only on the paths that it takes. This finds it on all of them.
void check_that_registers_are_written(const Kernel& kernel) {
  std::vector<bool> is_written(kFixedRegisters, true);
  is_written.resize(kernel.widths.size());
  for (const auto& [value, literal] : kernel.literals) is_written[literal] = true;
  for (const Instruction& instruction : kernel.code) {
    for (const Register result : instruction.results) is_written[result] = true;
  }
  for (const Instruction& instruction : kernel.code) {
    const auto& sources = instruction.sources;
    const int carried =
        instruction.kind == Instruction::kCompute ? instruction.operation->carried : 0;
    if (!is_written[instruction.guard] ||
        !std::all_of(sources.begin() + carried, sources.end(),
                     [&](Register source) { return is_written[source]; })) {
      throw Fault("a register that nothing writes, at line " + std::to_string(instruction.line));
    }
  }
}

}  // namespace

Variable read_variable(Cursor& cursor) {
  Variable variable;
  if (cursor.take_if(".align")) variable.alignment = cursor.take_number();
  variable.bytes = bits_of(cursor.take()) / 8;
  if (variable.bytes == 0) cursor.fail("a variable of an unknown type");
  variable.alignment = std::max(variable.alignment, variable.bytes);
  variable.name = cursor.take();
  if (cursor.take_if("[")) {
    variable.bytes *= cursor.is_at_number() ? cursor.take_number() : 0;
    cursor.expect("]");
  }
  return variable;
}

Kernel assemble(const Function& entry, const Declarations& declarations) {
  if (entry.parameters.size() != 1) entry.body.fail("a kernel that has not one parameter");
  Variable argument = entry.parameters[0];
  argument.space = Space::kArgument;
  argument.address = kFirstAddress;
  Kernel kernel;
  kernel.argument_bytes = argument.bytes;
  kernel.widths.assign(kFixedRegisters, ~Bits{0});
  Assembler(kernel, declarations, entry, {argument}, 0).assemble_body();
  kernel.code.emplace_back().kind = Instruction::kExit;
  check_that_registers_are_written(kernel);
  return kernel;
}

}  // namespace emulator::ptx
