// Giving up the GIL, in a way that lets Python exit meanwhile.
//
// Before 3.14, Python ends a daemon thread that asks for the GIL during exit by unwinding its
// stack. That aborts in any destructor, and frees objects that other threads still use. Such a
// thread sleeps here instead, as it does in later Pythons.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

namespace qap::bindings {

namespace py = pybind11;

// `call` must be one of Python's C functions, which throw nothing else.
template <class Call>
void sleep_if_ended_in(Call call) {
  struct Sleeper {
    bool ended = true;
    ~Sleeper() {
      if (!ended) return;
      for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } sleeper;
  call();
  sleeper.ended = false;
}

class WithoutGil {
 public:
  WithoutGil() : state_(PyEval_SaveThread()) {}
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil() { take_back(); }

  // Calls a Python function, with the GIL, and says whether it returned True.
  bool call(const py::handle& function) {
    take_back();
    PyObject* reply = nullptr;
    sleep_if_ended_in([&] { reply = PyObject_CallNoArgs(function.ptr()); });
    if (reply == nullptr) throw py::error_already_set();
    const bool is_true = reply == Py_True;
    Py_DECREF(reply);
    state_ = PyEval_SaveThread();
    return is_true;
  }

 private:
  // Not inlined, because the destructor's noexcept would then abort before the thread could sleep.
  [[gnu::noinline]] void take_back() {
    if (state_ != nullptr) sleep_if_ended_in([&] { PyEval_RestoreThread(state_); });
    state_ = nullptr;
  }

  PyThreadState* state_;  // null while this thread holds the GIL
};

}  // namespace qap::bindings
