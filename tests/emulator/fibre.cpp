#include "emulator/fibre.hpp"

#include "emulator/launch.hpp"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#else
namespace {
void __sanitizer_start_switch_fiber(void** /*save*/, const void* /*bottom*/, std::size_t /*size*/) {
}
void __sanitizer_finish_switch_fiber(void* /*saved*/, const void** /*bottom*/,
                                     std::size_t* /*size*/) {}
}  // namespace
#endif

// Saves the registers that the x86-64 calling convention preserves, and takes up another stack.
// It ends in a jump because the processor would mispredict every return.
extern "C" void emulator_switch(void** save, void* next);
asm(R"(
  .pushsection .text
  .type emulator_switch, @function
emulator_switch:
  .irp register, rbp, rbx, r12, r13, r14, r15
  push %\register
  .endr
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  .irp register, r15, r14, r13, r12, rbx, rbp
  pop %\register
  .endr
  pop %rax
  jmp *%rax
  .popsection
)");

namespace emulator {
namespace {

constexpr std::size_t kStackBytes = std::size_t{64} * 1024;
constexpr std::size_t kUsedStackBytes = std::size_t{16} * 1024;

Fibre* running = nullptr;
void* scheduler_stack_pointer = nullptr;
const void* scheduler_stack = nullptr;
std::size_t scheduler_stack_bytes = 0;

}  // namespace

void Fibre::restart(void (*entry)()) {
  stack_.resize(kStackBytes);
  std::byte* const top = stack_.data() + kStackBytes;
  set_accessible(top - kUsedStackBytes, kUsedStackBytes, true);  // abandoned frames stay poisoned
  auto* const slots = reinterpret_cast<void**>(top);
  slots[-1] = nullptr;
  slots[-2] = reinterpret_cast<void*>(&begin);
  stack_pointer_ = static_cast<void*>(slots - 8);
  entry_ = entry;
}

void Fibre::begin() {
  __sanitizer_finish_switch_fiber(nullptr, &scheduler_stack, &scheduler_stack_bytes);
  running->entry_();
}

void Fibre::resume() {
  running = this;
  void* saved = nullptr;
  __sanitizer_start_switch_fiber(&saved, stack_.data(), stack_.size());
  emulator_switch(&scheduler_stack_pointer, stack_pointer_);
  __sanitizer_finish_switch_fiber(saved, nullptr, nullptr);
}

void Fibre::suspend() {
  void* saved = nullptr;
  __sanitizer_start_switch_fiber(&saved, scheduler_stack, scheduler_stack_bytes);
  emulator_switch(&running->stack_pointer_, scheduler_stack_pointer);
  __sanitizer_finish_switch_fiber(saved, &scheduler_stack, &scheduler_stack_bytes);
}

}  // namespace emulator
