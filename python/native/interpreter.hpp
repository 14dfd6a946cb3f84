#pragma once

#include <nanobind/nanobind.h>

#include <exception>
#include <memory>
#include <string>

#include "python/native/gil.hpp"

// How C++ calls Python, from any thread and with or without the GIL.

namespace reknit::python {

namespace nb = nanobind;

/// A Python object that can be copied and dropped without the GIL. Making and using it needs that.
class Held {
 public:
  explicit Held(nb::handle object);
  nb::handle operator*() const { return object_.get(); }

 private:
  std::shared_ptr<PyObject> object_;
};

/// A Python exception on its way through C++. Unlike nanobind's, it can arrive in several threads.
class Raised : public std::exception {
 public:
  explicit Raised(nb::handle error);
  const char* what() const noexcept override { return description_.c_str(); }
  void restore() const { PyErr_SetObject((*error_).type().ptr(), (*error_).ptr()); }

 private:
  Held error_;
  std::string description_;
};

/// Throws Raised; or, in a process that only hosts a program, may report the error and exit.
[[noreturn]] void pass_on(nb::handle error);

/// Runs `body` with the GIL.
template <typename Body>
auto in_python(Body body) {
  adopt_thread();
  const GilHeld gil;
  try {
    return body();
  } catch (const nb::python_error& error) {
    pass_on(error.value());
  }
}

inline bool is_true(nb::handle value) {
  const int truth = PyObject_IsTrue(value.ptr());
  if (truth < 0) throw nb::python_error();
  return truth != 0;
}

/// For a path, which may be in any encoding, or for a name that a neighbour has chosen.
nb::object lenient_text(std::string_view text);

/// Something that a module of the package defines, such as ("_algorithms", "NodeStep").
nb::object from_package(const char* module, const char* name);

/// Turns C++'s errors into the package's, and its log into that of the `logging` module.
void connect_errors_and_log();

}  // namespace reknit::python
