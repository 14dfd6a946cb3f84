#pragma once

#include <fmt/format.h>

#include <utility>

#include "base/errors.hpp"

namespace reknit {

/// Throws an InputError with a formatted message.
template <typename... Args>
[[noreturn]] void reject(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace reknit
