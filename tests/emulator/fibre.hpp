// Stacks that take turns on one thread. swapcontext() would spend a system call on each switch.
#pragma once

#include <cstddef>
#include <vector>

namespace emulator {

class Fibre {
 public:
  // The next resume() starts `entry`, which must not return; whatever ran before is abandoned.
  void restart(void (*entry)());

  void resume();          // from the scheduler
  static void suspend();  // from the running fibre

 private:
  static void begin();

  std::vector<std::byte> stack_;
  void* stack_pointer_ = nullptr;
  void (*entry_)() = nullptr;
};

}  // namespace emulator
