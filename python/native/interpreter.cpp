#include "python/native/interpreter.hpp"

#include <spdlog/details/null_mutex.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>

#include "base/errors.hpp"

namespace reknit::python {
namespace {

/// The GIL is its lock.
class LoggingSink final : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override {
    const GilHeld gil;
    try {
      from_package("_progress", "log")(
          10 * static_cast<int>(message.level),
          lenient_text({message.payload.data(), message.payload.size()}));
    } catch (const nb::python_error& error) {
      // spdlog would swallow it, so Ctrl-C is put off to the next call into Python.
      if (error.matches(PyExc_KeyboardInterrupt)) PyErr_SetInterrupt();
    }
  }
  void flush_() override {}
};

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise_as = [](const char* type, const std::exception& error) {
    PyErr_SetObject(from_package("_errors", type).ptr(), lenient_text(error.what()).ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const Raised& raised) {
    raised.restore();
  } catch (const InputError& error) {
    raise_as("InputError", error);
  } catch (const std::runtime_error& error) {
    raise_as("ClusterError", error);
  }
}

}  // namespace

Held::Held(nb::handle object)
    : object_(object.inc_ref().ptr(), [](PyObject* held) {
        const GilHeld gil;
        Py_DECREF(held);
      }) {}

Raised::Raised(nb::handle error)
    : error_(error),
      description_(nb::cast<std::string>(from_package("_failures", "describe")(error))) {}

void pass_on(nb::handle error) {
  from_package("_failures", "exit_if_hosting")(error);
  throw Raised(error);
}

nb::object lenient_text(std::string_view text) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace"));
}

nb::object from_package(const char* module, const char* name) {
  return nb::module_::import_((std::string("reknit.") + module).c_str()).attr(name);
}

void connect_errors_and_log() {
  nb::register_exception_translator(translate);
  spdlog::set_default_logger(
      std::make_shared<spdlog::logger>("python", std::make_shared<LoggingSink>()));
}

}  // namespace reknit::python
